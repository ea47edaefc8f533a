"""The clock that methods are timed by. It stands still while numba compiles or loads code."""

import math
import os
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

from numba.core import event

OBSERVERS: list[Callable[[bool], None]] = []
"""Each is told whether the clock runs, whenever that stops or starts."""


def cpu_clock() -> float:
    """CPU seconds used by this process and by the children it has waited for."""
    spent = os.times()
    return time.process_time() + spent.children_user + spent.children_system


class _Pauses(event.Listener):  # type: ignore[misc]
    """Adds up the time for which any thread has held the clock. Pauses may nest."""

    def __init__(self) -> None:
        self.wall_seconds = 0.0
        self.cpu_seconds = 0.0
        self._depth = 0
        self._began = 0.0
        self._cpu_began = 0.0
        self._lock = threading.Lock()

    def now(self) -> float:
        """The wall clock without the pauses."""
        moment = self._began if self._depth else time.perf_counter()
        return moment - self.wall_seconds

    def on_start(self, _: object) -> None:
        with self._lock:
            if self._depth == 0:
                self._began = time.perf_counter()
                self._cpu_began = time.process_time()
            self._depth += 1
            if self._depth == 1:
                self._tell(is_running=False)

    def on_end(self, _: object) -> None:
        with self._lock:
            if self._depth == 1:
                self._tell(is_running=True)
                self.cpu_seconds += time.process_time() - self._cpu_began
                self.wall_seconds += time.perf_counter() - self._began
            self._depth = max(self._depth - 1, 0)

    def _tell(self, *, is_running: bool) -> None:
        for observer in OBSERVERS:
            observer(is_running)


_cancelled: set[threading.Thread] = set()
_PAUSES = _Pauses()
# numba holds this lock for all it compiles, ufuncs too, and for what it loads from its cache.
event.register("numba:compiler_lock", _PAUSES)


def now() -> float:
    """Seconds on the methods' clock. Deadlines are times on it."""
    return math.inf if is_cancelled() else _PAUSES.now()


def is_cancelled() -> bool:
    """Whether this thread's work is no longer wanted."""
    return bool(_cancelled) and threading.current_thread() in _cancelled


@contextmanager
def cancel_threads(threads: Collection[threading.Thread]) -> Iterator[None]:
    """Let every deadline seem to have passed for some threads, so that their methods end."""
    _cancelled.update(threads)
    try:
        yield
    finally:
        _cancelled.difference_update(threads)


@contextmanager
def off_the_clock() -> Iterator[None]:
    """Stop the clock for work that is ours and not the method's."""
    _PAUSES.on_start(None)
    try:
        yield
    finally:
        _PAUSES.on_end(None)


def discount(seconds: float) -> None:
    """Take off the clock a moment of our own work, too brief to be worth a pause."""
    _PAUSES.wall_seconds += seconds
    _PAUSES.cpu_seconds += seconds


class Stopwatch:
    """Wall and CPU seconds since it was made, without the pauses."""

    __slots__ = ("_cpu_clock", "_cpu_started", "started")

    def __init__(self, cpu_clock: Callable[[], float] = time.process_time) -> None:
        self._cpu_clock = cpu_clock
        self._cpu_started = cpu_clock() - _PAUSES.cpu_seconds
        self.started = _PAUSES.now()

    def wall_seconds(self) -> float:
        """The time that has passed."""
        return _PAUSES.now() - self.started

    def cpu_seconds(self) -> float:
        """The CPU time that has been used."""
        return max(self._cpu_clock() - _PAUSES.cpu_seconds - self._cpu_started, 0.0)


class TimeLimit:
    """So many seconds for each draw of a batch. The draws are worked on one after another."""

    __slots__ = ("_deadline", "_row", "seconds")

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._row = 0
        self._deadline = _PAUSES.now() + seconds

    def begin(self, row: int) -> None:
        """Start a draw's time, unless it is running. That of the first runs from the outset."""
        if row != self._row:
            self._row = row
            self._deadline = _PAUSES.now() + self.seconds

    def seconds_left(self) -> float:
        """The time that the draw in hand still has."""
        return max(self._deadline - _PAUSES.now(), 0.0)

    def has_passed(self, row: int) -> bool:
        """Whether a draw's time is up. Compiled code may have begun it within its last slice."""
        self.begin(row)
        return now() >= self._deadline
