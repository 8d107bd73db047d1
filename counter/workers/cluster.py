"""Sharing jobs out on a dask.distributed cluster whose machines see the same folders."""

import itertools
import logging
import pickle
import socket
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any

from analysis.base.errors import InputError
from analysis.base.wording import note
from counter.progress import Reporter
from counter.system.programs import install_advice, program_version
from counter.workers.jobs import Failure, Job, SetupError
from counter.workers.pool import Key
from counter.workers.worker import Worker

CONNECT_S = 10
JOBS_AHEAD = 3  # for each thread of the cluster
_this_thread = threading.local()


class ClusterPool:
    """`shared` are paths that every machine must see."""

    threads_per_job = 1

    def __init__(self, address: str, patience_s: float, shared: Sequence[Path], reporter: Reporter) -> None:
        try:
            import distributed
        except ImportError as error:
            raise InputError(note("needs-dask", advice=install_advice("cluster"))) from error
        for name in ("distributed", "distributed.client"):  # they log tracebacks of what is reported below
            logging.getLogger(name).setLevel(logging.CRITICAL)
        try:
            self._client = distributed.Client(address, timeout=CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(note("no-scheduler", address=address, english=error)) from error
        self._address, self._reporter = address, reporter
        self._terms = (patience_s, [str(path.resolve()) for path in shared], program_version())

    @property
    def size(self) -> int:
        return sum(self._client.nthreads().values())

    def run(
        self, jobs: Iterable[tuple[Key, Job]], on_beat: Callable[[Key, float], None] | None = None
    ) -> Iterator[tuple[Key, Any]]:
        """Beats stay on the machine that does the job, so progress shows part by part."""
        from distributed import KilledWorker, wait

        waiting, said_idle = iter(jobs), False
        running: dict[Any, Key] = {}
        try:
            while True:
                size = self.size
                for key, job in itertools.islice(waiting, max(0, JOBS_AHEAD * max(size, 1) - len(running))):
                    running[self._client.submit(do_job, pickle.dumps(job), *self._terms, pure=False)] = key
                if not running:
                    return
                if not size and not said_idle:
                    self._reporter.tell(note("cluster-idle", address=self._address))
                said_idle = not size
                try:
                    with self._client.as_current():
                        done = wait(list(running), timeout=2, return_when="FIRST_COMPLETED").done
                except TimeoutError:
                    continue
                for future in done:
                    try:
                        result = future.result()
                    except KilledWorker:
                        result = Failure(note("job-crashed/cluster"), killed_worker=True)
                    yield running.pop(future), result
        except (OSError, CancelledError, RuntimeError) as error:
            raise SetupError(note("scheduler-lost", address=self._address)) from error

    def close(self) -> None:
        self._client.close()


def do_job(order: bytes, patience_s: float, shared: Sequence[str], version: str) -> Any:
    """Runs in a thread of a Dask worker, which keeps a subprocess, so that a crash does not take it down."""
    if program_version() != version:
        raise SetupError(note("other-version", machine=socket.gethostname(), found=program_version(), version=version))
    for path in shared:
        if not Path(path).exists():
            raise SetupError(note("not-shared", machine=socket.gethostname()), at=path)
    if not hasattr(_this_thread, "worker"):
        _this_thread.worker = Worker()
    return _this_thread.worker.do(pickle.loads(order), patience_s)
