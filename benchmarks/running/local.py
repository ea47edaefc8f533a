"""The default engine: worker processes on this machine, each tended by a thread."""

import os
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue

import psutil

from benchmarks.running.messages import Batch, Event, Finished
from benchmarks.running.worker import Worker


def default_jobs() -> int:
    """The physical cores that this process may use: two solves on one core would skew the times."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(allowed or 1, psutil.cpu_count(logical=False) or allowed or 1)


class LocalEngine:
    """Runs up to `jobs` batches at a time, and puts their events into `inbox`."""

    def __init__(self, jobs: int, inbox: "SimpleQueue[Event | Exception]") -> None:
        self._inbox = inbox
        self._workers = [Worker() for _ in range(jobs)]
        self._idle = list(self._workers)
        self._threads = ThreadPoolExecutor(jobs)

    def slots(self) -> int:
        """How many batches can run at once."""
        return len(self._workers)

    def submit(self, batch: Batch) -> None:
        """Start a batch; a slot must be free."""
        self._threads.submit(self._tend, self._idle.pop(), batch)

    def close(self) -> None:
        """End every worker at once."""
        for worker in self._workers:
            worker.close()
        self._threads.shutdown()
        for worker in self._workers:  # one may have been starting its process just then
            worker.close()

    def _tend(self, worker: Worker, batch: Batch) -> None:
        try:
            for event in worker.solve(batch):
                if isinstance(event, Finished):
                    self._idle.append(worker)
                self._inbox.put(event)
        except Exception as error:
            self._inbox.put(error)
