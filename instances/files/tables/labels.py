"""Tells whether rows start with a label that has no heading, as R and pandas write them.

A cell too many may also be a note's second word, a decimal comma or a last column without a
heading. So both readings are tried on the first rows, and labels are taken only where the other
reading fails or the file shows that they are labels.
"""

import itertools
import math
from collections.abc import Sequence

from instances.diagnostics import InputError
from instances.files.tables.grid import SPACES, Formula, Grid, cell_at, filled_length, is_empty
from instances.files.tables.headers import OPTIONAL_ROLES, Column
from instances.files.tables.numbers import is_number, number

Cells = Sequence[object]


def has_row_labels(sample: list[Cells], grid: Grid, columns: dict[str, Column]) -> bool:
    """Whether the headings belong one cell to the right of where they stand."""
    width = grid.width
    if any(filled_length(cells) > width for cells in sample):
        return _is_extra_cell_a_label(sample, grid, columns)
    if could_have_row_labels(sample, grid, columns) or grid.sets_first_cell_apart:
        return _has_labels_and_empty_last_column(sample, grid, columns)
    return False


def could_have_row_labels(sample: list[Cells], grid: Grid, columns: dict[str, Column]) -> bool:
    """Whether a delimiter that ends each row could as well stand before an empty last column."""
    return grid.has_spare_delimiter and _most_fit(sample, columns, shift=1)


def fits(cells: Cells, columns: dict[str, Column], shift: int) -> bool:
    """Whether a row could be a channel, if each column lay `shift` cells right of its heading."""
    return all(_suits(cell_at(cells, each.place + shift), each) for each in columns.values())


def _is_extra_cell_a_label(sample: list[Cells], grid: Grid, columns: dict[str, Column]) -> bool:
    labels = _first_cells(sample, grid)
    fits_shifted = _most_fit(sample, columns, shift=1)
    fits_in_place = _most_fit(sample, columns, shift=0)
    if grid.sets_first_cell_apart:
        return fits_shifted or not fits_in_place
    if not fits_shifted:
        return False
    if _may_have_decimal_commas(sample, grid):
        return are_row_numbers(labels) and not fits_in_place
    if not fits_in_place:
        return True
    return are_row_numbers(labels) and _rise_when_shifted(sample, columns)


def _has_labels_and_empty_last_column(
    sample: list[Cells], grid: Grid, columns: dict[str, Column]
) -> bool:
    """Whether rows no longer than the header have labels, and nothing in the last column."""
    if not _most_fit(sample, columns, shift=1):
        return False
    if grid.sets_first_cell_apart and grid.has_spare_delimiter:
        return True
    labels = _first_cells(sample, grid)
    look_like_labels = are_row_numbers(labels) or not any(map(is_number, labels))
    if not _most_fit(sample, columns, shift=0):
        return look_like_labels
    is_suspect = are_row_numbers(labels)
    if grid.delimiter == SPACES:  # a space at the end of a line says less than a comma
        is_suspect = is_suspect and _rise_when_shifted(sample, columns)
    if grid.sets_first_cell_apart or is_suspect:
        raise InputError(
            f"row {grid.header_row}: the first heading could belong to the first cell of each row "
            "or, if that is a row label, to the second; give each column a heading, and lay out "
            "the header like the rows"
        )
    return False


def _most_fit(sample: list[Cells], columns: dict[str, Column], shift: int) -> bool:
    """Whether half of the rows fit, so that one typing error does not decide for the others."""
    fitting = sum(1 for cells in sample if fits(cells, columns, shift))
    return fitting > 0 and 2 * fitting >= len(sample)


def _suits(cell: object, column: Column) -> bool:
    if is_empty(cell):
        return column.role in OPTIONAL_ROLES
    if isinstance(cell, Formula):
        return True
    value = _value(cell, column)
    if value is None:
        return False
    if math.isnan(value):
        return True
    if column.role == "index":
        return value.is_integer()
    if column.role != "gain":
        return True
    if column.unit == "linear":
        return value >= 0 and (column.is_raw or value < 1)
    return column.is_raw or value < 0


def _value(cell: object, column: Column) -> float | None:
    try:
        return number(cell, column.unit, ".")
    except InputError:
        return None


def _first_cells(sample: list[Cells], grid: Grid) -> list[object]:
    """The cells under the first heading; a sheet's table need not start in column A."""
    place = next(at for at, heading in enumerate(grid.headings) if not is_empty(heading))
    return [cell_at(cells, place) for cells in sample]


def are_row_numbers(labels: list[object]) -> bool:
    """Whether they count from 0, as in pandas, or from 1, as in R."""
    texts = [str(label).strip() for label in labels]
    counts = [str(count) for count in range(len(labels) + 1)]
    return texts in (counts[:-1], counts[1:])


def _may_have_decimal_commas(sample: list[Cells], grid: Grid) -> bool:
    if grid.delimiter != "," or not all(map(is_number, _first_cells(sample, grid))):
        return False
    return not any("." in str(cell) and is_number(cell) for cells in sample for cell in cells)


def _rise_when_shifted(sample: list[Cells], columns: dict[str, Column]) -> bool:
    """Whether the indexes and centres would be in order, which gains rarely are."""
    positions = [column for column in columns.values() if column.role in ("index", "center")]
    for column in positions:
        found = (_value(cell_at(cells, column.place + 1), column) for cells in sample)
        values = [value for value in found if value is not None]
        if len(values) < 2 or any(low > high for low, high in itertools.pairwise(values)):
            return False
    return True
