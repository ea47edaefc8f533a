"""Channel tables as people save them: from a grid of cells to an instance.

`plain_text`, `workbook` and `frames` make the grid. `headers` finds its columns, `rows` their
cells, and `values` what the cells mean.
"""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from instances.diagnostics import (
    ChannelError,
    InputError,
    InputWarning,
    located,
    numbered,
    shown,
    tell,
)
from instances.fields import FIELDS, FLAGS, LINK_KEYS, TABLE_KEYS
from instances.files.gains import check_gains, is_calibrated
from instances.files.tables.assumptions import tell_of_defaults, tell_of_settings
from instances.files.tables.centers import on_raster, unit_of_centers, with_checked_channels
from instances.files.tables.fillers import with_units_row
from instances.files.tables.grid import Grid
from instances.files.tables.headers import (
    GAIN_UNITS,
    OPTIONAL_ROLES,
    Column,
    columns_of,
    plain_spelling,
)
from instances.files.tables.numbers import decimal_mark
from instances.files.tables.rows import Body, body_of
from instances.files.tables.unread import column_names, tell_of_columns, tell_of_sheets
from instances.files.tables.values import center_digits, missing_notes, values_by_role
from instances.files.unread import ignored_among
from instances.problem import (
    PAPER_WIDTH_MHZ,
    Digits,
    Instance,
    apply_settings,
    checked_columns,
    checked_number,
    with_interference,
    with_own_limits,
)


def from_grid(grid: Grid, name: str, settings: dict[str, Any]) -> Instance:
    """The instance in a table. Tells what it assumed, left out or adjusted."""
    grid = with_units_row(grid)
    names = column_names(grid.headings)
    ignored = ignored_among([*names, *grid.other_sheets], settings, plain_spelling)
    with located(f"row {grid.header_row}"):
        kept = ["" if name in ignored else name for name in names]
        columns = columns_of(kept, has_raw_gains=is_calibrated(settings))
    _check_gain_unit(columns["gain"], settings.get("gain_unit"))
    if center := columns.get("center"):
        unit = unit_of_centers(center.heading, center.unit, settings.get("center_unit"))
        columns["center"] = center._replace(unit=unit)
    body = body_of(grid, columns)
    mark = decimal_mark(itertools.chain(*body.cells.values()), grid.delimiter)
    values = values_by_role(body, columns, mark)
    try:
        check_gains(np.array(values["gain"]), _unit_of(columns["gain"]), settings)
    except ChannelError as error:
        row = body.rows[error.positions[0]]
        raise InputError(f"row {row}, {shown(columns['gain'].heading)}: {error}") from None
    try:
        instance, notes = _instance(body, values, columns, mark, {"name": name} | settings)
    except ChannelError as error:
        raise _error_by_row(error, body.rows) from None
    for note in body.notes + notes:
        tell(_note_by_row(note, body.rows))
    tell_of_settings(settings, values.get("limit", []), columns, instance)
    tell_of_defaults(settings, columns, instance)
    unread = {place: cells for place, cells in body.unread.items() if names[place] not in ignored}
    tell_of_columns(grid.headings, unread, mark, settings)
    sheets = {title: cells for title, cells in grid.other_sheets.items() if title not in ignored}
    tell_of_sheets(sheets, len(body.rows))
    return instance


def _unit_of(gain: Column) -> str:
    return GAIN_UNITS[gain.role, gain.unit]


def _check_gain_unit(gain: Column, given: object) -> None:
    if given is not None and str(given).lower() != _unit_of(gain):
        raise InputError(
            f"{shown(gain.heading)} names another unit than gain_unit {given}; correct one"
        )


def _instance(
    body: Body,
    values: dict[str, list[Any]],
    columns: dict[str, Column],
    mark: str,
    settings: dict[str, Any],
) -> tuple[Instance, list[InputWarning]]:
    check_given(settings, "a table")
    own_limits = values.get("limit", [None] * len(body.rows))
    of_link = {key: value for key, value in settings.items() if key not in TABLE_KEYS}
    given = with_own_limits(apply_settings({"gain_db": values["gain"]}, of_link), own_limits)
    given |= {"index": values.get("index"), "center_mhz": values.get("center")}
    given = with_own_noise(given, values)
    if center := columns.get("center"):
        digits = partial(center_digits, center.unit, body.cells["center"], mark)
        given, notes = with_checked_channels(given, digits, "" if center.unit else center.heading)
    else:
        given, notes = with_checked_channels(on_raster(given, settings.get("raster_mhz")), None)
    for role in OPTIONAL_ROLES:
        if role in columns:
            notes += missing_notes(role, body.cells[role], values[role])
    return Instance(**given), notes


def with_own_noise(given: dict[str, Any], values: dict[str, list[Any]]) -> dict[str, Any]:
    """Arguments for `Instance`, with the noise or the interference among some columns by role."""
    if "noise" in values:
        return given | {"noise_dbm": values["noise"]}
    if "interference" in values:
        return with_interference(given, values["interference"])
    return given


def check_given(settings: dict[str, Any], holder: str) -> None:
    """Refuse to go on without the settings that have no default."""
    required = [key for key in LINK_KEYS if FIELDS[key].default is None]
    if settings.get("radios") is not None:
        required.remove("front_ends")
    missing = [f"{key} ({FLAGS[key].name})" for key in required if key not in settings]
    if missing:
        raise InputError(f"{holder} holds only channels, so also give {' and '.join(missing)}")


def _error_by_row(error: ChannelError, rows: list[int]) -> InputError:
    here, *others = [rows[position] for position in error.positions]
    references = "".join(f" (see row {row})" for row in others)
    return InputError(f"row {here}: {error}{references}")


def _note_by_row(note: InputWarning, rows: list[int]) -> InputWarning:
    if not note.positions:
        return note
    where = numbered("row", [rows[position] for position in note.positions])
    return note.reworded(f"{note} ({where})")
