"""What a user's method gives, as an answer; what it raises, as a result."""

import traceback
from contextlib import suppress
from dataclasses import replace
from typing import Any

from instances import Instance, Result, Schedule, ScheduleError, Status, water_fill
from instances.judging import Answer, judge
from instances.schedules import examine, front_ends_of_row, is_row, with_powers_anew
from minlp.user_code import describe, users_line

_LONGEST_LOG = 20_000


def as_answer(instance: Instance, given: Any) -> Answer:
    """Channels or a row of choices are water-filled; a schedule, or that of a result, is kept."""
    schedule = given.schedule if isinstance(given, Result) else given
    if schedule is None:
        return Answer(None, message="the method returned no schedule")
    if isinstance(schedule, Schedule):
        return Answer(schedule)
    if is_row(instance, schedule):
        schedule = front_ends_of_row(instance, schedule)
    return Answer(water_fill(instance, schedule))


def judge_users(method: str, instance: Instance, answer: Answer, wall: float, cpu: float) -> Result:
    """As `judge`, with the way out where only the method's own powers are at fault."""
    result = judge(method, instance, answer, wall, cpu)
    if result.status is not Status.ERROR or answer.schedule is None:
        return result
    with suppress(ScheduleError):
        refilled = with_powers_anew(instance, answer.schedule)
        if refilled is not None and not examine(instance, refilled).fault:
            way_out = "return the channels alone, and spanbench sets their powers"
            return replace(result, message=f"{result.message}; {way_out}")
    return result


def failure(method: str, error: BaseException) -> Result:
    """An exception in a user's code as a result, with the traceback as its log."""
    place = users_line(error)
    if isinstance(error, ScheduleError) and not place:  # raised by our check of its answer
        return Result(method=method, status=Status.ERROR, message=f"invalid schedule: {error}")
    message = describe(error)
    if isinstance(error, ScheduleError):
        message = f"invalid schedule: {error}{place}"
    log = "".join(traceback.format_exception(error))[-_LONGEST_LOG:]
    return Result(method=method, status=Status.ERROR, message=message, log=log)
