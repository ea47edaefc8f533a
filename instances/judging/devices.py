"""The shape of a built-in method for links with `radios` or `mcs`: it allocates on a device."""

from collections.abc import Callable
from functools import partial

from instances.blocks import Device, Outcome
from instances.compiling import announcement, clock
from instances.judging.answers import Answer, judge
from instances.judging.feasibility import (
    LEANING_ON_FEASIBILITY,
    feasibility_of,
    result_without_solving,
    seconds_with_settling,
)
from instances.judging.result import Result
from instances.numerics import FEASIBLE
from instances.problem import Instance, checked_seconds, device_of, findings_of
from instances.schedules import schedule_of

DeviceAlgorithm = Callable[[Device, Callable[[], bool]], Outcome]
"""Takes a feasible device, and a function that says whether its time is up."""


_SHORT_OF_DEMAND = (
    "the chosen channels cannot carry the demand within the limits on power and levels"
)


def run_on_device(
    method: str, algorithm: DeviceAlgorithm, instance: Instance, time_limit: float | None
) -> Result:
    """Run an algorithm on the clock, and judge its answer."""
    limit = clock.TimeLimit(checked_seconds(time_limit))
    verdict, _ = feasibility_of(instance, limit)
    if verdict == FEASIBLE:
        stopwatch = clock.Stopwatch()
        answer = _answer_of(algorithm(device_of(instance), partial(limit.has_passed, 0)), instance)
        seconds = stopwatch.wall_seconds(), stopwatch.cpu_seconds()
        if method in LEANING_ON_FEASIBILITY:
            seconds = seconds_with_settling(instance, stopwatch)
        result = judge(method, instance, answer, *seconds)
    else:
        result = result_without_solving(method, instance, verdict, limit)
    announcement.end_wait()
    return result


def _answer_of(outcome: Outcome, instance: Instance) -> Answer:
    best = outcome.best
    if best is None and outcome.lower_bound_mw is not None:  # a search that was stopped early
        best = findings_of(instance).some_schedule
    is_short = best is None and not outcome.timed_out
    return Answer(
        message=_SHORT_OF_DEMAND if is_short else "",
        schedule=None if best is None else schedule_of(instance, best),
        lower_bound_mw=outcome.lower_bound_mw,
        timed_out=outcome.timed_out,
    )
