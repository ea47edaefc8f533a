"""What a user is told about input that was accepted, though not quite as it was given."""

import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

_MOST_LISTED = 8


class InputWarning(UserWarning):
    """Some input was left out or adjusted. A reader can trace `positions` back to its own rows."""

    def __init__(self, message: str, positions: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.positions = positions


class GainWarning(InputWarning):
    """A gain of 0 dB or more, which no radio path has, was used as it stands."""


class DoubtWarning(InputWarning):
    """A file was read as the rules say, but looks as if something else was meant."""


# Unlike `warnings.catch_warnings`, this leaves other threads and the user's filters alone.
_collector: ContextVar[list[InputWarning] | None] = ContextVar("collector", default=None)


def tell(note: InputWarning) -> None:
    """Warn at the line that called this package, unless the notes are being collected."""
    notes = _collector.get()
    if notes is None:
        warnings.warn(note, stacklevel=_depth_of_caller())
    else:
        notes.append(note)


@contextmanager
def collected() -> Iterator[list[InputWarning]]:
    """Hold back the notes told inside, for the caller to reword, pass on or drop."""
    notes: list[InputWarning] = []
    token = _collector.set(notes)
    try:
        yield notes
    finally:
        _collector.reset(token)


def numbered(noun: str, numbers: Sequence[int]) -> str:
    """Some rows or channels in a few words, as `row 3` or `rows 3, 4, 9`."""
    if len(numbers) == 1:
        return f"{noun} {numbers[0]}"
    listed = ", ".join(map(str, numbers[:_MOST_LISTED]))
    if len(numbers) > _MOST_LISTED:
        return f"{noun}s {listed} and {len(numbers) - _MOST_LISTED:,} more"
    return f"{noun}s {listed}"


def _depth_of_caller() -> int:
    frame = sys._getframe(1)
    depth = 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("instances."):
        frame = frame.f_back
        depth += 1
    return depth
