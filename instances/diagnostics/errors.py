"""The error for bad input, and the wording that its messages share."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

LIST_MARK = "\n  - "
"""Starts each line of an error that lists several things."""

_LONGEST_SHOWN = 60
_LONGEST_COMPARED = 100  # difflib is slow on long names
_ELLIPSIS = "..."


class InputError(ValueError):
    """A file, name or value cannot be used. The message says where, what, and the way out."""


class ChannelError(InputError):
    """A fault in one channel, or between two, that a reader can trace back to its own rows."""

    def __init__(self, message: str, *positions: int) -> None:
        super().__init__(message)
        self.positions = positions


@contextmanager
def located(where: object) -> Iterator[None]:
    """Put a file's name, or another place, in front of the input errors raised inside."""
    try:
        yield
    except InputError as error:
        joint = "," if str(error).startswith("row ") else ":"
        raise InputError(f"{where}{joint} {error}") from None


def shown(value: object) -> str:
    """A user's value, short and printable enough for a one-line message."""
    try:
        text = repr(value)
    except ValueError:  # Python refuses to print an integer of thousands of digits
        return "a huge number"
    if len(text) <= _LONGEST_SHOWN:
        return text
    return text[: _LONGEST_SHOWN - len(_ELLIPSIS)] + _ELLIPSIS


def unknown(kind: str, name: str, valid: Iterable[str], most: int = 20) -> str:
    """Say that a name is not known, and offer the nearest valid one."""
    names = list(valid)
    nearest = difflib.get_close_matches(name[:_LONGEST_COMPARED].lower(), names, n=1, cutoff=0.5)
    if nearest:
        way_out = f"did you mean {nearest[0]!r}?"
    else:
        choices = names[:most]
        if len(names) > most:
            choices.append(_ELLIPSIS)
        way_out = f"choose from {', '.join(choices)}"
    return f"unknown {kind} {shown(name)}; {way_out}"


def one_line(text: str) -> str:
    """Text from outside, with a space for each line end or other mark that is not printable."""
    if text.isprintable():
        return text
    return "".join(mark if mark.isprintable() else " " for mark in text)
