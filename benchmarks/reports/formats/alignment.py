"""Lines up the values, the margins and the marks of a column's cells."""

import itertools
from collections.abc import Callable
from dataclasses import replace

from benchmarks.reports.tables.cells import Table
from benchmarks.reports.tables.columns import Cell


def widest(cells: list[Cell], width: Callable[[str], float]) -> Cell:
    """The widest of each part of a column's cells."""
    return Cell(
        value=max((cell.value for cell in cells), key=width),
        margin=max((cell.margin for cell in cells), key=width),
        marks=max((cell.marks for cell in cells), key=width),
    )


def longest_parts(table: Table) -> dict[int, Cell]:
    """For the position of each numeric column, its parts with the most characters."""
    return {
        position: widest([row[position] for row in table.rows()], len)
        for position, is_text in enumerate(table.is_text)
        if not is_text
    }


def pad_numbers(table: Table) -> Table:
    """A table whose numbers line up when set flush right in a fixed-width font."""
    longest = longest_parts(table)
    sections = [[list(row) for row in rows] for rows in table.sections]
    for row in itertools.chain(*sections):
        for position, parts in longest.items():
            row[position] = _pad_cell(row[position], parts)
    headings = list(table.headings)
    for position, parts in longest.items():
        if parts.marks and not parts.margin:  # over the values, as far as the column has room
            room = max(len(parts.text) - len(headings[position]), 0)
            headings[position] += " " * min(len(parts.marks), room)
    return replace(table, headings=headings, sections=sections)


def _pad_cell(cell: Cell, longest: Cell) -> Cell:
    if cell.margin:
        cell = cell._replace(margin=cell.margin.rjust(len(longest.margin)))
    return cell.marked(" " * (len(longest.tail) - len(cell.tail)))
