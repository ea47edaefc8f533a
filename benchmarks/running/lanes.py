"""The solves that may share a process: those of the built-in methods, or of one user's setting."""

from collections import deque
from collections.abc import Container, Iterator
from uuid import uuid4

from benchmarks.store.ledger import Task

_MOST_TASKS = 2_000  # in a batch
_MOST_BYTES = 2**20


class Lane:
    """Tasks in their order. No process that has served another lane, of any run, gets them."""

    def __init__(self, tasks: Iterator[Task]) -> None:
        self.name = uuid4().hex
        self.running = 0
        """How many of its batches are under way."""
        self._fresh = tasks
        self._returned = deque[Task]()
        self._batch_size = 1

    def take(self, setups: Container[int]) -> list[Task]:
        """Return the next batch's tasks, passing over those of any other setups."""
        tasks: list[Task] = []
        size = 0
        while len(tasks) < self._batch_size and size < _MOST_BYTES:
            task = self._returned.popleft() if self._returned else next(self._fresh, None)
            if task is None:
                break
            if task.setup in setups:
                tasks.append(task)
                size += len(task.content)
        return tasks

    def give_back(self, tasks: list[Task], done: int) -> None:
        """Take back what is left of a batch. Batches grow while solves are quick."""
        self._returned.extendleft(reversed(tasks))
        self._batch_size = min(max(2 * done, 1), _MOST_TASKS)
