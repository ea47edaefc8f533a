"""Calls a user's method, and judges what it returns."""

import copy
import os
import traceback
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from benchmarks.methods import Setup
from instances import Instance, Result, Schedule, ScheduleError, Status, water_fill
from instances.judging.answers import Answer, infeasibility, judge
from instances.judging.clock import Stopwatch, cpu_clock


def call(setup: Setup, function: Callable[..., Any], instance: Instance) -> Result:
    """Time the function, and check whatever it returns."""
    if (settled := infeasibility(setup.method, instance)) is not None:
        return settled
    own = instance.replace()  # it cannot harm our copies
    options = copy.deepcopy(setup.options)
    process = os.getpid()
    stopwatch = Stopwatch(cpu_clock)
    try:
        outcome: Answer | Result = _answer(instance, function(own, **options))
    except (Exception, SystemExit) as error:
        outcome = failure(setup.method, error)
    if os.getpid() != process:  # a fork of the method's, which must not go on as a second worker
        os._exit(0)
    wall = stopwatch.wall_seconds()
    cpu = stopwatch.cpu_seconds()
    if isinstance(outcome, Result):
        return replace(outcome, solve_seconds=wall, cpu_seconds=cpu)
    if setup.time_limit is not None and wall > setup.time_limit:
        outcome = outcome._replace(timed_out=True, message="returned only after the time limit")
    return judge(setup.method, instance, outcome, wall, cpu)


def _answer(instance: Instance, returned: Any) -> Answer:
    schedule = returned.schedule if isinstance(returned, Result) else returned
    if schedule is None:
        return Answer(None, message="the method returned no schedule")
    if isinstance(schedule, Schedule):
        return Answer(Schedule(schedule.front_ends))
    return Answer(water_fill(instance, schedule))


def failure(method: str, error: BaseException) -> Result:
    """An exception in a user's code as a result, with the traceback as its log."""
    if isinstance(error, ScheduleError):
        return Result(method=method, status=Status.ERROR, message=f"invalid schedule: {error}")
    frames = [
        each for each in traceback.extract_tb(error.__traceback__) if each.filename != __file__
    ]
    place = "".join(f" ({Path(each.filename).name}, line {each.lineno})" for each in frames[-1:])
    return Result(
        method=method,
        status=Status.ERROR,
        message=traceback.format_exception_only(error)[-1].strip()[:500] + place,
        log="".join(traceback.format_exception(error))[-20_000:],
    )
