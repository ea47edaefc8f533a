"""What passes between a campaign, its engine and the worker processes."""

from typing import NamedTuple

from benchmarks.methods import Setup
from benchmarks.store.ledger import Row, Task

SLICE_SECONDS = 0.25
"""A worker hands back the rest of its batch after this long, so that other workers can share it."""


class Batch(NamedTuple):
    """Tasks for one worker, with their setups by id. `jobs` workers share the machine."""

    tasks: list[Task]
    setups: dict[int, Setup]
    jobs: int


class Skipped(NamedTuple):
    """A setup cannot run where it was sent, because its solver is missing."""

    setup: int
    reason: str


class Finished(NamedTuple):
    """A worker is through with a batch. It did the first `done` tasks."""

    batch: Batch
    done: int


Event = Row | Skipped | Finished
