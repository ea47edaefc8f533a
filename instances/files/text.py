"""The one place where a user's file is opened and decoded."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from instances.diagnostics import InputError

MAX_BYTES = 256 * 2**20
ZIP_SIGNATURE = b"PK\x03\x04"  # of an .npz file, and of an xlsx workbook
_CHUNK = 2**20
_SPACES_AND_BYTE_ORDER_MARKS = b" \t\r\n\0\xef\xbb\xbf\xff\xfe"


def read_bytes(path: Path, most_bytes: int = MAX_BYTES) -> bytes:
    """A file's content."""
    return b"".join(chunks_of(path, most_bytes))


def chunks_of(path: Path, most_bytes: int = MAX_BYTES) -> Iterator[bytes]:
    """A file's content in parts, so that the rest can be refused unread."""
    try:
        with path.open("rb") as file:
            for count, chunk in enumerate(iter(partial(file.read, _CHUNK), b"")):
                if max(path.stat().st_size, count * _CHUNK + 1) > most_bytes:  # a pipe has no size
                    raise InputError(f"the file is larger than the limit of {most_bytes >> 20} MiB")
                yield chunk
    except IsADirectoryError:
        raise InputError("this is a folder; name a file in it") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def is_json(data: bytes) -> bool:
    """Whether a file opens as JSON does, and not with a title such as [Sweep 1]."""
    start = data[:1000].translate(None, _SPACES_AND_BYTE_ORDER_MARKS)
    return start.startswith((b"{", b"[[", b"[{", b"[]"))


def decoded(data: bytes) -> str:
    """Text in any Unicode encoding or Windows code page, with every line end as a newline."""
    import chardet  # slow to import

    data = data.rstrip(b"\x1a")  # DOS's end of file
    era = chardet.EncodingEra.MODERN_WEB
    encoding = chardet.detect(data, encoding_era=era, max_bytes=MAX_BYTES)["encoding"]
    if encoding is None:
        raise InputError("this is not a text file; save it as CSV, xlsx or JSON")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        raise InputError("this text is damaged; save it as UTF-8") from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
