"""Detecting vehicles in a few stretches of the video, in the background."""

import itertools
import math
import queue
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from analysis.base.errors import InputError
from analysis.base.wording import Note
from counter.detection.detector import Detector
from counter.detection.scout import spread
from counter.run.sample import SAMPLE_RATE_HZ, Sample, scouted_sample
from counter.site.layout import Site
from counter.system.cores import usable_cores
from counter.system.error_log import report_error
from counter.video.index import Index
from counter.video.reader import read_frames
from counter.video.spans import Span
from counter.web.setup.backdrop import Backdrop

PIECE_S = 4.0  # the page is given more paths after each piece
PIECES_IN_A_STRETCH = 6  # long enough for a vehicle to pass through a trap
MOST_STRETCHES_UNASKED = 6
ENOUGH_VEHICLES = 40


class Sampler:
    """`sample` is replaced, never changed, as it grows, so requests may read it at any time."""

    def __init__(self, footage: Backdrop, detector: Detector) -> None:
        self.sample = Sample(footage.video.size)
        self._footage, self._detector = footage, detector
        self.error: Note | None = None
        self._jobs: queue.Queue[Callable[[Index], None]] = queue.Queue()
        self._jobs.put(self._look_round)
        self._stopped, self._detecting = threading.Event(), threading.Lock()

    @contextmanager
    def running(self) -> Iterator[None]:
        threading.Thread(target=self._work, daemon=True).start()
        try:
            yield
        finally:
            self._stopped.set()
            self._detecting.acquire()  # the process would abort if it ended in the middle of an inference

    def add_stretch(self, start_s: float) -> None:
        self._jobs.put(partial(self._detect_stretch, start_s))

    def look_closer(self, site: Site) -> None:
        self._jobs.put(partial(self._detect_again, site))

    def status(self) -> dict[str, Any]:
        index = self._footage.index
        return {
            "busy": not self.error and self._jobs.unfinished_tasks > 0,
            "duration_s": index and index.duration_s,
            "spans": self.sample.spans,
            "edition": self.sample.edition,
        }

    def _work(self) -> None:
        try:
            index = self._footage.read_through()
            while True:
                job = self._jobs.get()
                with self._detecting:
                    job(index)
                self._jobs.task_done()
        except InterruptedError:
            pass
        except Exception as error:  # the page would otherwise wait for ever
            self.error = error.note if isinstance(error, InputError) else report_error(error)

    def _look_round(self, index: Index) -> None:
        stretch_s, sources = PIECE_S * PIECES_IN_A_STRETCH, [(index.video, part) for part in index.parts]
        self.sample = scouted_sample(sources, self._detector, usable_cores())
        starts_s = list(spread(np.arange(0, index.duration_s, stretch_s).tolist()))
        for start_s in starts_s[:MOST_STRETCHES_UNASKED]:
            self._detect_stretch(start_s, index)
            if len(self.sample.moving_tracks()) >= ENOUGH_VEHICLES or not self._jobs.empty():
                return

    def _detect_stretch(self, from_s: float, index: Index) -> None:
        first = math.floor(from_s / PIECE_S)
        for start_s in (PIECE_S * number for number in range(first, first + PIECES_IN_A_STRETCH)):
            span = (start_s, min(start_s + PIECE_S, index.duration_s))
            if start_s < index.duration_s and span not in self.sample.pieces:
                self._detect_piece(span, index)

    def _detect_again(self, site: Site, index: Index) -> None:
        if self.sample.is_too_coarse_for(site):
            self.sample = self.sample.closer_on(site)
            for span in self.sample.pieces:
                self._detect_piece(span, index)

    def _detect_piece(self, span: Span, index: Index) -> None:
        frames = itertools.takewhile(lambda _: not self._stopped.is_set(), read_frames(index, *span, SAMPLE_RATE_HZ))
        found, times_s = self.sample.search(frames, self._detector)
        if self._stopped.is_set():
            raise InterruptedError
        if len(times_s):
            self.sample = self.sample.with_piece(span, (found, times_s))
