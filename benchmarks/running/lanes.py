"""The solves that may share a process: those of the built-in methods, or of one user's setting."""

from collections.abc import Container, Iterator
from uuid import uuid4

from benchmarks.store.ledger import Task


class Lane:
    """Tasks in their order. No process that has served another lane, of any run, gets them."""

    def __init__(self, pages: Iterator[list[Task]]) -> None:
        self.name = uuid4().hex
        self.running = 0
        """How many of its batches are under way."""
        self._pages = pages
        self._waiting: list[Task] = []
        self._batch_size = 1

    def take(self, setups: Container[int]) -> list[Task]:
        """Return the next batch's tasks, passing over those of any other setups."""
        tasks: list[Task] = []
        while not tasks:
            if len(self._waiting) < self._batch_size:
                self._waiting += next(self._pages, [])
            if not self._waiting:
                break
            tasks = [task for task in self._waiting[: self._batch_size] if task.setup in setups]
            del self._waiting[: self._batch_size]
        return tasks

    def give_back(self, tasks: list[Task], done: int) -> None:
        """Take back what is left of a batch. Batches grow while solves are quick."""
        self._waiting[:0] = tasks
        self._batch_size = max(2 * done, 1)
