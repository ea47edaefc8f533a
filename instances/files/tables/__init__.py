"""Channel tables as people save them: from a grid of cells to an instance.

`plain_text`, `workbook` and `frames` make the grid. `headers` finds its columns, `rows` their
cells, and `values` what the cells mean.
"""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

from instances.diagnostics import ChannelError, InputError, InputWarning, located, numbered, tell
from instances.fields import FIELDS, FLAGS, LINK_KEYS
from instances.files.tables.assumptions import assumptions, doubts
from instances.files.tables.fillers import with_units_row
from instances.files.tables.grid import Grid
from instances.files.tables.headers import OPTIONAL_ROLES, Column, columns_of
from instances.files.tables.numbers import decimal_mark
from instances.files.tables.rows import Body, body_of
from instances.files.tables.values import center_digits, missing_notes, values_by_role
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


def from_grid(grid: Grid, name: str, settings: dict[str, Any]) -> tuple[Instance, list[str]]:
    """The instance in a table, and what had to be assumed. Tells what it left out or adjusted."""
    grid = with_units_row(grid)
    with located(f"row {grid.header_row}"):
        columns = columns_of(grid.headings, has_raw_gains=settings.get("mean_gain_db") is not None)
    body = body_of(grid, columns)
    mark = decimal_mark(itertools.chain(*body.cells.values()), grid.delimiter)
    try:
        instance, notes = _instance(body, columns, mark, {"name": name} | settings)
    except ChannelError as error:
        raise _error_by_row(error, body.rows) from None
    for note in body.notes + notes:
        tell(_note_by_row(note, body.rows))
    for doubt in doubts(grid.headings, columns):
        tell(doubt)
    return instance, assumptions(grid, columns, settings, instance)


def _instance(
    body: Body, columns: dict[str, Column], mark: str, settings: dict[str, Any]
) -> tuple[Instance, list[InputWarning]]:
    values = values_by_role(body, columns, mark)
    check_given(settings, "a table")
    own_limits = values.get("limit", [None] * len(body.rows))
    given = with_own_limits(apply_settings({"gain_db": values["gain"]}, settings), own_limits)
    given |= {"index": values.get("index"), "center_mhz": values.get("center")}
    given = with_own_noise(given, values)
    digits = None
    if "center" in columns:
        digits = partial(center_digits, columns["center"].unit, body.cells["center"], mark)
    given, notes = with_checked_channels(given, digits)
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


def with_checked_channels(
    given: dict[str, Any], digits: Callable[[], Digits] | None
) -> tuple[dict[str, Any], list[InputWarning]]:
    """Arguments for `Instance`, checked while it is still known how the centres were written."""
    width = checked_number("channel_width_mhz", given.get("channel_width_mhz", PAPER_WIDTH_MHZ))
    columns, notes = checked_columns(given, width, digits)
    if given["center_mhz"] is None:
        del columns["center_mhz"]
    return given | columns, notes


def check_given(settings: dict[str, Any], holder: str) -> None:
    """Refuse to go on without the settings that have no default."""
    required = [key for key in LINK_KEYS if FIELDS[key].default is None]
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
    return InputWarning(f"{note} ({where})")
