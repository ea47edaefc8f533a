"""The one place where a user's file is opened and decoded."""

import codecs
import logging
from collections.abc import Callable
from pathlib import Path

from instances.diagnostics import InputError, Remark, tell

MAX_BYTES = 256 * 2**20
_CHUNK = 2**20
_UTF16_SAMPLE_BYTES = 400
_CODE_PAGE_SAMPLE_BYTES = 20_000
_WESTERN_MARGIN = 0.1  # by how much another code page must read better than the commonest
_log = logging.getLogger("spanbench")
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [f"cp{n}" for n in (1252, 1250, 1251, 1253, 1254, 1257, 932, 936, 949, 950)]


def read_bytes(
    path: Path, most_bytes: int = MAX_BYTES, watch: Callable[[bytes], None] | None = None
) -> bytes:
    """A file's content. `watch` sees each chunk, so that it can refuse the rest unread."""
    too_large = InputError(f"the file is larger than the limit of {most_bytes >> 20} MiB")
    chunks: list[bytes] = []
    try:
        if path.stat().st_size > most_bytes:
            raise too_large
        with path.open("rb") as file:
            while chunk := file.read(_CHUNK):
                if len(chunks) * _CHUNK >= most_bytes:  # a pipe has no size to ask for
                    raise too_large
                if watch:
                    watch(chunk)
                chunks.append(chunk)
    except IsADirectoryError:
        raise InputError("this is a folder; name a file in it") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    return b"".join(chunks)


def decoded(data: bytes, path: Path) -> str:
    """Text in any Unicode encoding or Windows code page, with every line end as a newline."""
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"this is damaged {encoding.upper()}; save it as UTF-8") from None
        encoding = _likeliest_encoding(data)
        text = data.decode(encoding, errors="replace")
        if "\0" not in text:
            _log.warning("%s: read as %s; save it as UTF-8 if names look wrong", path, encoding)
            tell(Remark(f"read as {encoding}"))
    if "\0" in text:
        raise InputError("this is not a text file; save it as CSV, xlsx or JSON")
    text = text.lstrip("\ufeff").rstrip("\x1a")  # a byte order mark, and DOS's end of file
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # In UTF-16 without a mark, every other byte is zero.
    sample = data[:_UTF16_SAMPLE_BYTES]
    even_zeros = sample[0::2].count(0)
    odd_zeros = sample[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(sample) / 4:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return "utf-8"


def _likeliest_encoding(data: bytes) -> str:
    """For what is not UTF-8. Digits are the same in all, so only names and notes depend on it."""
    from charset_normalizer import from_bytes  # slow to import, and rarely needed

    sample = b"\n".join(line for line in data[:_CHUNK].splitlines() if not line.isascii())
    as_utf8 = sample.decode(errors="replace")
    beyond_ascii = sum(1 for mark in as_utf8 if not mark.isascii())
    undecodable = as_utf8.count("\ufffd")
    if beyond_ascii > 3 * undecodable:
        return "utf-8"  # but for a stray byte or two
    matches = from_bytes(sample[:_CODE_PAGE_SAMPLE_BYTES], cp_isolation=_CODE_PAGES)
    best = matches.best()
    if best is None:
        return "cp1252"
    western = [match for match in matches if "cp1252" in match.could_be_from_charset]
    if western and western[0].chaos <= best.chaos + _WESTERN_MARGIN:
        return "cp1252"
    return best.encoding
