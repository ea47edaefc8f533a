"""The parts of a numeric cell, so that a column's values and margins can each line up."""

import itertools
import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from benchmarks.reports.tables.cells import Cell, Table
from benchmarks.reports.tables.columns import PARTIAL_MARK, UNPROVED_MARK
from benchmarks.wording import CHARGED_MARK, TIME_OUT_MARK

_PLUS_MINUS = " ± "
_MARKS = re.compile(
    rf"[{PARTIAL_MARK}{UNPROVED_MARK}{CHARGED_MARK}]*( \([\d,]+\))?{TIME_OUT_MARK}?$"
)


class Figures(NamedTuple):
    """As in `3.46`, `0.23` and `‡`. The last two may be empty. A count, as ` (3)`, is a mark."""

    value: str
    margin: str
    marks: str

    def __str__(self) -> str:
        if self.margin:
            return f"{self.value}{_PLUS_MINUS}{self.margin}{self.marks}"
        return self.value + self.marks


def figures_of(text: str) -> Figures:
    """A numeric cell's text in its parts."""
    unmarked = _MARKS.sub("", text)
    value, _, margin = unmarked.partition(_PLUS_MINUS)
    return Figures(value, margin, text[len(unmarked) :])


def widest(texts: list[str], width: Callable[[str], float]) -> Figures:
    """The widest of each part of a column's cells."""
    parts = zip(*map(figures_of, texts), strict=True)
    return Figures(*(max(each, key=width) for each in parts))


def longest_figures(table: Table) -> dict[int, Figures]:
    """For the position of each numeric column, its parts with the most characters."""
    return {
        position: widest([row[position].text for row in table.rows()], len)
        for position, is_text in enumerate(table.is_text)
        if not is_text
    }


def pad_numbers(table: Table) -> Table:
    """A table whose numbers line up when set flush right in a fixed-width font."""
    longest = longest_figures(table)
    sections = [[list(row) for row in rows] for rows in table.sections]
    for row in itertools.chain(*sections):
        for position, figures in longest.items():
            row[position] = _pad_cell(row[position], figures)
    headings = list(table.headings)
    for position, figures in longest.items():
        if figures.marks and not figures.margin:  # over the values, as far as the column has room
            room = max(len(str(figures)) - len(headings[position]), 0)
            headings[position] += " " * min(len(figures.marks), room)
    return replace(table, headings=headings, sections=sections)


def _pad_cell(cell: Cell, longest: Figures) -> Cell:
    figures = figures_of(cell.text)
    if figures.margin:
        figures = figures._replace(margin=figures.margin.rjust(len(longest.margin)))
    length = len(str(longest._replace(value=figures.value)))
    return cell._replace(text=str(figures).ljust(length))
