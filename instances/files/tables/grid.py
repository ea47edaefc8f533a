"""A table as rows of cells, whether it came from text, a workbook or a DataFrame."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

Row = tuple[int, Sequence[object]]
"""A row's number as the user's program shows it, and its cells."""

SPACES = " "
MASKED = object()
"""The cell for an entry that a NumPy mask hides."""

TITLE_ROWS = 200
NO_HEADER = (
    f"no header in the first {TITLE_ROWS} rows; add a row that says what each column holds, such "
    "as 'index,gain_db' or 'center_hz,gain_linear'"
)


class Formula(NamedTuple):
    """The cell for a formula that was never calculated."""

    address: str
    text: str


class Grid(NamedTuple):
    """A table before its cells are read as numbers. Only text has a `delimiter`."""

    header_row: int
    headings: list[str]
    rows: Iterable[Row]
    delimiter: str = ""
    sets_first_cell_apart: bool = False
    """Whether it alone is quoted, or it stands left of the first heading, as a row label does."""
    has_spare_delimiter: bool = False
    """Whether the first rows have room for an empty cell beyond the headings."""
    other_sheets: Mapping[str, Iterable[object]] = {}
    """The cells of each other sheet in its workbook."""

    @property
    def width(self) -> int:
        """The number of columns up to the last that has a heading."""
        return filled_length(self.headings)


def is_empty(cell: object) -> bool:
    """Whether a cell holds nothing but spaces."""
    return cell is None or (isinstance(cell, str) and not cell.strip())


def filled_length(cells: Sequence[object]) -> int:
    """The number of cells up to the last that is not empty."""
    length = len(cells)
    while length and is_empty(cells[length - 1]):
        length -= 1
    return length


def cell_at(cells: Sequence[object], place: int) -> object:
    """A cell of a row that may end early."""
    return cells[place] if place < len(cells) else None
