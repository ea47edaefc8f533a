"""Follows a method that yields each improvement, and keeps its best checked schedule.

Checking is off the method's clock, so it needs a budget of its own. A yield that comes when the
budget is spent is only copied. It waits until it can be checked, unless a later one takes its
place, so the latest yield always counts. One that repeats the one before is dropped.
"""

import threading
import time
from collections.abc import Callable, Generator
from dataclasses import replace
from typing import Any

from benchmarks.methods.user_answers import as_answer, failure, judge_users
from benchmarks.methods.yields import (
    as_list,
    copied,
    is_computed,
    is_empty,
    is_front_end,
    is_same,
    with_return_value,
)
from instances import Instance, Result, ScheduleError, Status
from instances.compiling import clock
from instances.schedules import is_row

IncumbentListener = Callable[[Result], None]
"""Is told of each better schedule, with the time of its yield as `solve_seconds`."""

_FREE_CHECKING_SECONDS = 0.5
_CHECKING_SHARE = 0.1  # of the time that passes, on top of that
_QUIET_SECONDS = 0.1  # without a yield, after which a waiting one is checked anyway
_MOST_UNTOLD_SECONDS = 0.05  # taken off the clock before its observers hear of it
_TRACE_RESOLUTION = 1.01


class AnytimeRun:
    """One run of a generator."""

    def __init__(
        self,
        method: str,
        instance: Instance,
        stopwatch: clock.Stopwatch,
        time_limit: float,
        on_incumbent: IncumbentListener | None,
    ) -> None:
        self._method = method
        self._instance = instance
        self._stopwatch = stopwatch
        self._time_limit = time_limit
        self._on_incumbent = on_incumbent
        self._incumbent: Result | None = None
        self._first_invalid: Result | None = None
        self._waiting: tuple[float, Any] | None = None
        self._checked: tuple[float, Any] | None = None
        self._yields = 0
        self._checks = 0
        self._timed_out = False
        self._began = time.perf_counter()
        self._checking_seconds = 0.0
        self._copying_seconds = 0.0
        self._untold_seconds = 0.0
        self._lock = threading.Lock()
        self._ended = threading.Event()
        self._backstop: threading.Thread | None = None

    @property
    def has_begun(self) -> bool:
        """Whether the method has yielded a whole answer."""
        return self._yields > 0

    def follow(self, generator: Generator[Any, None, Any]) -> Any:
        """Run a generator to its end or to the time limit.

        One whose items are single front ends is an ordinary answer, and is returned as a list.
        """
        front_ends: list[Any] = []
        is_flat = False
        try:
            for item in with_return_value(generator):
                if is_flat or not (self.has_begun or is_row(self._instance, item)):
                    item = as_list(item)
                    if is_flat or is_empty(item) or is_front_end(item):
                        is_flat |= not is_empty(item)  # an empty one tells neither kind
                        if self._add_front_end(front_ends, item):
                            continue
                        break
                self._take(item)
                if self._timed_out:
                    break
        finally:
            self._ended.set()
            self._check_waiting()
            with clock.off_the_clock():
                generator.close()
        return front_ends if is_flat else None

    def result(self, error: Result | None = None) -> Result:
        """The best schedule, whatever ended the run, with a word on what went wrong beside it."""
        remarks = [] if error is None else [error.message]
        if self._first_invalid is not None:
            remarks.append(f"yielded an {self._first_invalid.message}")
        if self._checks < self._yields:
            remarks.append(f"yielded too fast: {self._checks:,} of {self._yields:,} were checked")
        if self._incumbent is not None:
            outcome = self._incumbent
        elif error is not None or self._first_invalid is not None:
            outcome = Result(method=self._method, status=Status.ERROR)
        else:
            outcome = Result(method=self._method, status=Status.NO_SOLUTION)
            remarks.append("the method yielded no schedule that carries the demand")
        seconds = self._stopwatch.wall_seconds()
        timed_out = self.has_begun and seconds > self._time_limit
        if timed_out:  # it is charged the time in which its answers counted
            seconds = max(self._time_limit, outcome.solve_seconds)
        share = seconds / self._stopwatch.wall_seconds() if timed_out else 1.0
        return replace(
            outcome,
            solve_seconds=seconds,
            cpu_seconds=share * self._stopwatch.cpu_seconds(),
            timed_out=timed_out,
            message="; ".join(remarks),
            log="" if error is None else error.log,
        )

    def _add_front_end(self, front_ends: list[Any], item: Any) -> bool:
        """Return whether to go on. The generator may be endless, and mean each as an answer.

        An empty one keeps its place, which is that of a radio that stays off.
        """
        radios = len(self._instance.radios)
        if is_empty(item) and len(front_ends) >= radios:
            return self._stopwatch.wall_seconds() <= self._time_limit
        front_ends.append(item)
        if sum(not is_empty(each) for each in front_ends) > radios:
            raise ScheduleError(
                "it yields more flat lists than the link has front ends "
                f"({self._instance.front_ends}); to yield each improvement, yield a list for "
                "each front end together, such as [[26, 28], [48]]"
            )
        return True

    def _take(self, item: Any) -> None:
        seconds = self._stopwatch.wall_seconds()
        if not is_computed(item):  # so reading it is the method's own work
            item = copied(self._instance, item)
            seconds = self._stopwatch.wall_seconds()
        if seconds > self._time_limit:
            self._timed_out = True
            self._check_waiting()
            if self._incumbent is not None:  # a late schedule counts only for want of another
                return
        copy = copied(self._instance, item)
        if self._waiting is None or not is_same(copy, self._waiting[1]):
            self._yields += 1
            self._waiting = (seconds, copy)
        budget = _FREE_CHECKING_SECONDS + _CHECKING_SHARE * (time.perf_counter() - self._began)
        is_due = self._checking_seconds < budget
        if self._copying_seconds < self._time_limit:  # or a run of nothing but yields would not end
            self._discount_copying(self._stopwatch.wall_seconds() - seconds)
        if is_due:
            self._check_waiting()
        elif self._backstop is None:
            self._backstop = threading.Thread(target=self._check_when_quiet, daemon=True)
            self._backstop.start()

    def _discount_copying(self, seconds: float) -> None:
        """A supervisor reads the clock only at a pause, and without one would kill too early."""
        clock.discount(seconds)
        self._copying_seconds += seconds
        self._untold_seconds += seconds
        if self._untold_seconds > _MOST_UNTOLD_SECONDS:
            with self._lock, clock.off_the_clock():
                self._untold_seconds = 0.0

    def _check_when_quiet(self) -> None:
        """The method may hang, and be killed, while its latest yield waits."""
        yields = self._yields
        while not self._ended.wait(_QUIET_SECONDS):
            if self._yields == yields:
                self._check_waiting()
            yields = self._yields

    def _check_waiting(self) -> None:
        with self._lock:
            waiting = self._waiting
            if waiting is None or waiting is self._checked:
                return
            self._checked = waiting
            self._checks += 1
            started = time.perf_counter()
            with clock.off_the_clock():
                self._consider(*waiting)
            self._checking_seconds += time.perf_counter() - started

    def _consider(self, seconds: float, item: Any) -> None:
        try:
            answer = as_answer(self._instance, item)
            candidate = judge_users(self._method, self._instance, answer, seconds, seconds)
        except ScheduleError as error:
            candidate = failure(self._method, error)
        if candidate.status is Status.ERROR and self._first_invalid is None:
            self._first_invalid = candidate
        if candidate.system_power_mw is None:
            return
        trace = () if self._incumbent is None else self._incumbent.trace
        if trace and candidate.system_power_mw >= trace[-1][1]:
            return
        if len(trace) > 1 and seconds < _TRACE_RESOLUTION * trace[-2][0]:
            trace = trace[:-1]  # those within 1% in time merge into the later, so it stays short
        self._incumbent = replace(candidate, trace=(*trace, (seconds, candidate.system_power_mw)))
        if self._on_incumbent is not None:
            self._on_incumbent(self._incumbent)
