"""Runs a built-in method: on a batch of draws, or on the clock for a single link."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from instances.compiling import clock
from instances.judging.answers import Answer, Answers, judge, result_of
from instances.judging.feasibility import result_without_solving
from instances.judging.method import Batch, Method
from instances.judging.result import Result, Status
from instances.numerics import FEASIBLE, Choices
from instances.problem import OUT_OF_ROOM, Instance, checked_seconds, lowered_of, settle_feasibility
from instances.schedules import water_fill, with_powers

_SMALL_LINK = Instance(gain_db=[-105, -110, -104], index=[1, 3, 5], demand_mbps=50, front_ends=2)


def run(method: Method, instance: Instance, time_limit: float | None) -> Result:
    """Run a method on a link, and judge its answer."""
    algorithm = method.algorithm_for(instance)
    limit = clock.TimeLimit(checked_seconds(time_limit))
    feasibility = settle_feasibility(lowered_of(instance), limit)
    if feasibility.verdicts.item(0) == FEASIBLE:
        stopwatch = clock.Stopwatch()
        batch = Batch(lowered_of(instance), limit)
        choices = algorithm(batch)
        answers = answers_of(batch, choices)
        wall, cpu = feasibility.seconds if method.needs_feasibility else (0.0, 0.0)
        seconds = wall + stopwatch.wall_seconds(), cpu + stopwatch.cpu_seconds()
        result = result_of(method.name, instance, answers, seconds)
        if result.status is Status.NO_SOLUTION and not result.timed_out:
            result = replace(result, message=_why_no_schedule(instance, batch, choices))
    else:
        result = result_without_solving(method.name, instance, feasibility, limit)
    if result.timed_out and not limit.has_passed(0):
        result = replace(result, message=OUT_OF_ROOM)
    return result


def answers_of(batch: Batch, choices: Choices, *, may_pass_total: bool = False) -> Answers:
    """Some choices, with their powers."""
    bounds_mw = choices.lower_bound_mw
    return Answers(
        schedules=with_powers(batch.lowered, choices, batch.limit, may_pass_total=may_pass_total),
        lower_bound_mw=np.full(len(choices.owners), np.nan) if bounds_mw is None else bounds_mw,
        timed_out=choices.timed_out,
    )


@cache
def warm_up(method: Method | None = None) -> None:
    """Compile or load a method's kernels, or those for a user's method, off the clock."""
    with clock.off_the_clock():
        if method is None:
            judge("", _SMALL_LINK, Answer(water_fill(_SMALL_LINK, [[1]])), 0.0, 0.0)
        else:
            run(method, _SMALL_LINK, None)


def _why_no_schedule(instance: Instance, batch: Batch, choices: Choices) -> str:
    """The limit that some chosen channels cannot meet the demand within."""
    reason = "the chosen channels cannot carry the demand"
    emitted_mw = answers_of(batch, choices, may_pass_total=True).schedules.power_mw.sum()
    if emitted_mw > instance.max_total_power_mw:
        reason = (
            f"the chosen channels need {emitted_mw:.10g} mW, which is over the total power limit "
            f"of {instance.max_total_power_mw:.10g} mW"
        )
    if instance.max_span_mhz < math.inf:
        return f"within the span limit of {instance.max_span_mhz:g} MHz, {reason}"
    return reason
