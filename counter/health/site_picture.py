"""The picture on which a site was drawn: a JPEG or PNG beside the site file, with the same name."""

from pathlib import Path

import cv2
import numpy as np

from analysis.base.errors import InputError
from analysis.base.wording import note
from counter.health.matching import as_still

MAX_BYTES = 50_000_000


def site_still(site: Path) -> np.ndarray | None:
    for path in (site.with_suffix(suffix) for suffix in (".jpg", ".jpeg", ".png")):
        if site.is_file() and path.is_file():
            try:
                fits = 0 < path.stat().st_size <= MAX_BYTES
                picture = cv2.imdecode(np.frombuffer(path.read_bytes(), np.uint8), cv2.IMREAD_COLOR) if fits else None
            except (OSError, cv2.error):
                picture = None
            if picture is None:
                raise InputError(note("site-picture", site=site.name), at=path)
            return as_still(picture)
    return None
