"""What a user's method gives, as an answer; what it raises, as a result."""

import traceback
from pathlib import Path
from typing import Any

from instances import Instance, Result, Schedule, ScheduleError, Status, water_fill
from instances.judging.answers import Answer

_OUR_FOLDER = Path(__file__).parent
_LONGEST_MESSAGE = 500
_LONGEST_LOG = 20_000


def as_answer(instance: Instance, given: Any) -> Answer:
    """Channels are water-filled; a schedule is copied, and of a result only that is taken."""
    schedule = given.schedule if isinstance(given, Result) else given
    if schedule is None:
        return Answer(None, message="the method returned no schedule")
    if isinstance(schedule, Schedule):
        return Answer(Schedule(schedule.front_ends))
    return Answer(water_fill(instance, schedule))


def failure(method: str, error: BaseException) -> Result:
    """An exception in a user's code as a result, with the traceback as its log."""
    if isinstance(error, ScheduleError):
        return Result(method=method, status=Status.ERROR, message=f"invalid schedule: {error}")
    message = traceback.format_exception_only(error)[-1].strip()[:_LONGEST_MESSAGE]
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if Path(frame.filename).parent != _OUR_FOLDER:
            message += f" ({Path(frame.filename).name}, line {frame.lineno})"
            break
    log = "".join(traceback.format_exception(error))[-_LONGEST_LOG:]
    return Result(method=method, status=Status.ERROR, message=message, log=log)
