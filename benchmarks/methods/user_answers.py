"""What a user's method gives, as an answer; what it raises, as a result."""

import traceback
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from benchmarks.methods.source_files import is_in_a_library
from instances import Instance, Result, Schedule, ScheduleError, Status, water_fill
from instances.diagnostics import OUR_PACKAGES
from instances.judging import Answer, judge
from instances.schedules import examine, front_ends_of_row, is_row

_OUR_FOLDERS = [Path(__file__).parents[2] / package for package in OUR_PACKAGES]
_INTERNALS = ("<frozen", "<__array_function__")
_LONGEST_MESSAGE = 500
_LONGEST_LOG = 20_000


def as_answer(instance: Instance, given: Any) -> Answer:
    """Channels or a row of choices are water-filled; a schedule, or that of a result, is copied."""
    schedule = given.schedule if isinstance(given, Result) else given
    if schedule is None:
        return Answer(None, message="the method returned no schedule")
    if isinstance(schedule, Schedule):
        return Answer(Schedule(schedule.front_ends))
    if is_row(instance, schedule):
        schedule = front_ends_of_row(instance, schedule)
    return Answer(water_fill(instance, schedule))


def judge_users(method: str, instance: Instance, answer: Answer, wall: float, cpu: float) -> Result:
    """As `judge`, with the way out where only the method's own powers are at fault."""
    result = judge(method, instance, answer, wall, cpu)
    if result.status is not Status.ERROR or answer.schedule is None:
        return result
    with suppress(ScheduleError):
        refilled = water_fill(instance, [each.channels for each in answer.schedule.front_ends])
        if refilled is not None and not examine(instance, refilled).fault:
            way_out = "return the channels alone, and spanbench sets their powers"
            return replace(result, message=f"{result.message}; {way_out}")
    return result


def failure(method: str, error: BaseException) -> Result:
    """An exception in a user's code as a result, with the traceback as its log."""
    place = _users_line(error)
    if isinstance(error, ScheduleError) and not place:  # raised by our check of its answer
        return Result(method=method, status=Status.ERROR, message=f"invalid schedule: {error}")
    log = "".join(traceback.format_exception(error))[-_LONGEST_LOG:]
    return Result(method=method, status=Status.ERROR, message=_headline(error) + place, log=log)


def _headline(error: BaseException) -> str:
    if isinstance(error, ScheduleError):
        return f"invalid schedule: {error}"
    # A syntax error's source comes before it, indented, and any notes come after it.
    lines = traceback.format_exception_only(error)
    return next(line for line in lines if not line.startswith(" ")).strip()[:_LONGEST_MESSAGE]


def _users_line(error: BaseException) -> str:
    """The user's last line before an exception; a library's if the method itself is installed."""
    places = [
        (Path(frame.filename), frame.lineno)
        for frame in traceback.extract_tb(error.__traceback__)
        if _is_others_python(frame.filename)
    ]
    if not places:
        return ""
    own = [(file, line) for file, line in places if not is_in_a_library(file)]
    file, line = own[-1] if own else places[-1]
    return f" ({file.name}, line {line})"


def _is_others_python(filename: str) -> bool:
    """Whether a frame is neither ours, nor Cython's, nor of Python's or NumPy's internals."""
    is_ours = any(map(Path(filename).is_relative_to, _OUR_FOLDERS))
    return not (is_ours or filename.endswith(".pyx") or filename.startswith(_INTERNALS))
