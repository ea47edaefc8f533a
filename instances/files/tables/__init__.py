"""Channel tables as people save them: from a grid of cells to an instance.

`plain_text`, `workbook` and `frames` make the grid. `headers` finds its columns, `rows` their
cells, and `values` what the cells mean.
"""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

from instances.diagnostics import (
    ChannelError,
    InputError,
    InputWarning,
    Remark,
    located,
    numbered,
    shown,
    tell,
)
from instances.fields import FIELDS, FLAGS, LINK_KEYS
from instances.files.tables.assumptions import tell_of_defaults, tell_of_doubts, tell_of_settings
from instances.files.tables.centers import unit_of_centers, with_checked_channels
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


def from_grid(grid: Grid, name: str, settings: dict[str, Any]) -> Instance:
    """The instance in a table. Tells what it assumed, left out or adjusted."""
    grid = with_units_row(grid)
    with located(f"row {grid.header_row}"):
        columns = columns_of(grid.headings, has_raw_gains=settings.get("mean_gain_db") is not None)
    if center := columns.get("center"):
        unit = unit_of_centers(center.heading, center.unit, settings.get("center_unit"))
        columns["center"] = center._replace(unit=unit)
    body = body_of(grid, columns)
    mark = decimal_mark(itertools.chain(*body.cells.values()), grid.delimiter)
    values = values_by_role(body, columns, mark)
    of_link = {key: value for key, value in settings.items() if key != "center_unit"}
    try:
        instance, notes = _instance(body, values, columns, mark, {"name": name} | of_link)
    except ChannelError as error:
        raise _error_by_row(error, body.rows) from None
    for note in body.notes + notes:
        tell(_note_by_row(note, body.rows))
    tell_of_doubts(grid.headings, columns, settings)
    tell_of_settings(settings, values.get("limit", []), columns, instance)
    tell_of_defaults(settings, columns, instance)
    used = {column.place for column in columns.values()}
    others = [each.strip() for place, each in enumerate(grid.headings) if place not in used]
    if any(others):
        tell(Remark(f"no use for the columns {shown([each for each in others if each])}"))
    return instance


def _instance(
    body: Body,
    values: dict[str, list[Any]],
    columns: dict[str, Column],
    mark: str,
    settings: dict[str, Any],
) -> tuple[Instance, list[InputWarning]]:
    check_given(settings, "a table")
    own_limits = values.get("limit", [None] * len(body.rows))
    given = with_own_limits(apply_settings({"gain_db": values["gain"]}, settings), own_limits)
    given |= {"index": values.get("index"), "center_mhz": values.get("center")}
    given = with_own_noise(given, values)
    if center := columns.get("center"):
        digits = partial(center_digits, center.unit, body.cells["center"], mark)
        given, notes = with_checked_channels(given, digits, "" if center.unit else center.heading)
    else:
        given, notes = with_checked_channels(given, None)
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
