"""Finds a table's header among its first rows, and joins a row of units to it."""

import itertools
import re
from collections.abc import Sequence

from instances.diagnostics import InputError, shown
from instances.files.headings import unit_in
from instances.files.tables.grid import MAX_COLUMNS, SPACES, Cells, Grid, RoleOf, filled_length
from instances.files.tables.numbers import is_number

TITLE_ROWS = 200
NO_HEADER = (
    f"no header in the first {TITLE_ROWS} rows; add a row that says what each column holds, such "
    "as 'center_mhz,gain_db' for channels or 'snr_db,bits_per_hz' for levels"
)
_UNIT = re.compile(r"(?i)[(\[]?(dbm?|[kmg]?hz|m?w|linear|deg|°|dbm/\w*hz|b(its?/s|ps|/s)/hz)[)\]]?")


def known_roles(cells: Cells, role_of: RoleOf) -> int:
    """How much a row looks like a header: the number of different roles that it names."""
    return len(
        {role_of(cell) for cell in cells[:MAX_COLUMNS] if isinstance(cell, str)} - {"", "skipped"}
    )


def header_place(
    rows: Sequence[Cells], role_of: RoleOf, comments: Sequence[bool] = ()
) -> int | None:
    """Which row is the header: one that names two roles, or else one with data right under it."""
    ranks = {}
    is_over_data = False
    for place, cells in reversed(list(enumerate(rows))):
        has_numbers = any(map(is_number, cells[:MAX_COLUMNS]))
        known = known_roles(cells, role_of)
        length = filled_length(cells)
        if known > 1 or (length and not has_numbers and (known or is_over_data)):
            is_comment = bool(comments) and comments[place]  # NumPy writes the header as one
            ranks[place] = known > 1 and not is_comment, known > 1, is_over_data, known, length
        if re.search(r"\w", "".join(str(cell or "") for cell in cells)) and not _are_units(cells):
            is_over_data = has_numbers
    return max(sorted(ranks), key=ranks.__getitem__, default=None)


def with_units_row(grid: Grid) -> Grid:
    """The grid with a row of units, if one stands under the header, moved into the headings."""
    rows = iter(grid.rows)
    first = next(rows, (0, ()))
    units = ["" if cell is None else str(cell).strip() for cell in first[1]]
    # Between spaces, nothing would show which headings have none.
    if not _are_units(units) or (grid.delimiter == SPACES and len(units) != len(grid.headings)):
        return grid._replace(rows=itertools.chain([first], rows))
    pairs = itertools.zip_longest(grid.headings, units, fillvalue="")
    return grid._replace(headings=list(itertools.starmap(_with_unit, pairs)), rows=rows)


def _are_units(cells: Cells) -> bool:
    has_unit = any(_UNIT.fullmatch(str(cell).strip()) for cell in cells[:MAX_COLUMNS])
    return has_unit and not any(map(is_number, cells))


def _with_unit(heading: str, unit: str) -> str:
    """The two together, unless the heading has a unit of its own, which must then be the same."""
    if not unit.strip("()[]-"):
        return heading
    if not unit_in(heading):
        return f"{heading} {unit}".strip()
    if unit_in(f" {unit}") != unit_in(heading):
        raise InputError(f"{shown(heading)} has the unit {shown(unit)} under it; correct one")
    return heading
