"""Settings: the values of a link that a command, a suite or a caller can set by name."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from instances.compiling import Floats
from instances.diagnostics import InputError, unknown
from instances.fields import FIELDS, RADIO_KEYS, READING_KEYS, SETTINGS, TABLE_KEYS
from instances.problem.equipment import checked_radios
from instances.problem.float_columns import float_column
from instances.problem.radio import PAPER_RADIO, Radio, checked_radio
from instances.problem.ranges import checked_number, checked_value

_SHIFT_DECIMALS = 9  # so that the last bits of a machine's logarithm do not reach the instance
_SUM_DECIMALS = 11  # likewise


def apply_settings(base: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """Arguments for `Instance`: those of `base`, with the settings laid over them."""
    merged = without_replaced(base, settings)
    radio_changes = []
    for key, value in settings.items():
        if key in RADIO_KEYS:
            radio_changes.append((key, checked_number(key, value)))
        elif key in SETTINGS or key in ("name", "radio"):
            merged[key] = value
        elif key in TABLE_KEYS:
            raise InputError(f"{key} goes only with a table or an array file; leave it out")
        elif key in READING_KEYS:
            raise InputError(f"{key} goes only with an .npy, .npz or .mat file; leave it out")
        else:
            raise InputError(unknown("setting", key, (*SETTINGS, *READING_KEYS)))
    mean_gain_db = merged.pop("mean_gain_db", None)
    if mean_gain_db is not None and "gain_db" in merged:
        merged["gain_db"] = _shift_to_mean(merged["gain_db"], mean_gain_db)
    if radio_changes and merged.get("radios") is not None:
        radios = checked_radios(merged["radios"])
        merged["radios"] = [_change_radio(radio, tuple(radio_changes)) for radio in radios]
    elif radio_changes:
        radio = checked_radio(merged.get("radio", PAPER_RADIO))
        merged["radio"] = _change_radio(radio, tuple(radio_changes))
    return merged


def without_replaced(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Some arguments, without those that only made sense with what is about to be changed."""
    replaced: list[str] = []
    if changes.get("radios") is not None:
        replaced += ["radio", "front_ends"]
    if "radio" in changes:
        replaced.append("radios")
    if "mcs" in changes and changes["mcs"] is None:
        replaced.append("mcs_per")
    kept = dict(base)
    for key in replaced:
        kept.pop(key, None)
    return kept


def with_own_limits(given: dict[str, Any], own_mw: list[float | None]) -> dict[str, Any]:
    """The arguments with a power limit per channel: its own if it has one, else the link's."""
    default = checked_value(FIELDS["max_power_mw"], given.get("max_power_mw"))
    return given | {"max_power_mw": [default if limit is None else limit for limit in own_mw]}


def with_interference(given: dict[str, Any], own_dbm: list[float | None]) -> dict[str, Any]:
    """The arguments with each channel's interference, where it has any, added to their N0 · W."""
    density, width_mhz = (
        checked_number(key, given.get(key, FIELDS[key].default))
        for key in ("noise_dbm_per_hz", "channel_width_mhz")
    )
    thermal_mw = width_mhz * 1e6 * 10 ** (density / 10)
    interference_mw = 10 ** (np.array(own_dbm, np.float64) / 10)
    total_dbm = (10 * np.log10(thermal_mw + interference_mw)).round(_SUM_DECIMALS)
    return given | {"noise_dbm": np.where(interference_mw > 0, total_dbm, -math.inf)}


def linear_mean_db(gain_db: Floats) -> float:
    """The mean of finite gains as ratios of powers, in dB."""
    highest = float(gain_db.max())
    with np.errstate(over="ignore", under="ignore"):
        ratios = 10 ** ((gain_db - highest) / 10)
    return highest + 10 * math.log10(ratios.mean())


def _shift_to_mean(gain_db: ArrayLike, mean_gain_db: object) -> Floats:
    """The gains, shifted to a linear mean. Null subcarriers do not count, and faults stay."""
    target = checked_number("mean_gain_db", mean_gain_db)
    gains = float_column("gain_db", gain_db, masked_as=-math.inf)
    finite = gains[np.isfinite(gains)]
    if finite.size == 0:
        return gains
    shift = round(target - linear_mean_db(finite), _SHIFT_DECIMALS)
    with np.errstate(over="ignore"):
        return gains + shift


@lru_cache(maxsize=256)
def _change_radio(radio: Radio, changes: tuple[tuple[str, Any], ...]) -> Radio:
    return replace(radio, **dict(changes))
