"""The one place where a user's file is opened and decoded."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from instances.diagnostics import InputError, one_line
from instances.fields import CHANNEL_KEYS
from instances.problem import MAX_CHANNELS

MAX_BYTES = 256 * 2**20
ZIP_SIGNATURE = b"PK\x03\x04"  # of an .npz file, and of an xlsx workbook
_FORMATS = "CSV, JSON, xlsx without a password, .npy, .npz, or .mat with -v7"
_SPARE_ENTRIES = 50_000  # for titles, comments and the radios' blocks
_SPACES_AND_BYTE_ORDER_MARKS = b" \t\r\n\0\xef\xbb\xbf\xff\xfe"


def read_bytes(path: Path, most_bytes: int = MAX_BYTES) -> bytes:
    """A file's content."""
    try:
        size = path.stat().st_size  # a pipe has none
        with path.open("rb") as file:
            data = file.read(-1 if size else most_bytes + 1) if size <= most_bytes else b""
    except IsADirectoryError:
        raise InputError("this is a folder; name a file in it") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if max(size, len(data)) > most_bytes:
        raise InputError(f"the file is larger than the limit of {most_bytes >> 20} MiB")
    return data


@contextmanager
def refusing_damage(kind: str) -> Iterator[None]:
    """Let another library read a file. None has one error for damage, and its warnings are idle."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        reason = one_line(str(error))[:100] or type(error).__name__
        raise InputError(f"this is not a readable {kind} file ({reason}); save it again") from None


def is_json(data: bytes) -> bool:
    """Whether a file opens as JSON does, and not with a title such as [Sweep 1]."""
    start = data[:1000].translate(None, _SPACES_AND_BYTE_ORDER_MARKS)
    return start.startswith((b"{", b"[[", b"[{", b"[]"))


def decoded(data: bytes) -> str:
    """Text in any Unicode encoding or Windows code page, with every line end as a newline."""
    import chardet  # slow to import

    entries = max(data.count(b"\n"), data.count(b"\r"))
    if is_json(data):
        entries = max(data.count(b"{") + data.count(b"["), data.count(b",") // len(CHANNEL_KEYS))
    if entries > MAX_CHANNELS + _SPARE_ENTRIES:  # parsing would make them ten times larger
        raise InputError(f"this has more entries than the limit of {MAX_CHANNELS:,} channels")
    data = data.rstrip(b"\x1a")  # DOS's end of file
    era = chardet.EncodingEra.MODERN_WEB
    encoding = chardet.detect(data, encoding_era=era, max_bytes=MAX_BYTES)["encoding"]
    if encoding is None:
        raise InputError(f"this is not a text file; save it as {_FORMATS}")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        raise InputError("this text is damaged; save it as UTF-8") from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
