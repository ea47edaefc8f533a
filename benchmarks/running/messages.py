"""What passes between a campaign, its engine and the worker processes."""

from typing import NamedTuple

from benchmarks.methods import Setup
from benchmarks.store.ledger import Row, Task


class Batch(NamedTuple):
    """Tasks for one worker, with their setups by id."""

    tasks: list[Task]
    setups: dict[int, Setup]
    lane: str
    """A process serves only one lane: the built-in methods of a run, or one setting of a user's."""


class ClockReading(NamedTuple):
    """How long the solve under way has taken by its own clock, and whether that clock runs."""

    seconds: float
    is_running: bool


class Compiling(NamedTuple):
    """A worker has begun to compile, which the user should hear of."""


class Skipped(NamedTuple):
    """A setup cannot run where it was sent, because its solver is missing."""

    setup: int
    reason: str


class Finished(NamedTuple):
    """A worker is through with a batch. It did the first `done` tasks."""

    batch: Batch
    done: int


class Lost(NamedTuple):
    """Several of a cluster's workers died while they ran a batch."""

    batch: Batch
    deaths: int
    had_neighbours: bool
    """Whether another batch may have run in the same workers, and so may be the cause."""


Event = Row | Skipped | Finished | Lost
