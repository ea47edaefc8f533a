"""Refuses too many channels as they are read, before parsing makes them ten times larger."""

from collections.abc import Iterable, Iterator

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


def within_limit(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """A file's chunks, for as long as it has not too many of the marks that stand for entries."""
    left = None
    for chunk in chunks:
        if left is None:  # a binary file declares its sizes
            most = _MOST_IN_JSON if is_json(chunk) else _MOST_IN_A_TABLE
            left = {} if chunk.startswith(BINARY_SIGNATURES) else most
        left = {mark: count - chunk.count(mark) for mark, count in left.items()}
        if left.get(b"[", 0) < 0:
            raise InputError("this has too many lists or is nested too deeply for an instance")
        if min(left.values(), default=0) < 0:
            raise InputError(f"this has more entries than the limit of {MAX_CHANNELS:,} channels")
        yield chunk
