"""Refuses too many channels as they are read, before parsing makes them ten times larger."""

from instances.diagnostics import InputError
from instances.files.arrays import BINARY_SIGNATURES
from instances.files.text import is_json
from instances.problem import MAX_CHANNELS

_SPARE = 1_000  # for titles, comments and the link's own keys
_MOST_LISTS = 200_000  # nearly all of them the radios' blocks
_KEYS_PER_CHANNEL = 4
_MOST_IN_A_TABLE = {b"\n": MAX_CHANNELS + _SPARE, b"\r": MAX_CHANNELS + _SPARE}
_MOST_IN_JSON = {
    b"{": MAX_CHANNELS + _SPARE,
    b",": _KEYS_PER_CHANNEL * MAX_CHANNELS + _SPARE,
    b"[": _MOST_LISTS,
}


class SizeWatch:
    """Counts the marks that stand for entries, in one chunk of a file after another."""

    def __init__(self) -> None:
        self._left: dict[bytes, int] | None = None

    def __call__(self, chunk: bytes) -> None:
        """Raise once the file has too many."""
        if self._left is None:
            self._left = dict(_most_marks(chunk))
        for mark in self._left:
            self._left[mark] -= chunk.count(mark)
            if self._left[mark] >= 0:
                continue
            if mark == b"[":
                raise InputError("this has too many lists or is nested too deeply for an instance")
            raise InputError(f"this has more entries than the limit of {MAX_CHANNELS:,} channels")


def _most_marks(first_chunk: bytes) -> dict[bytes, int]:
    if first_chunk.startswith(BINARY_SIGNATURES):
        return {}  # they declare their sizes
    return _MOST_IN_JSON if is_json(first_chunk) else _MOST_IN_A_TABLE
