"""The loop at the heart of a run: keep the engine busy, and commit what comes back."""

import logging
import time
from collections import Counter, defaultdict, deque
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Protocol

from benchmarks.methods import Setup
from benchmarks.progress import Listener, Progress
from benchmarks.running.messages import Batch, Event, Skipped
from benchmarks.store.ledger import Ledger, Row, Task

_COMMIT_SECONDS = 0.1
_ROW_SECONDS = 1e-4  # roughly what a row costs beside its solve
_MOST_TASKS, _MOST_BYTES = 2_000, 2**20  # in a batch
_log = logging.getLogger("spanbench")


class Engine(Protocol):
    """Where batches run. It answers each with rows and then a `Finished`, in the inbox."""

    def slots(self) -> int:
        """How many batches can run at once."""

    def submit(self, batch: Batch) -> None:
        """Start a batch."""

    def close(self) -> None:
        """Stop everything that is running."""


class Dispatcher:
    """Sees a ledger's missing solves through. Batches grow while solves are quick."""

    def __init__(self, ledger: Ledger, setups: dict[int, Setup], progress: Listener) -> None:
        self.inbox: SimpleQueue[Event | Exception] = SimpleQueue()
        self._ledger, self._setups, self._progress = ledger, dict(setups), progress
        self._fresh, self._returned = ledger.tasks(), deque[Task]()
        self._unsaved: list[Row] = []
        self._left, self._done = Counter(ledger.missing), Counter[int]()
        self._seconds: defaultdict[int, float] = defaultdict(float)
        self._started = time.perf_counter()
        self._running, self._batch_size, self._jobs = 0, 1, 1

    def run(self, engine: Engine) -> None:
        """Return when all is done. However it ends, what has finished is stored."""
        try:
            while self._left.total() or self._running:
                self._progress(self._so_far())
                commit_at = time.perf_counter() + _COMMIT_SECONDS
                self._feed(engine)
                while self._running and (wait := commit_at - time.perf_counter()) > 0:
                    with suppress(Empty):
                        if self._take(self.inbox.get(timeout=wait)):
                            self._feed(engine)
                if not engine.slots():
                    time.sleep(_COMMIT_SECONDS)
                self._commit()
        finally:
            engine.close()
            while not self.inbox.empty():
                if isinstance(event := self.inbox.get(), Row):
                    self._take(event)
            self._commit()
        self._progress(self._so_far())

    def _so_far(self) -> Progress:
        """Methods differ a millionfold in time, so each is expected to go on at its own pace."""
        done, elapsed = self._done.total(), time.perf_counter() - self._started
        if not done or elapsed < 2:
            return Progress(done, done + self._left.total(), None)
        pace = {setup: self._seconds[setup] / count for setup, count in self._done.items()}
        work = sum(left * pace.get(setup, min(pace.values())) for setup, left in self._left.items())
        return Progress(
            done, done + self._left.total(), elapsed * work / sum(self._seconds.values())
        )

    def _feed(self, engine: Engine) -> None:
        slots = engine.slots()
        while self._running < slots and (tasks := self._next_tasks()):
            setups = {task.setup: self._setups[task.setup] for task in tasks}
            engine.submit(Batch(tasks, setups, slots))
            self._running += 1
            self._jobs = max(self._jobs, self._running)

    def _next_tasks(self) -> list[Task]:
        tasks: list[Task] = []
        size = 0
        while len(tasks) < self._batch_size and size < _MOST_BYTES:
            task = self._returned.popleft() if self._returned else next(self._fresh, None)
            if task is None:
                break
            if task.setup in self._setups:
                tasks.append(task)
                size += len(task.content)
        return tasks

    def _take(self, event: Event | Exception) -> bool:
        """Account for an event, and say whether it frees a slot."""
        if isinstance(event, Row):
            self._unsaved.append(event)
            self._done[event.task.setup] += 1
            self._seconds[event.task.setup] += event.record.solve_seconds + _ROW_SECONDS
            self._left[event.task.setup] -= event.task.setup in self._setups
            return False
        if isinstance(event, Exception):
            raise event
        if isinstance(event, Skipped):
            self._skip(event)
            return False
        self._running -= 1
        self._returned.extendleft(reversed(event.batch.tasks[event.done :]))
        self._batch_size = min(max(2 * event.done, 1), _MOST_TASKS)
        return True

    def _skip(self, event: Skipped) -> None:
        if setup := self._setups.pop(event.setup, None):
            _log.warning("going on without %s: %s", setup.method, event.reason)
            self._ledger.skip(*event)
            del self._left[event.setup]

    def _commit(self) -> None:
        if self._unsaved:
            self._ledger.save(self._unsaved, self._jobs)
            self._unsaved = []
