"""A command in a process of its own, so that it can be stopped at once, and cannot bring the app down."""

import json
import os
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from analysis.base.errors import InputError, os_cause
from analysis.base.wording import note
from counter.system import events

SUCCESSES = (0, 3)  # the second: done, but some files were lost
KEPT_LINES = 30
SETTLING_S = 2.0  # before this, a stage's pace is that of its start


class CommandRun:
    """`on_end` hears "done", "stopped" or "failed" before the run ceases to be `is_running`."""

    def __init__(
        self,
        words: Sequence[str],
        on_end: Callable[[str], None],
        on_flow: Callable[[list[float]], None] = lambda _: None,
    ) -> None:
        self.stage, self.news, self.error = "", deque[str](maxlen=KEPT_LINES), ""
        self._total_s = self._done_s = 0.0
        self._first_step: tuple[float, float] | None = None
        self._on_end, self._on_flow, self._is_stopped = on_end, on_flow, False
        added = {events.VARIABLE: "1", "PYTHONIOENCODING": "utf-8", "PYTHONPATH": os.pathsep.join(sys.path)}
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "counter", *words],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                env=os.environ | added,
            )
        except (OSError, ValueError) as error:
            raise InputError(note("worker-cannot-start", cause=os_cause(error))) from error
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def is_running(self) -> bool:
        return self._listener.is_alive()

    @property
    def share(self) -> float | None:
        """Of the stage."""
        return min(self._done_s / self._total_s, 1) if self._total_s else None

    @property
    def left_s(self) -> float | None:
        if not (self._total_s and (first := self._first_step)):
            return None
        taken_s, done_s = time.monotonic() - first[0], self._done_s - first[1]
        return max(self._total_s - self._done_s, 0) * taken_s / done_s if taken_s > SETTLING_S and done_s > 0 else None

    def stop(self) -> None:
        """A count may end at any moment, and goes on from there when it is run again."""
        self._is_stopped = True
        self._process.kill()
        self._listener.join()

    def _listen(self) -> None:
        printed: deque[str] = deque(maxlen=KEPT_LINES)
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in (raw.decode(errors="replace").rstrip() for raw in lines):
                if line.startswith(events.PREFIX):
                    with suppress(ValueError, InputError):  # cut off by a stop, or the disk is full
                        self._hear(json.loads(line.removeprefix(events.PREFIX)))
                elif line:
                    printed.append(line)
        outcome = "done" if self._process.wait() in SUCCESSES else "stopped" if self._is_stopped else "failed"
        self.error = "\n".join(printed) if outcome == "failed" else ""
        try:
            self._on_end(outcome)
        except InputError as error:
            self.error = str(error)

    def _hear(self, event: dict[str, Any]) -> None:
        if "stage" in event:
            self.stage, self._total_s, self._done_s, self._first_step = event["stage"], event["total_s"], 0, None
        if done_s := event.get("done_s"):
            self._done_s, self._first_step = done_s, self._first_step or (time.monotonic(), done_s)
        if "news" in event:
            self.news.append(event["news"])
        if "flow" in event:
            self._on_flow(event["flow"])
