"""The limits on a worker process while a reply from it is awaited."""

import math
import time
from enum import Enum, auto

from benchmarks.methods import Setup
from benchmarks.running.messages import ClockReading
from instances import Result
from minlp.isolation import Child

POLL_SECONDS = 0.05
PREPARE_SECONDS = 300.0
"""For starting and importing a user's code, and for the pauses of one solve's clock together."""

_USERS_GRACE_SECONDS = 1.0
_BUILT_IN_GRACE_SECONDS = 10.0  # these watch the clock themselves; this is the backstop
_SOLVER_GRACE_SECONDS = 150.0  # likewise, with time for the solver's own process to start


class Breach(Enum):
    """Why a worker process is killed."""

    TIME = auto()
    MEMORY = auto()
    ABANDONED = auto()


def allowed_seconds(setup: Setup) -> float:
    """How long a solve may take before it is killed."""
    if setup.time_limit is None:
        return math.inf
    if setup.code:
        return setup.time_limit + _USERS_GRACE_SECONDS
    if setup.solver:
        return setup.time_limit + _SOLVER_GRACE_SECONDS
    return setup.time_limit + _BUILT_IN_GRACE_SECONDS


class Watch:
    """The limits on one reply, and what has been used of them."""

    def __init__(self, seconds: float, memory_mb: float) -> None:
        self.seconds = seconds
        self.memory_mb = memory_mb
        self.breach: Breach | None = None
        """Set once a limit has been enforced."""
        self.cpu_seconds = 0.0
        """As sampled, for a solve that is killed before it can say."""
        self.incumbent: Result | None = None
        self.trace: list[tuple[float, float]] = []
        self._first_cpu = math.inf
        self._started = time.perf_counter()
        self._latest = (ClockReading(0.0, is_running=True), self._started)

    def synchronise(self, reading: ClockReading) -> None:
        """Follow the solve's own clock, which leaves out compiling."""
        self._latest = (reading, time.perf_counter())

    def elapsed(self) -> float:
        """The seconds on the solve's own clock."""
        reading, received = self._latest
        if not reading.is_running:
            return reading.seconds
        return reading.seconds + time.perf_counter() - received

    def breached_by(self, child: Child) -> Breach | None:
        """Sample a process, and name the limit that it has passed, if any."""
        age = time.perf_counter() - self._started
        # Listing a process's descendants is slow, and a solve that has just begun has none.
        memory_bytes, cpu_seconds = child.usage(descendants=age > POLL_SECONDS / 5)
        self._first_cpu = min(self._first_cpu, cpu_seconds)
        self.cpu_seconds = cpu_seconds - self._first_cpu
        most_bytes = self.memory_mb * 2**20
        if memory_bytes > most_bytes and child.fair_share_bytes() > most_bytes:
            return Breach.MEMORY
        if self.elapsed() > self.seconds or age > self.seconds + PREPARE_SECONDS:
            return Breach.TIME
        return None
