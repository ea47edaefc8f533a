"""Splits lines of text into cells: at a delimiter, at spaces, or under right-aligned headings."""

import csv
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from instances.diagnostics import InputError
from instances.files.tables.fillers import is_comment
from instances.files.tables.grid import SPACES, Row
from instances.files.tables.headers import meaning
from instances.files.tables.numbers import is_number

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


class _Span(NamedTuple):
    """Where a heading stands in its line."""

    start: int
    end: int
    is_read: bool


class Alignment(NamedTuple):
    """The places of the headings over rows whose cells each end where their heading does.

    They show the blank cells in columns that are padded on the left, as by pandas' `to_string`.
    """

    line_length: int
    spans: list[_Span]

    def cells(self, line: str) -> list[str] | None:
        """What stands under each heading; None if the line is not aligned with them."""
        line = line.rstrip("\n")
        if len(line) != self.line_length or is_comment(line):
            return None
        cells = []
        for start, end, is_read in self.spans:
            cell = "" if line[end : end + 1].strip() else line[:end].rpartition(" ")[2]
            if is_read and line[start:end].strip() and not is_number(cell):
                return None
            cells.append(cell)
        return cells

    def with_blanks(
        self, rows: Iterable[Row], lines: Iterable[str], label_cells: int
    ) -> Iterator[Row]:
        """The rows that were split from these lines, with an empty cell for each blank."""
        for (number, words), line in zip(rows, lines, strict=True):
            cells = self.cells(line)
            if not cells or all(cells):
                yield number, words
            elif " " in line[: self.spans[0].end]:  # a label, and not a wide first cell
                yield number, [*words[:label_cells], *cells]
            else:
                yield number, cells


def alignment_of(header_line: str, headings: list[str], sample: list[str]) -> Alignment | None:
    """The alignment of a table, if all of its first lines keep to it."""
    spans = []
    end = 0
    for heading in headings:
        start = header_line.find(heading, end)
        if start < 0:
            return None
        end = start + len(heading)
        spans.append(_Span(start=start, end=end, is_read=meaning(heading) is not None))
    alignment = Alignment(len(header_line.rstrip("\n")), spans)
    return alignment if all(map(alignment.cells, sample)) else None
