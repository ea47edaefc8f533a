"""What a user's method gives, as an answer; what it raises, as a result."""

import traceback
from contextlib import suppress
from dataclasses import replace
from typing import Any

from instances import Instance, Result, Schedule, ScheduleError, Status, water_fill
from instances.judging import Answer, judge
from instances.schedules import examine, front_ends_of_row, is_row, radios_of, with_powers_anew
from minlp.user_code import describe, users_line

_LONGEST_LOG = 20_000


def as_answer(instance: Instance, given: Any) -> Answer:
    """Channels or a row of choices are water-filled; a schedule, or that of a result, is copied."""
    schedule = given.schedule if isinstance(given, Result) else given
    if schedule is None:
        return Answer(None, message="the method returned no schedule")
    if isinstance(schedule, Schedule):
        return Answer(_copy_for(instance, schedule))
    if is_row(instance, schedule):
        schedule = front_ends_of_row(instance, schedule)
    return Answer(water_fill(instance, schedule))


def _copy_for(instance: Instance, schedule: Schedule) -> Schedule:
    """A copy whose front ends name their radios if, and only if, the link has `radios` or `mcs`."""
    with_radios = zip(schedule.front_ends, radios_of(schedule), strict=True)
    return Schedule(
        replace(each, radio=radio if instance.is_extended else None) for each, radio in with_radios
    )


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
