"""Sharing jobs out among workers on this machine."""

import itertools
import queue
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any, Protocol, TypeVar

from counter.workers.jobs import Job
from counter.workers.thread_worker import ThreadWorker
from counter.workers.worker import Worker

Key = TypeVar("Key")


class Pool(Protocol):
    # For a job that runs alone. In a process, each further thread would hold a decoder and raise its peak of memory.
    threads_per_job: int

    @property
    def size(self) -> int:
        """How many jobs run at once."""

    def run(
        self, jobs: Iterable[tuple[Key, Job]], on_beat: Callable[[Key, float], None] | None = None
    ) -> Iterator[tuple[Key, Any]]:
        """Each job's result or Failure as it comes. Jobs are drawn only as workers become free for them."""

    def close(self) -> None:
        """Drop whatever is still running."""


class LocalPool:
    def __init__(self, size: int, patience_s: float, in_threads: bool = False) -> None:
        self.size, self._patience_s = size, patience_s
        self.threads_per_job = size if in_threads else 1
        self._workers = [ThreadWorker() if in_threads else Worker() for _ in range(size)]
        self._idle: queue.LifoQueue[Worker | ThreadWorker] = queue.LifoQueue()  # so that no needless one starts
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(size)

    def run(
        self, jobs: Iterable[tuple[Key, Job]], on_beat: Callable[[Key, float], None] | None = None
    ) -> Iterator[tuple[Key, Any]]:
        def do(key: Key, job: Job) -> tuple[Key, Any]:
            worker = self._idle.get()
            try:
                return key, worker.do(job, self._patience_s, lambda done_s: on_beat(key, done_s) if on_beat else None)
            finally:
                self._idle.put(worker)

        waiting = iter(jobs)
        running: set[Future[tuple[Key, Any]]] = set()
        while True:
            running |= {
                self._threads.submit(do, *job) for job in itertools.islice(waiting, 2 * self.size - len(running))
            }
            if not running:
                return
            done, running = wait(running, 1, FIRST_COMPLETED)  # Windows hears Ctrl-C only between waits
            yield from (future.result() for future in done)

    def close(self) -> None:
        for worker in self._workers:
            worker.close()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers:  # one may have been starting just then
            worker.close()


def do_one(pool: Pool, job: Job) -> Any:
    """Its result or Failure."""
    ((_, result),) = pool.run([(None, job)])
    return result
