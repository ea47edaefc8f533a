"""Channel tables as people save them: from a grid of cells to an instance."""

import itertools
import math
import re
from collections.abc import Sequence
from typing import Any

from instances.errors import ChannelError, InputError, located, shown
from instances.files.tables.grid import SPACES, Grid
from instances.files.tables.headers import Column, columns_of
from instances.files.tables.numbers import decimal_mark, number
from instances.limits import MAX_CHANNELS
from instances.problem import PAPER_WIDTH_MHZ, THERMAL_NOISE_DBM_PER_HZ, Instance
from instances.radio import PAPER_RADIO
from instances.settings import RADIO_KEYS, arguments, with_own_limits

_HIGHEST_CENTER_MHZ = 400_000
_HZ = {"hz": 1, "khz": 1e3, "ghz": 1e9}
_COMMENT = re.compile(r"\s*[#%](?!N/A|[A-Z/0]+[!?])")  # but not a spreadsheet's #N/A or #REF!
_UNIT = re.compile(r"(?i)[(\[]?(dbm?|[kmg]?hz|m?w|linear|-|)[)\]]?")


def from_grid(grid: Grid, name: str, settings: dict[str, Any]) -> tuple[Instance, list[str]]:
    """The instance in a table, and a note on each thing that had to be assumed."""
    grid = _with_units_row(grid)
    with located(f"row {grid.header_row}"):
        columns = columns_of(grid.headings)
    rows, cells = _cells(grid, columns)
    mark = decimal_mark(itertools.chain(*cells.values()), grid.delimiter)
    values = {role: _values(columns[role], rows, cells[role], mark) for role in columns}
    _check_given(settings)
    base = {"name": name, "gain_db": values["gain"]}
    given = arguments(
        base | {"index": values.get("index"), "center_mhz": values.get("center")}, settings
    )
    try:
        instance = Instance(**with_own_limits(given, values.get("limit") or [None] * len(rows)))
    except ChannelError as error:
        here, *others = [rows[position] for position in error.positions]
        raise InputError(
            f"row {here}: {error}" + "".join(f" (see row {n})" for n in others)
        ) from None
    return instance, _assumptions(grid, columns, settings)


def _check_given(settings: dict[str, Any]) -> None:
    flags = {"demand_mbps": "--demand", "front_ends": "--front-ends"}
    missing = [f"{key} ({flag})" for key, flag in flags.items() if key not in settings]
    if missing:
        raise InputError(f"a table holds only channels, so also give {' and '.join(missing)}")


def _with_units_row(grid: Grid) -> Grid:
    """The grid with a row of units, if one stands under the header, moved into the headings."""
    rows = iter(grid.rows)
    first = list(itertools.islice(rows, 1))
    units = [str(cell or "").strip() for _, cells in first for cell in cells]
    if grid.delimiter == SPACES or not any(units) or not all(map(_UNIT.fullmatch, units)):
        return grid._replace(rows=itertools.chain(first, rows))
    pairs = itertools.zip_longest(grid.headings, units, fillvalue="")
    headings = [name if unit.lower() in name.lower() else f"{name} {unit}" for name, unit in pairs]
    return grid._replace(headings=headings, rows=rows)


def _cells(grid: Grid, columns: dict[str, Column]) -> tuple[list[int], dict[str, list[object]]]:
    """The numbers of the rows that hold a channel, and their cells by role."""
    rows: list[int] = []
    cells: dict[str, list[object]] = {role: [] for role in columns}
    places = [(cells[role], column.place) for role, column in columns.items()]
    starts_with_number = any(column.place == 0 for column in columns.values())
    for row_number, row in grid.rows:
        if _is_filler(row, starts_with_number):
            continue
        if len(row) != len(grid.headings) and grid.delimiter:
            _check_width(grid, columns, row_number, row)
        if len(rows) == MAX_CHANNELS:
            raise InputError(f"there are more channels than the limit of {MAX_CHANNELS:,}")
        rows.append(row_number)
        for column, place in places:
            column.append(row[place] if place < len(row) else None)
    return rows, cells


def _is_filler(row: Sequence[object], starts_with_number: bool) -> bool:
    """Whether a row is empty, a rule such as `---+---`, or a comment."""
    filled = [cell for cell in row if cell is not None and str(cell).strip(" \t\xa0-=+:|`")]
    if not filled or not (isinstance(row[0], str) and _COMMENT.match(row[0])):
        return not filled
    # Under a heading that we do not read, "#1" may well be the label of a channel.
    return starts_with_number or len(filled) == 1 or row[0].split()[0] in ("#", "%")


def _check_width(grid: Grid, columns: dict[str, Column], at: int, row: Sequence[object]) -> None:
    """Refuse a row whose cells may have slipped into the wrong columns."""
    width, last = len(grid.headings), max(column.place for column in columns.values())
    if grid.delimiter == SPACES:
        # Words of a note may follow our columns, and a last limit may be left out.
        ends_early = "limit" in columns and len(row) == columns["limit"].place == width - 1
        if ends_early or (last < width - 1 and len(row) > width) or (last < len(row) < width):
            return
    elif not any(str(cell).strip() for cell in row[width:]):
        return
    hint = (
        "; with decimal commas, separate the cells by semicolons" if grid.delimiter == "," else ""
    )
    raise InputError(f"row {at} has {len(row)} cells under {width} headings{hint}")


def _values(column: Column, rows: list[int], cells: list[object], mark: str) -> list[Any]:
    values = []
    for row, cell in zip(rows, cells, strict=True):
        try:
            values.append(_converted(column, number(cell, column.unit, mark)))
        except InputError as error:
            raise InputError(f"row {row}, {shown(column.heading)}: {error}") from None
    return values


def _converted(column: Column, value: float | None) -> float | None:
    """A value in the instance's unit, unless it does not look like what its heading says."""
    if column.role == "limit":
        if value is None or column.unit == "mw":
            return value
        return value * 1000 if column.unit == "w" else 10 ** (min(value, 1000) / 10)
    if value is None:
        raise InputError("the cell is empty; fill it in, or delete the row")
    if column.role == "center":
        center_mhz = value * _HZ[column.unit] / 1e6 if column.unit not in ("", "mhz") else value
        if center_mhz > _HIGHEST_CENTER_MHZ and column.unit in ("", "mhz"):
            raise InputError(
                f"{value:g} looks like Hz or kHz, not MHz; convert it, or name the column "
                "center_hz or center_khz"
            )
        return center_mhz
    return value if column.role == "index" else _gain_db(column, value)


def _gain_db(column: Column, value: float) -> float:
    if column.role == "loss":
        if value < 1:
            raise InputError(
                f"{value:g} is no path loss in dB; if these are gains, name the column gain_db or "
                "gain_linear"
            )
        return -value
    if column.unit == "linear":
        if not 0 < value <= 1:
            raise InputError(
                f"a linear gain lies above 0 and up to 1, and {value:g} does not; if these are in "
                "dB, name the column gain_db or path_loss_db"
            )
        return 10 * math.log10(value)
    if value > 0:
        raise InputError(
            f"a gain of {value:g} dB is positive; name the column path_loss_db if these are "
            "losses, or gain_linear if they are ratios"
        )
    return value


def _assumptions(grid: Grid, columns: dict[str, Column], settings: dict[str, Any]) -> list[str]:
    defaults = {
        "channel_width_mhz": f"a channel width of {PAPER_WIDTH_MHZ:g} MHz",
        "noise_dbm_per_hz": f"noise of {THERMAL_NOISE_DBM_PER_HZ:g} dBm/Hz",
    }
    notes = [note for key, note in defaults.items() if key not in settings]
    kept = [f"{key} {getattr(PAPER_RADIO, key):g}" for key in RADIO_KEYS if key not in settings]
    if kept and "radio" not in settings:
        notes.append("the paper's radio" + (f" for {', '.join(kept)}" if len(kept) < 5 else ""))
    if "center" in columns and not columns["center"].unit:
        notes.append(f"{shown(columns['center'].heading)} in MHz")
    used = {column.place for column in columns.values()}
    unread = [name.strip() for at, name in enumerate(grid.headings) if at not in used]
    if any(unread):
        notes.append(f"no use for the columns {shown([name for name in unread if name])}")
    return notes
