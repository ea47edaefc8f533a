"""The search's objective: a method's gap on an instance, within a budget of solves."""

import time
from collections.abc import Callable
from typing import NamedTuple

import minlp
from instances import Instance, Result, Status
from instances.diagnostics import Listener, Progress


class Trial(NamedTuple):
    """An instance with the method's result on it, the optimum, and the gap between them."""

    gap: float
    instance: Instance
    result: Result
    optimum: Result


class Evaluator:
    """Measures gaps against proved optima, and counts the solves."""

    def __init__(
        self,
        solve: Callable[[Instance], Result],
        time_limit: float | None,
        budget: int,
        progress: Listener,
    ) -> None:
        self._solve = solve
        self._time_limit = time_limit
        self._progress = progress
        self._started = time.perf_counter()
        self.budget = budget
        self.spent = 0
        self.failures = 0
        self.last_failure = "no instance tried was feasible and proved"

    def evaluate(self, instance: Instance | None) -> Trial | None:
        """The trial of an instance, or None if it has no gap to measure.

        None in place of an instance costs a solve too, so that every search ends.
        """
        self.spent += 1
        seconds_per_solve = (time.perf_counter() - self._started) / self.spent
        seconds_left = seconds_per_solve * (self.budget - self.spent)
        self._progress(Progress(done=self.spent, total=self.budget, seconds_left=seconds_left))
        if instance is None:
            return None
        optimum = minlp.solve(instance, time_limit=self._time_limit)
        if optimum.status is not Status.OPTIMAL:
            return None
        result = self._solve(instance)
        if not result.system_power_mw or not optimum.system_power_mw:
            self.failures += 1
            self.last_failure = result.message
            return None
        gap = max(result.system_power_mw / optimum.system_power_mw - 1, 0.0)
        return Trial(gap=gap, instance=instance, result=result, optimum=optimum)
