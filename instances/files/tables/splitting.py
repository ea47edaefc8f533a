"""Splits lines of text into cells, at a delimiter or at spaces."""

import csv
import re
from collections.abc import Iterable, Iterator

from instances.diagnostics.errors import InputError
from instances.files.tables.grid import SPACES, Row

_WORD = re.compile(r'"((?:[^"\\]|\\.|"")*+)"(?!\S)|(\S+)')


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of one line, without their quotation marks."""
    if delimiter != SPACES:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    if '"' not in line:
        return line.split()
    return [quoted + bare for quoted, bare in _WORD.findall(line)]


def spaced_rows(lines: Iterable[str], label_width: int, before: int) -> Iterator[Row]:
    """The rows of a table without delimiters, whose header starts after `label_width` spaces."""
    for number, line in enumerate(lines, before + 1):
        # pandas pads a label, which may be several words, with two spaces or more.
        label_end = line.find("  ", 0, label_width + 1)
        if label_end > 0:
            yield number, [line[:label_end], *split_line(line[label_end:], SPACES)]
        else:
            yield number, split_line(line, SPACES)


def delimited_rows(lines: Iterable[str], delimiter: str, before: int) -> Iterator[Row]:
    """The rows of a table in which a quoted cell may run over several lines."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=False)
    number = before + 1
    try:
        for cells in reader:
            if reader.line_num + before > number and _swallowed_rows(cells, delimiter):
                raise csv.Error("a quotation mark is never closed")
            yield number, cells
            number = before + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {number} cannot be split into cells: {error}") from None


def _swallowed_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a quoted cell runs on over lines that look like channels."""
    row = re.compile(rf"\n[^\n]*\d\s*{re.escape(delimiter)}\s*[-−]?\d")
    return any(row.search(cell[:2_000]) for cell in cells)
