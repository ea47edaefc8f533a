"""Settings: the values of a link that a command, a suite or a caller can set by name."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from instances.diagnostics.errors import InputError, shown, unknown
from instances.problem.calibration import calibrated
from instances.problem.link_limits import checked_limit
from instances.problem.radio import PAPER_RADIO, Radio
from instances.problem.ranges import checked_number

RADIO_KEYS = tuple(vars(PAPER_RADIO))
LINK_KEYS = ("demand_mbps", "front_ends", "channel_width_mhz", "noise_dbm_per_hz", "max_power_mw")
LIMIT_KEYS = ("max_span_mhz", "max_total_power_mw")
KEYS = (*LINK_KEYS, *RADIO_KEYS, *LIMIT_KEYS, "mean_gain_db")
ARRAY_KEYS = ("variable", "channel_axis", "gain_unit", "channel_order", "draw")
"""How to read an array file. They say nothing about the link."""


def arguments(base: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """Arguments for `Instance`: those of `base`, with the settings laid over them."""
    merged = dict(base)
    radio_changes = []
    for key, value in settings.items():
        if key in RADIO_KEYS:
            radio_changes.append((key, checked_number(key, value)))
        elif key in KEYS or key in ("name", "radio"):
            merged[key] = value
        elif key in ARRAY_KEYS:
            raise InputError(f"{key} goes only with an .npy, .npz or .mat file; leave it out")
        else:
            raise InputError(unknown("setting", key, (*KEYS, *ARRAY_KEYS)))
    mean_gain_db = merged.pop("mean_gain_db", None)
    if mean_gain_db is not None and "gain_db" in merged:
        merged["gain_db"] = calibrated(merged["gain_db"], mean_gain_db)
    if radio_changes:
        radio = merged.get("radio", PAPER_RADIO)
        if not isinstance(radio, Radio):
            raise InputError(f"radio must be an instances.Radio, not {shown(radio)}")
        merged["radio"] = _changed(radio, tuple(radio_changes))
    return merged


@lru_cache(maxsize=256)
def _changed(radio: Radio, changes: tuple[tuple[str, float], ...]) -> Radio:
    return replace(radio, **dict(changes))


def with_own_limits(given: dict[str, Any], own_mw: list[float | None]) -> dict[str, Any]:
    """The arguments with a power limit per channel: its own if it has one, else the link's."""
    default = checked_limit("max_power_mw", given.get("max_power_mw"))
    return given | {"max_power_mw": [default if limit is None else limit for limit in own_mw]}
