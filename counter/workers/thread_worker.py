"""A worker that is only a thread. It starts at once, but a crash of the decoder ends the whole run."""

from collections.abc import Callable
from typing import Any

from counter.workers.jobs import Job, listener, result_of


class _Stopped(BaseException):
    """Ends a job at its next beat, past any handler for a bad file."""


class ThreadWorker:
    """Decoding and inference both run outside Python's lock, so threads keep the cores as busy as processes do."""

    def __init__(self) -> None:
        self._closed = False

    def do(self, job: Job, patience_s: float, on_beat: Callable[[float], None]) -> Any:
        """A thread cannot be killed, so `patience_s` does not apply."""
        done_s = 0.0

        def hear(footage_s: float) -> None:
            nonlocal done_s
            if self._closed:
                raise _Stopped
            done_s += footage_s
            on_beat(done_s)

        listener.in_thread = hear
        return result_of(job)

    def close(self) -> None:
        self._closed = True
