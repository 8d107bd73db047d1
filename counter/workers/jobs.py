"""A job: a function that may fail on a bad file without harm to the run, and sends heartbeats while it works."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from analysis.base.errors import InputError, WriteError
from analysis.base.wording import Note, note
from counter.system.error_log import log_error

Job = Callable[[], Any]  # a module's function, or a partial of one


class SetupError(InputError):
    """A worker cannot work at all, whatever file it is given. This stops the run."""


@dataclass(frozen=True)
class Failure:
    """What a job gives in place of its result."""

    cause: Note
    killed_worker: bool = False
    at: object = None

    def about(self, path: object) -> Note:
        """The cause, with the file at fault unless that is `path`."""
        return self.cause if self.at == path else InputError(self.cause, self.at).note


def result_of(job: Job) -> Any:
    """Its result or a Failure. Only what would stop every other job as well is raised."""
    try:
        return job()
    except (WriteError, SetupError):
        raise
    except InputError as error:
        return Failure(error.cause, at=error.at)
    except Exception as error:  # a damaged file can provoke anything in a decoder
        return Failure(note("job-failed", error=type(error).__name__, english=str(error), log=log_error(error)))


class Listener(threading.local):
    """Who hears a job's beats: one for each thread, or else the one for the whole process."""

    in_process: Callable[[float], None] | None = None
    in_thread: Callable[[float], None] | None = None


listener = Listener()


def beat(footage_s: float = 0) -> None:
    """A heartbeat, with the seconds of footage done since the last."""
    if hear := listener.in_thread or Listener.in_process:
        hear(footage_s)
