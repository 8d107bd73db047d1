"""The video that the setup page shows, which may be changed for another recording of the same camera."""

import datetime as dt
import threading
from contextlib import ExitStack
from typing import Protocol

from counter.detection.detector import Detector
from counter.video.probe import Video
from counter.web.setup.backdrop import Backdrop
from counter.web.setup.sampler import Sampler


class Recordings(Protocol):
    def video_at(self, moment: dt.datetime) -> tuple[Video, dt.datetime]:
        """The recording nearest to that moment, and its start."""


class SampledVideo:
    """`start` is None unless it is one of several `recordings`."""

    def __init__(
        self, video: Video, detector: Detector, recordings: Recordings | None = None, start: dt.datetime | None = None
    ) -> None:
        self.backdrop, self.start = Backdrop(video), start
        self.sampler = Sampler(self.backdrop, detector)
        self._detector, self._recordings = detector, recordings
        self._running, self._lock = ExitStack(), threading.RLock()

    def begin(self) -> None:
        self._running.enter_context(self.sampler.running())

    def close(self) -> None:
        with self._lock:
            self._running.close()

    def go_to(self, moment: dt.datetime) -> float:
        """Returns the time of that moment in the video that is then shown."""
        if not self._recordings:
            return 0
        with self._lock:
            video, self.start = self._recordings.video_at(moment)
            if video.path != self.backdrop.video.path:
                self.close()
                self.backdrop = Backdrop(video)
                self.sampler = Sampler(self.backdrop, self._detector)
                self.begin()
            return max((moment - self.start).total_seconds(), 0)
