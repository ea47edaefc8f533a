"""What a user is told about something that we did, and that loses nothing."""

import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from instances.diagnostics.name_clashes import OUR_PACKAGES

_MOST_LISTED = 8


class Note(UserWarning):
    """Says what was left out or mended. A reader can trace `positions` back to its own rows."""

    def __init__(self, message: str, positions: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.positions = positions


# Unlike `warnings.catch_warnings`, this leaves other threads and the user's filters alone.
_collector: ContextVar[list[Note] | None] = ContextVar("collector", default=None)


def tell(note: Note) -> None:
    """Warn at the user's line that called us, unless the notes are being collected."""
    notes = _collector.get()
    if notes is not None:
        notes.append(note)
    else:
        warnings.warn(note, stacklevel=_depth_of_caller())


@contextmanager
def collected() -> Iterator[list[Note]]:
    """Hold back the notes told inside, for the caller to reword, pass on or drop."""
    notes: list[Note] = []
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
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in OUR_PACKAGES:
        frame = frame.f_back
        depth += 1
    return depth
