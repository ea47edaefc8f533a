"""The one shape of a built-in method: it chooses channels for a batch of draws.

A single solve is a batch of one. Water-filling, checking and costing are not the method's to do.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from instances.compiling import Ints, announcement, clock
from instances.judging.answers import Answer, judge
from instances.judging.feasibility import (
    LEANING_ON_FEASIBILITY,
    feasibility_of,
    result_without_solving,
    seconds_with_settling,
)
from instances.judging.result import Result
from instances.numerics import FEASIBLE, NO_FRONT_END, Choices, Problem, best_powers, draw_at
from instances.problem import Instance, checked_seconds, problem_of
from instances.schedules import from_arrays, water_fill, water_fill_each


class Batch(NamedTuple):
    """Draws that can all carry the demand."""

    problem: Problem
    covers: Ints
    """For each draw, each channel's front end in some intervals that show it."""
    limit: clock.TimeLimit


class Choice(NamedTuple):
    """What an algorithm chose for one draw."""

    owners: Ints
    timed_out: bool
    lower_bound_mw: float = math.nan


Algorithm = Callable[[Batch], Choices]

_SMALL_LINK = Instance(gain_db=[-105, -110, -104], index=[1, 3, 5], demand_mbps=50, front_ends=2)


def choose_for_each(
    choose: Callable[[Problem, Callable[[], bool]], Choice], batch: Batch
) -> Choices:
    """Run an algorithm that takes one draw, and a function that says whether its time is up."""
    draws = len(batch.covers)
    owners = np.full(batch.covers.shape, NO_FRONT_END)
    timed_out = np.ones(draws, np.bool_)
    bounds_mw = np.full(draws, np.nan)
    for row in range(draws):
        if clock.is_cancelled():
            break
        batch.limit.begin(row)
        is_late = partial(batch.limit.has_passed, row)
        choice = choose(draw_at(batch.problem, row), is_late)
        owners[row] = choice.owners
        timed_out[row] = choice.timed_out
        bounds_mw[row] = choice.lower_bound_mw
    return Choices(owners, timed_out=timed_out, lower_bound_mw=bounds_mw)


def run(method: str, algorithm: Algorithm, instance: Instance, time_limit: float | None) -> Result:
    """Run an algorithm on the clock, and judge its answer."""
    limit = clock.TimeLimit(checked_seconds(time_limit))
    verdict, covers = feasibility_of(instance, limit)
    if verdict == FEASIBLE:
        stopwatch = clock.Stopwatch()
        answer = _answer_of(algorithm, instance, covers, limit)
        seconds = stopwatch.wall_seconds(), stopwatch.cpu_seconds()
        if method in LEANING_ON_FEASIBILITY:
            seconds = seconds_with_settling(instance, stopwatch)
        result = judge(method, instance, answer, *seconds)
    else:
        result = result_without_solving(method, instance, verdict, limit)
    announcement.end_wait()
    return result


@cache
def warm_up(algorithm: Algorithm | None = None) -> None:
    """Compile or load an algorithm's kernels, or those for a user's method, off the clock."""
    with clock.off_the_clock():
        if algorithm is None:
            answer = Answer(water_fill(_SMALL_LINK, [[1]]))
        else:
            limit = clock.TimeLimit(math.inf)
            _, covers = feasibility_of(_SMALL_LINK, limit)
            answer = _answer_of(algorithm, _SMALL_LINK, covers, limit)
        judge("", _SMALL_LINK, answer, 0.0, 0.0)


def _answer_of(
    algorithm: Algorithm, instance: Instance, covers: Ints, limit: clock.TimeLimit
) -> Answer:
    """An algorithm's choice for a feasible instance, water-filled."""
    problem = problem_of(instance)
    choices = algorithm(Batch(problem=problem, covers=covers, limit=limit))
    filled = water_fill_each(problem, choices.owners, choices.keep_dark)
    timed_out = choices.timed_out.item(0)
    bound_mw = None if choices.lower_bound_mw is None else choices.lower_bound_mw.item(0)
    if bound_mw is not None and math.isnan(bound_mw):
        bound_mw = None
    if filled.channels.size > 0:
        schedule = from_arrays(instance.index[filled.channels], filled.power_mw, filled.starts)
        return Answer(schedule, lower_bound_mw=bound_mw, timed_out=timed_out)
    if timed_out:
        return Answer(None, lower_bound_mw=bound_mw, timed_out=timed_out)
    return Answer(None, message=_why_no_schedule(instance, choices.owners[0]))


def _why_no_schedule(instance: Instance, owners: Ints) -> str:
    """The limit that some chosen channels cannot meet the demand within."""
    positions = np.flatnonzero(owners != NO_FRONT_END)
    emitted_mw = best_powers(draw_at(problem_of(instance), 0), positions).sum()
    reason = "the chosen channels cannot carry the demand"
    if instance.max_total_power_mw < emitted_mw < math.inf:
        reason = (
            f"the chosen channels need {emitted_mw:.10g} mW, which is over the total power limit "
            f"of {instance.max_total_power_mw:.10g} mW"
        )
    if instance.max_span_mhz < math.inf:
        return f"within the span limit of {instance.max_span_mhz:g} MHz, {reason}"
    return reason
