"""Lines up the values of a column's cells."""

from dataclasses import replace

from benchmarks.reports.tables.cells import Table
from benchmarks.reports.tables.columns import Cell


def pad_numbers(table: Table) -> Table:
    """A table whose numbers line up when set flush right in a fixed-width font."""
    lengths = [max(len(cell.tail) for cell in cells) for cells in zip(*table.rows(), strict=True)]

    def padded(cell: Cell, length: int) -> Cell:
        return cell._replace(tail=cell.tail.ljust(length))

    sections = [[list(map(padded, row, lengths)) for row in rows] for rows in table.sections]
    return replace(table, sections=sections)
