"""The default engine: worker processes on this machine, each tended by a thread."""

from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue

from benchmarks.running.messages import Batch, Event, Finished
from benchmarks.running.resources import default_memory_mb, memory_bytes
from benchmarks.running.worker import Worker


class LocalEngine:
    """Runs up to `jobs` batches at a time, and puts their events into `inbox`."""

    def __init__(self, jobs: int, inbox: "SimpleQueue[Event | Exception]") -> None:
        self._inbox = inbox
        self._memory_mb = default_memory_mb(memory_bytes(), jobs)
        self._workers = [Worker() for _ in range(jobs)]
        self._idle = list(self._workers)
        self._threads = ThreadPoolExecutor(jobs)

    def slots(self) -> int:
        """Return how many batches can run at once."""
        return len(self._workers)

    def submit(self, batch: Batch) -> None:
        """Start a batch; a slot must be free."""
        worker = max(self._idle, key=lambda idle: idle.lane == batch.lane)
        self._idle.remove(worker)
        self._threads.submit(self._run_batch, worker, batch)

    def close(self) -> None:
        """End every worker at once."""
        for worker in self._workers:
            worker.close()
        self._threads.shutdown()
        for worker in self._workers:  # one may have been starting its process just then
            worker.close()

    def _run_batch(self, worker: Worker, batch: Batch) -> None:
        try:
            for event in worker.solve(batch, self._memory_mb):
                if isinstance(event, Finished):
                    self._idle.append(worker)
                self._inbox.put(event)
        except Exception as error:
            self._inbox.put(error)
