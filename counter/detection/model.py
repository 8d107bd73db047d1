"""The model file."""

import hashlib
from functools import cached_property
from pathlib import Path

from counter import bundled
from counter.detection.detector import Detector
from counter.errors import InputError

MAX_MODEL_BYTES = 2**30


class Model:
    """A model file, which is loaded only if there is something to detect."""

    def __init__(self, path: Path | None = None, device: str = "auto") -> None:
        self.path, self.device = path or bundled.MODEL, device
        try:
            if self.path.stat().st_size > MAX_MODEL_BYTES:
                raise InputError(f"{self.path}: it is larger than the limit of 1 GB for a model.")
            with self.path.open("rb") as file:
                self.sha256 = hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            raise InputError(f"{self.path}: the model cannot be read: {error.strerror}.") from error

    @cached_property
    def detector(self) -> Detector:
        return Detector.load(self.path, self.device)
