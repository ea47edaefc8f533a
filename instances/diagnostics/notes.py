"""What a user is told about input that was accepted, though not quite as it was given."""

import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from instances.diagnostics.name_clashes import OUR_PACKAGES

_MOST_LISTED = 8


class InputWarning(UserWarning):
    """A note on some input, such as what was left out or adjusted. It warns unless it is a remark.

    A reader can trace `positions` back to its own rows. `setting` is the key of one without effect.
    """

    def __init__(self, message: str, positions: Sequence[int] = (), setting: str = "") -> None:
        super().__init__(message)
        self.positions = positions
        self.setting = setting

    @property
    def brief(self) -> str:
        """As it stands in a command's list of what was assumed."""
        return str(self)

    def reworded(self, message: str) -> "InputWarning":
        """A note of the same kind, in other words."""
        return type(self)(message, setting=self.setting)


class Assumption(InputWarning):
    """Something that can change a result was left open, and got its default."""

    @classmethod
    def of(cls, assumed: str, way_to_state: str) -> "Assumption":
        """The note on a default, with the way to state the fact."""
        return cls(f"assumed {assumed}; {way_to_state}")

    @property
    def brief(self) -> str:
        """The default alone."""
        return str(self).removeprefix("assumed ").rpartition("; ")[0]


class Remark(InputWarning):
    """Something that cannot change a result. It is listed with the notes, but never warns."""


class DoubtWarning(InputWarning):
    """Some input was used as the rules say, but looks as if something else was meant."""


class GainWarning(DoubtWarning):
    """A gain of 0 dB or more, which no radio path has, was used as it stands."""


# Unlike `warnings.catch_warnings`, this leaves other threads and the user's filters alone.
_collector: ContextVar[list[InputWarning] | None] = ContextVar("collector", default=None)


def tell(note: InputWarning) -> None:
    """Warn at the user's line that called us, unless the notes are being collected."""
    notes = _collector.get()
    if notes is not None:
        notes.append(note)
    elif not isinstance(note, Remark):
        warnings.warn(note, stacklevel=_depth_of_caller())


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
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in OUR_PACKAGES:
        frame = frame.f_back
        depth += 1
    return depth
