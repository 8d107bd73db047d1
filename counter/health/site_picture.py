"""The picture on which a site was drawn: a JPEG or PNG beside the site file, with the same name."""

from pathlib import Path

import cv2
import numpy as np

from analysis.base.errors import InputError
from analysis.base.files import keep_aside, patiently, write_atomically
from analysis.base.wording import note
from counter.health.matching import as_still

MAX_BYTES = 50_000_000


def picture_file(site: Path) -> Path | None:
    paths = (site.with_suffix(suffix) for suffix in (".jpg", ".jpeg", ".png"))
    return next((path for path in paths if site.is_file() and path.is_file()), None)


def site_picture(site: Path) -> np.ndarray | None:
    if not (path := picture_file(site)):
        return None
    try:
        fits = 0 < path.stat().st_size <= MAX_BYTES
        picture = cv2.imdecode(np.frombuffer(path.read_bytes(), np.uint8), cv2.IMREAD_COLOR) if fits else None
    except (OSError, cv2.error):
        picture = None
    if picture is None:
        raise InputError(note("site-picture", site=site.name), at=path)
    return picture


def site_still(site: Path) -> np.ndarray | None:
    return None if (picture := site_picture(site)) is None else as_still(picture)


def keep_site_picture(site: Path, jpeg: bytes, is_ours: bool) -> None:
    """Unless the earlier picture is known to be ours, it is kept as NAME-earlier-1.jpg."""
    if (earlier := picture_file(site)) and not is_ours and patiently(earlier.read_bytes) != jpeg:
        keep_aside(earlier, "earlier")
    write_atomically(site.with_suffix(".jpg"), jpeg)
