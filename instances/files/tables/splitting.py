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


def split_at_each_space(line: str) -> list[str]:
    """The cells of a line in which two spaces in a row have an empty cell between them."""
    return next(csv.reader([line], delimiter=SPACES), [])


def singly_spaced_rows(lines: Iterable[str], cell_count: int, before: int) -> Iterator[Row]:
    """The rows of a table whose delimiter is one space. A padded line has no empty cells."""
    for number, line in enumerate(lines, before + 1):
        cells = split_line(line, SPACES)
        if len(cells) < cell_count and len(with_gaps := split_at_each_space(line)) == cell_count:
            cells = with_gaps
        yield number, cells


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
