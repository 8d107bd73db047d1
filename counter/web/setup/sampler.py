"""Detecting vehicles in a few stretches of the video, in the background."""

import math
import queue
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from counter.detection.detections import Detections
from counter.detection.detector import Detector
from counter.detection.plan import whole_picture
from counter.detection.scout import scout, spread
from counter.detection.search import Search
from counter.errors import InputError
from counter.measure.placing import SAMPLE_RATE_HZ
from counter.video.index import Index
from counter.video.reader import read_frames
from counter.web.setup.footage import Footage
from counter.web.setup.sample import Sample

PIECE_S = 4.0  # the page is given more paths after each piece
PIECES_IN_A_STRETCH = 6  # long enough for a vehicle to pass through a trap
MOST_STRETCHES_UNASKED = 6
ENOUGH_VEHICLES = 40


class Sampler:
    """`sample` is replaced, never changed, as it grows, so requests may read it at any time."""

    def __init__(self, footage: Footage, detector: Detector) -> None:
        self.sample = Sample(footage.video.size)
        self._footage, self._detector = footage, detector
        self._wanted_s: queue.Queue[float] = queue.Queue()
        self._is_surveying, self._error = True, ""
        self._stopped, self._detecting = threading.Event(), threading.Lock()

    @contextmanager
    def running(self) -> Iterator[None]:
        threading.Thread(target=self._run, daemon=True).start()
        try:
            yield
        finally:
            self._stopped.set()
            self._detecting.acquire()  # the process would abort if it ended in the middle of an inference

    def add_stretch(self, start_s: float) -> None:
        self._wanted_s.put(start_s)

    def status(self) -> dict[str, Any]:
        index = self._footage.index
        return {
            "busy": not self._error and (self._is_surveying or self._wanted_s.unfinished_tasks > 0),
            "error": self._error,
            "duration_s": index and index.duration_s,
            "spans": self.sample.spans,
        }

    def _run(self) -> None:
        try:
            index = self._footage.read_through()
            with self._detecting:
                self._survey(index)
            self._is_surveying = False
            while True:
                start_s = self._wanted_s.get()
                with self._detecting:
                    self._detect_stretch(index, start_s)
                self._wanted_s.task_done()
        except InputError as error:
            self._error = str(error)
        except InterruptedError:
            pass

    def _survey(self, index: Index) -> None:
        size, stretch_s = index.video.size, PIECE_S * PIECES_IN_A_STRETCH
        self.sample = Sample(size, scout([(index.video, part) for part in index.parts], [], size, self._detector))
        starts_s = list(spread(np.arange(0, index.duration_s, stretch_s).tolist()))
        for start_s in starts_s[:MOST_STRETCHES_UNASKED]:
            self._detect_stretch(index, start_s)
            if len(self.sample.moving_tracks()) >= ENOUGH_VEHICLES or not self._wanted_s.empty():
                return

    def _detect_stretch(self, index: Index, from_s: float) -> None:
        first, size = math.floor(from_s / PIECE_S), index.video.size
        for start_s in (PIECE_S * number for number in range(first, first + PIECES_IN_A_STRETCH)):
            span = (start_s, min(start_s + PIECE_S, index.duration_s))
            if start_s >= index.duration_s or span in self.sample.pieces:
                continue
            search, found = Search(self._detector, [whole_picture(size)], size), {}
            for frame in read_frames(index, *span, SAMPLE_RATE_HZ):
                if self._stopped.is_set():
                    raise InterruptedError
                if (detections := search(frame)) is not None:
                    found[frame.time_s] = detections
            if found:
                self.sample = self.sample.with_piece(span, (Detections.join(list(found.values())), np.array([*found])))
