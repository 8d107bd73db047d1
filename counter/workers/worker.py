"""A process that does one job at a time, and that may crash or hang without harm to the run.

Process pools will not do: they limit a job's whole time where we must limit its silence, since reading one file may
rightly take an hour, and they cannot be started from Dask's daemonic workers.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any

from analysis.base.errors import InputError, os_cause
from analysis.base.wording import note
from counter.workers.jobs import Failure, Job, Listener, SetupError, result_of

ATTEMPTS = 2  # the first death may have been the system's doing, not the file's
BEAT_EVERY_S = 0.5
START_UP_S = 120
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"), "1")


class Worker:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._closed = False

    def do(self, job: Job, patience_s: float, on_beat: Callable[[float], None] = lambda done_s: None) -> Any:
        """The job's result, or a Failure. A job that gives no beat for `patience_s` is taken to hang."""
        for _ in range(ATTEMPTS):
            kind, content = self._attempt(job, patience_s, on_beat)
            if kind == "result":
                return content
            self._kill()
            if kind == "error":
                raise content
        if kind == "silence":
            return Failure(note("job-hung", seconds=patience_s), killed_worker=True)
        return Failure(note("job-crashed"), killed_worker=True)

    def close(self) -> None:
        """May be called from another thread, whose job then fails."""
        self._closed = True
        self._kill()

    def _attempt(self, job: Job, patience_s: float, on_beat: Callable[[float], None]) -> tuple[str, Any]:
        if self._closed:
            return "death", None
        pipe = (self._process or self._start()).stdin
        assert pipe
        try:
            pipe.write(pickle.dumps(pickle.dumps(job)))
            pipe.flush()
        except (OSError, ValueError):
            return "death", None
        silent_s, limit_s = 0.0, max(patience_s, START_UP_S)
        while silent_s < limit_s and not self._closed:  # counted in steps, so that a laptop's sleep is no silence
            try:
                kind, content = self._messages.get(timeout=BEAT_EVERY_S)
            except queue.Empty:
                silent_s += BEAT_EVERY_S
                continue
            if kind != "beat":
                return kind, content
            silent_s, limit_s = 0.0, patience_s
            on_beat(content)
        return "silence", None

    def _start(self) -> "subprocess.Popen[bytes]":
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
        environment = {**os.environ, **ONE_THREAD, "PYTHONPATH": os.pathsep.join(sys.path)}
        try:
            self._process = process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment
            )
        except OSError as error:
            raise SetupError(note("worker-cannot-start", cause=os_cause(error))) from error
        self._messages = queue.SimpleQueue()
        threading.Thread(target=_listen, args=(process.stdout, self._messages), daemon=True).start()
        return process

    def _kill(self) -> None:
        process, self._process = self._process, None
        if process and process.stdin:
            process.kill()
            with contextlib.suppress(OSError):
                process.stdin.close()
            with contextlib.suppress(subprocess.TimeoutExpired):  # a process stuck on a failing disk cannot even die
                process.wait(5)


def _listen(pipe: IO[bytes], messages: "queue.SimpleQueue[tuple[str, Any]]") -> None:
    with pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(pipe))
    messages.put(("death", None))


class _Pipe:
    """The worker's pipe to the process that started it."""

    pipe: IO[bytes] | None = None
    lock = threading.Lock()
    last_beat = done_s = 0.0

    @classmethod
    def send(cls, kind: str, content: Any) -> None:
        if cls.pipe:
            with cls.lock:
                cls.pipe.write(pickle.dumps((kind, content)))
                cls.pipe.flush()

    @classmethod
    def hear_beat(cls, footage_s: float) -> None:
        cls.done_s += footage_s
        if time.monotonic() - cls.last_beat >= BEAT_EVERY_S:
            cls.last_beat = time.monotonic()
            cls.send("beat", cls.done_s)


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The pipes get descriptors of their own, where no library prints, and which none waits for as it loads on Windows.
    orders, _Pipe.pipe = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for standard in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    Listener.in_process = _Pipe.hear_beat
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def take_orders() -> None:
        try:
            while True:
                jobs.put(pickle.load(orders))
        finally:
            os._exit(0)  # the run has ended, however it did: leave no orphan at work

    threading.Thread(target=take_orders, daemon=True).start()
    while True:
        _Pipe.send(*_outcome(jobs.get()))


def _outcome(order: bytes) -> tuple[str, Any]:
    try:
        job = pickle.loads(order)
    except (ImportError, AttributeError) as error:
        return "error", SetupError(note("worker-cannot-load", english=error))
    _Pipe.done_s = 0
    _Pipe.send("beat", 0)
    try:
        return "result", result_of(job)
    except InputError as error:
        return "error", error
