"""A column's cells in the instance's units, unless they do not look like what the heading says."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from instances.diagnostics import InputError, InputWarning, shown
from instances.files.tables.centers import STATE_THE_UNIT
from instances.files.tables.grid import MASKED, is_empty
from instances.files.tables.headers import OPTIONAL_ROLES, Column
from instances.files.tables.numbers import number, plain_text
from instances.files.tables.rows import Body
from instances.problem import NULL_GAIN_DB, Digits, digits_of

_HIGHEST_CENTER_MHZ = 400_000
_BEYOND_ANY_CENTER = 1e18
_HZ = {"hz": 1, "khz": 1e3, "mhz": 1e6, "": 1e6, "ghz": 1e9}
_IF_NORMALISED = "normalised gains need the path loss put back, as by mean_gain_db (--mean-gain)"

Converter = Callable[[float, str], float]


def values_by_role(body: Body, columns: dict[str, Column], mark: str) -> dict[str, list[Any]]:
    """Each column's values. A null subcarrier has a gain of -inf, and needs no other value."""
    gains = _values(columns["gain"], body.rows, body.cells["gain"], mark, set())
    null_rows = {row for row, gain in zip(body.rows, gains, strict=True) if gain == NULL_GAIN_DB}
    values = {"gain": gains}
    for role, column in columns.items():
        if role != "gain":
            values[role] = _values(column, body.rows, body.cells[role], mark, null_rows)
    return values


def missing_notes(role: str, cells: list[object], values: list[float | None]) -> list[InputWarning]:
    """A note on the values that were taken for empty cells, though they held something."""
    positions = [
        position
        for position, (cell, value) in enumerate(zip(cells, values, strict=True))
        if value is None and not is_empty(cell) and cell == cell  # NaN is pandas' empty cell
    ]
    if not positions:
        return []
    return [
        InputWarning(f"a channel whose {role} is NA, NaN or masked has none of its own", positions)
    ]


def center_digits(unit: str, cells: list[object], mark: str) -> Digits:
    """How finely the centres were written."""
    return digits_of(_finite_texts(unit, cells, mark), _HZ[unit] / 1e6)


def _finite_texts(unit: str, cells: list[object], mark: str) -> Iterator[str]:
    for cell in cells:
        try:
            value = number(cell, unit, mark)
        except InputError:  # in the row of a null subcarrier
            continue
        if value is None or not abs(value) < _BEYOND_ANY_CENTER:
            continue
        yield plain_text(cell, unit, mark) if isinstance(cell, str) else repr(value)


def _values(
    column: Column, rows: list[int], cells: list[object], mark: str, excused: set[int]
) -> list[float | None]:
    is_raw_gain = column.role == "gain" and column.is_raw
    convert = _raw_gain_db if is_raw_gain else CONVERTERS[column.role]
    values = []
    for row, cell in zip(rows, cells, strict=True):
        try:
            value = number(cell, column.unit, mark)
            if value is None or math.isnan(value):
                values.append(_in_place_of_missing(column, cell, value))
            else:
                values.append(convert(value, column.unit))
        except InputError as error:
            if row not in excused:
                raise InputError(f"row {row}, {shown(column.heading)}: {error}") from None
            values.append(math.nan)
    return values


def _in_place_of_missing(column: Column, cell: object, value: float | None) -> float | None:
    if column.role in OPTIONAL_ROLES:
        return None  # R and pandas write NA and NaN for an empty cell
    is_gain = column.role in ("gain", "loss")
    if cell is MASKED and is_gain:
        return NULL_GAIN_DB
    way_out = _way_out_for_missing(column)
    if cell is MASKED:
        raise InputError(f"the cell is masked; {way_out}")
    if value is None:
        raise InputError(f"the cell is empty or NaN; {way_out}")
    raise InputError(f"{shown(cell)} is not a number; {way_out}")


def _way_out_for_missing(column: Column) -> str:
    if column.role == "loss":
        return "fill it in, write inf for a null subcarrier, or delete the row"
    if column.role == "gain":
        null = "0" if column.unit == "linear" else "-inf"
        return f"fill it in, write {null} for a null subcarrier, or delete the row"
    return "fill it in, or delete the row"


def _index(value: float, _unit: str) -> float:
    return value


def _limit_mw(value: float, unit: str) -> float:
    if unit == "mw" or value == math.inf:
        return value
    if unit == "w":
        return value * 1000
    return 10 ** (min(value, 1000) / 10)


def _noise_dbm(value: float, _unit: str) -> float:
    if value >= 0:
        raise InputError(
            f"no receiver hears {value:g} dBm of noise; check its sign and its unit, or leave it "
            "empty or NaN where it was not measured"
        )
    return value


def _center_mhz(value: float, unit: str) -> float:
    if unit not in ("", "mhz"):
        return value * _HZ[unit] / 1e6
    if value > _HIGHEST_CENTER_MHZ:
        raise InputError(
            f"{value:g} looks like Hz or kHz, not MHz; name the column center_hz or center_khz"
            + ("" if unit else f", or {STATE_THE_UNIT}")
        )
    return value


def _gain_db(value: float, unit: str) -> float:
    if unit == "linear":
        return _linear_gain_db(value)
    if value > 0:
        raise InputError(
            f"a gain of {value:g} dB is positive; name the column path_loss_db if these are "
            f"losses, or gain_linear if they are ratios; {_IF_NORMALISED}"
        )
    if value == 0:
        raise InputError(
            f"no radio path has a gain of 0 dB; write -inf for a null subcarrier; {_IF_NORMALISED}"
        )
    return value


def _linear_gain_db(value: float) -> float:
    if value == 0:
        return NULL_GAIN_DB
    if not 0 < value < 1:
        raise InputError(
            f"a linear gain lies from 0 to below 1, and {value:g} does not; if these are in dB, "
            f"name the column gain_db or path_loss_db; {_IF_NORMALISED}"
        )
    return 10 * math.log10(value)


def _loss_as_gain_db(value: float, _unit: str) -> float:
    return -value


def _raw_gain_db(value: float, unit: str) -> float:
    if unit != "linear":
        return value
    if value < 0:
        raise InputError(
            f"a linear gain cannot be negative, as {value:g} is; if these are in dB, name the "
            "column gain_db"
        )
    return NULL_GAIN_DB if value == 0 else 10 * math.log10(value)


CONVERTERS: dict[str, Converter] = {
    "index": _index,
    "center": _center_mhz,
    "gain": _gain_db,
    "loss": _loss_as_gain_db,
    "limit": _limit_mw,
    "noise": _noise_dbm,
    "interference": _noise_dbm,
}
