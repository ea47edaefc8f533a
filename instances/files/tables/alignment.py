"""Finds the blank cells in columns that are padded on the left, as pandas' `to_string` does."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from instances.files.tables.fillers import is_comment
from instances.files.tables.grid import Row
from instances.files.tables.headers import meaning
from instances.files.tables.numbers import is_number


class _Span(NamedTuple):
    """Where a heading stands in its line."""

    start: int
    end: int
    is_read: bool


class Alignment(NamedTuple):
    """The places of the headings over rows whose cells each end where their heading does."""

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
            if cells and not all(cells):
                has_label = " " in line[: self.spans[0].end]  # else it is a wide first cell
                yield number, [*words[:label_cells], *cells] if has_label else cells
            else:
                yield number, words


def alignment_of(header_line: str, headings: list[str], sample: list[str]) -> Alignment | None:
    """The alignment of a table, if all of its first lines keep to it."""
    spans = []
    end = 0
    for heading in headings:
        start = header_line.find(heading, end)
        if start < 0:
            return None
        end = start + len(heading)
        spans.append(_Span(start, end, meaning(heading) is not None))
    alignment = Alignment(len(header_line.rstrip("\n")), spans)
    return alignment if all(map(alignment.cells, sample)) else None
