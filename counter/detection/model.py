"""The model file."""

import hashlib
import threading
from functools import lru_cache
from pathlib import Path

import numpy as np

from analysis.base.errors import InputError, os_cause
from analysis.base.wording import note
from counter import bundled
from counter.detection.detector import Detector, Found
from counter.workers.jobs import SetupError, beat

MAX_MODEL_BYTES = 2**30
_loading = threading.Lock()


class Model:
    """A model file, which is loaded only where there is something to detect.

    Without a path it is the bundled one, of which each machine of a cluster has its own copy.
    """

    def __init__(self, path: Path | None = None, device: str = "auto") -> None:
        self.own_path, self.device = path, device
        try:
            if self.path.stat().st_size > MAX_MODEL_BYTES:
                raise InputError(note("model-too-large"), at=self.path)
            with self.path.open("rb") as file:
                self.sha256 = hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            raise InputError(note("model-unreadable", cause=os_cause(error)), at=self.path) from error

    @property
    def path(self) -> Path:
        return self.own_path or bundled.MODEL

    @property
    def detector(self) -> Detector:
        with _loading:
            return _loaded(self.own_path, self.device, self.sha256)


class _BeatingDetector(Detector):
    """Scouting and placing a line take minutes on a slow machine, and must not be taken to hang."""

    def __call__(self, picture: np.ndarray) -> Found:
        beat()
        return super().__call__(picture)


@lru_cache(1)  # a worker is sent the same model with every job
def _loaded(own_path: Path | None, device: str, sha256: str) -> Detector:
    try:
        model = Model(own_path, device)
        if model.sha256 != sha256:
            raise InputError(note("other-model"), at=model.path)
        return _BeatingDetector.load(model.path, device)
    except InputError as error:
        raise SetupError(error.cause, error.at) from error
