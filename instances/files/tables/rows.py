"""Picks out the rows that hold data. A row with numbers where the data's are is never dropped."""

import itertools
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from instances.diagnostics import InputError, shown
from instances.files.headings import OPTIONAL_ROLES
from instances.files.reading import Column, Reading
from instances.files.tables.grid import ROW_LABELS, SPACES, Cells, Grid, Row, cell_at, filled_length
from instances.files.tables.numbers import is_number
from instances.files.unread import could_count
from instances.problem import MAX_CHANNELS

_SAMPLE_ROWS = 200
# A spreadsheet's errors are no comments: #REF!, #N/A, and the same in other languages.
_ERROR = r"[¡¿]?[^\W\da-z]+(?:/0)?[!?]|(?:[^\W\da-z]/[^\W\da-z]|NV)\b"
_COMMENT = re.compile(rf"\s*(?:[!%]|#(?!{_ERROR}))")
_BLOCK_MARK = re.compile(r"(?i)\s*(BEGIN|END)(?![^\s_])")
_SUMMARIES = {"total", "sum", "mean", "average", "median"}
_RULE_MARKS = " \t\xa0-_=+:|`"


class Body(NamedTuple):
    """The numbers of the rows that hold data, and their cells by the column's name."""

    rows: list[int]
    cells: dict[str, list[object]]

    def place(self, _draw: int, position: int) -> str:
        """Where a row of data stands in its file."""
        return f"row {self.rows[position]}"

    def counting(self, unread: Iterable[str], reading: Reading) -> list[str]:
        """Those of some columns that could change the result."""
        names = [name for name in unread if name != ROW_LABELS]
        return [name for name in names if could_count(name, self.cells[name], reading)]


def is_comment(cell: object) -> bool:
    """Whether a cell starts with a comment's mark."""
    return isinstance(cell, str) and _COMMENT.match(cell) is not None


def body_of(grid: Grid, found: Mapping[str, Column]) -> Body:
    """The cells under the headings, given the columns that are read."""
    names = grid.names
    roles = {names.index(each.name): role for role, each in found.items()}
    for number, cells in grid.above:
        numbers = sum(is_number(cell_at(cells, place)) for place in roles)
        are_all_numbers = sum(map(is_number, cells)) == len(cells) > 1
        fits = numbers >= (min(len(roles), 2) or 1) and not is_comment(cells[0])
        if fits or are_all_numbers:
            raise InputError(
                f"row {number} has numbers as the data does, but stands above the header; save the "
                "one table that you mean alone, or start the row with #"
            )
    body = Body(rows=[], cells={name: [] for name in names})
    for number, cells in _data_rows(grid, roles):
        if len(body.rows) == MAX_CHANNELS:
            raise InputError(f"there are more channels than the limit of {MAX_CHANNELS:,}")
        body.rows.append(number)
        whole = cells if len(cells) == len(names) else _fitted(number, cells, grid, roles)
        for column, cell in zip(body.cells.values(), whole, strict=True):
            column.append(cell)
    return body


def _data_rows(grid: Grid, roles: dict[int, str]) -> Iterator[Row]:
    """The rows without empty ones, rules, comments, and an instrument's BEGIN and END."""
    has_started = False
    has_ended = False
    rows = iter(grid.rows)
    sample = list(itertools.islice(rows, _SAMPLE_ROWS))
    are_labels_marked = all(is_comment(cells[0]) for _, cells in sample if _has_data(cells, roles))
    for number, cells in itertools.chain(sample, rows):
        if all(cell is None or not str(cell).strip(_RULE_MARKS) for cell in cells):
            continue
        if is_comment(cells[0]):
            if 0 in roles or not _has_data(cells, roles, is_spaced=grid.delimiter == SPACES):
                continue
            if not are_labels_marked:  # as #1, #2 and #3 are
                raise InputError(
                    f"row {number} has numbers where the data's are, but {shown(cells[0])} starts "
                    "as a comment does; delete the row, or its mark"
                )
        if _BLOCK_MARK.match(str(cells[0])) and not _has_data(cells, roles):
            has_ended = has_started
            continue
        if has_ended:
            raise InputError(
                f"row {number} follows the END of a block of data; save the one block that you "
                "mean alone"
            )
        if str(cells[0]).strip(" :").lower() in _SUMMARIES:
            raise InputError(f"row {number}, {shown(cells[0])}, sums up the others; delete it")
        has_started = True
        yield number, cells


def _has_data(cells: Cells, roles: dict[int, str], *, is_spaced: bool = False) -> bool:
    if is_spaced:  # where a label of several words shifts the numbers
        return sum(map(is_number, cells)) >= max(len(roles), 1)
    return any(is_number(cell_at(cells, place)) for place in roles or range(len(cells)))


def _fitted(number: int, cells: Cells, grid: Grid, roles: dict[int, str]) -> Cells:
    """A row with as many cells as there are headings, unless some may have slipped."""
    width = len(grid.headings)
    if len(cells) > width and (is_comment(cells[width]) or filled_length(cells) <= width):
        return cells[:width]
    if len(cells) < width and (grid.delimiter != SPACES or _may_lack_last(cells, width, roles)):
        return [*cells, *[None] * (width - len(cells))]
    way_out = "give each column a heading, and row labels too"
    if grid.delimiter == ",":
        way_out = f"with decimal commas, separate the cells by semicolons; else {way_out}"
    if grid.delimiter == SPACES:
        way_out = f"separate the cells by commas; or fill in each, and {way_out}"
    found = filled_length(cells)
    raise InputError(f"row {number} has {found} cells under {width} headings; {way_out}")


def _may_lack_last(cells: Cells, width: int, roles: dict[int, str]) -> bool:
    """Whether only the last cell can be the one that a row between spaces lacks."""
    optional = [each for at, each in enumerate(cells) if roles.get(at, "limit") in OPTIONAL_ROLES]
    is_last_optional = len(cells) == width - 1 and roles.get(len(cells)) in OPTIONAL_ROLES
    return is_last_optional and not any(map(is_number, optional))
