"""Rewriting the tables in the background, since a long survey takes seconds and a key press must not."""

import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from analysis.base.errors import InputError
from analysis.base.wording import Note, note
from counter.drawing.preview import write_preview
from counter.survey.folder import SurveyFolder
from counter.survey.measurements import Measurements
from counter.survey.publish import publish
from counter.system.error_log import report_error

LEAST_PAUSE_S = 0.2
RETRY_S = 2.0


class TableWriter:
    """The folder is locked from a change until its tables are written. In between, other commands may use it."""

    def __init__(self, folder: SurveyFolder) -> None:
        self.error: Note | None = None
        self._folder, self._lock, self._holders = folder, ExitStack(), 0
        self._state = threading.Condition()
        self._asked = self._done = 0
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    @property
    def is_behind(self) -> bool:
        return self._done < self._asked

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Lock the folder for a change, after which the tables are written again."""
        with self._locked():
            yield
            with self._state:
                self._asked += 1
                self._hold()  # let go by the thread that writes the tables
                self._state.notify()

    def close(self) -> None:
        with self._state:
            self._closing.set()
            self._state.notify()
        self._thread.join()
        if self.error:
            raise InputError(note("work-is-saved", cause=self.error))

    def _work(self) -> None:
        pause_s, released = LEAST_PAUSE_S, 0
        while True:
            with self._state:
                self._state.wait_for(lambda: self.is_behind or self._closing.is_set())
            if not self.is_behind:
                return
            is_last_try = self._closing.wait(pause_s)  # a run of key presses is published once
            asked, began = self._asked, time.monotonic()
            self.error = self._publish()
            self._release(asked - released)
            released = asked
            if not self.error:
                self._done = asked
            elif is_last_try:
                return
            pause_s = RETRY_S if self.error else max(LEAST_PAUSE_S, time.monotonic() - began)

    def _publish(self) -> Note | None:
        try:
            with self._locked():
                write_preview(publish(self._folder, Measurements.load(self._folder)))
        except InputError as error:  # as when Windows will not replace a table that is open in Excel
            return error.note
        except Exception as error:  # were this thread to die, the page would wait for its tables for ever
            return note("tables-unwritten", place=self._folder.path, cause=report_error(error))
        return None

    @contextmanager
    def _locked(self) -> Iterator[None]:
        self._hold()
        try:
            yield
        finally:
            self._release(1)

    def _hold(self) -> None:
        with self._state:
            if not self._holders:
                self._lock.enter_context(self._folder.locked())
            self._holders += 1

    def _release(self, holds: int) -> None:
        with self._state:
            self._holders -= holds
            if not self._holders:
                self._lock.close()
