"""A table as rows of cells, whether it came from text, a workbook or a DataFrame."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

Cells = Sequence[object]
Row = tuple[int, Cells]
"""A row's number as the user's program shows it, and its cells."""

RoleOf = Callable[[str], str]
"""The role that a cell would have as a heading; empty for none."""

MAX_COLUMNS = 1_000
SPACES = " "
MASKED = object()
"""The cell for an entry that a NumPy mask hides."""

ROW_LABELS = "(row labels)"
"""The heading of a first column that a file shows to be labels, and does not head."""


class Grid(NamedTuple):
    """A table before its cells are read as numbers. Only text has a `delimiter`."""

    headings: list[str]
    rows: Iterable[Row]
    delimiter: str = ""
    above: Sequence[Row] = ()
    """The rows over the header, which pass for a title."""

    @property
    def names(self) -> list[str]:
        """A name for each column. Its place names one without a heading, or with another's."""
        names: dict[str, None] = {}
        for place, heading in enumerate(map(str.strip, self.headings), 1):
            is_own = heading and heading not in names
            names[heading if is_own else f"column {place} {heading}".strip()] = None
        return list(names)


def is_empty(cell: object) -> bool:
    """Whether a cell holds nothing but spaces."""
    return cell is None or (isinstance(cell, str) and not cell.strip())


def filled_length(cells: Cells) -> int:
    """The number of cells up to the last that is not empty."""
    length = len(cells)
    while length and is_empty(cells[length - 1]):
        length -= 1
    return length


def cell_at(cells: Cells, place: int) -> object:
    """A cell of a row that may end early."""
    return cells[place] if place < len(cells) else None
