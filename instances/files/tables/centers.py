"""A file's centres: in the unit that is stated or else in MHz, or from its channel numbers."""

from collections.abc import Callable
from typing import Any

import numpy as np

from instances.diagnostics import Assumption, ChannelError, InputError, InputWarning, shown, unknown
from instances.problem import PAPER_WIDTH_MHZ, Digits, checked_columns, checked_number

_UNITS = ("hz", "khz", "mhz", "ghz")
_MOST_WIDTHS_APART = 500  # the nearest two; from about 1,000 on, a smaller unit would fit as well
STATE_THE_UNIT = "give center_unit (--center-unit) as hz, khz, mhz or ghz"


def unit_of_centers(name: str, own_unit: str, given: object) -> str:
    """The unit as `center_unit` or the centres' name states it; empty if neither does."""
    if given is None:
        return own_unit
    unit = str(given).lower()
    if unit not in _UNITS:
        raise InputError(unknown("center_unit", str(given), _UNITS))
    if own_unit not in ("", unit):
        raise InputError(f"{shown(name)} names another unit than center_unit {unit}; correct one")
    return unit


def on_raster(given: dict[str, Any], raster_mhz: object) -> dict[str, Any]:
    """Arguments for `Instance` that have indexes, with centres that far from one to the next."""
    if raster_mhz is None:
        return given
    step_mhz = checked_number("raster_mhz", raster_mhz)
    return given | {"center_mhz": np.multiply(given["index"], step_mhz)}


def with_checked_channels(
    given: dict[str, Any], digits: Callable[[], Digits] | None, unitless: str = ""
) -> tuple[dict[str, Any], list[InputWarning]]:
    """Arguments for `Instance`, checked while it is still known how the centres were written.

    `unitless` is the name of centres whose unit nothing states.
    """
    width = checked_number("channel_width_mhz", given.get("channel_width_mhz", PAPER_WIDTH_MHZ))
    widths_apart = _least_distance(given["center_mhz"]) / width if unitless else 1.0
    if widths_apart > _MOST_WIDTHS_APART:
        raise InputError(
            f"{shown(unitless)} has no unit, and centres {widths_apart * width:,.8g} MHz apart do "
            f"not fit a channel width of {width:.8g} MHz; {STATE_THE_UNIT}"
        )
    try:
        columns, notes = checked_columns(given, width, digits)
    except ChannelError as error:
        if not widths_apart < 1:
            raise
        way_out = f"{shown(unitless)} has no unit, so if it is not in MHz, {STATE_THE_UNIT}"
        raise ChannelError(f"{error}; {way_out}", *error.positions) from None
    if given["center_mhz"] is None:
        del columns["center_mhz"]
    if unitless:
        way_out = "state it with center_unit (--center-unit)"
        notes.append(Assumption.of(f"{shown(unitless)} in MHz", way_out))
    return given | columns, notes


def _least_distance(centers: Any) -> float:
    """The distance between the nearest two different centres; NaN if there are no two."""
    values = np.array(centers, np.float64)
    distances = np.diff(np.unique(values[np.isfinite(values)]))
    return float(distances.min()) if distances.size else np.nan
