"""Settings: the values of a link that a command, a suite or a caller can set by name."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from instances.diagnostics import InputError, shown, unknown
from instances.fields import CHANNEL_KEYS, RADIO_KEYS, SETTINGS
from instances.problem import wifi
from instances.problem.equipment import PER_FRONT_END, checked_radios, is_built_in
from instances.problem.radio import PAPER_RADIO, Radio, checked_radio
from instances.problem.ranges import checked_number

_BURST_SETTINGS = ("sleep_mw", "airtime")
_ARGUMENTS = {*SETTINGS, *CHANNEL_KEYS, "raster_mhz", "name", "radio"}


def apply_settings(base: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """Arguments for `Instance`: those of `base`, with the settings laid over them."""
    merged = without_replaced(base, settings)
    radio_changes: list[tuple[str, float | None]] = []
    for key, value in settings.items():
        if key in RADIO_KEYS:
            radio_changes.append((key, checked_number(key, value)))
        elif key in _BURST_SETTINGS:
            radio_changes.append((key, None if value is None else checked_number(key, value)))
        elif key in _ARGUMENTS:
            merged[key] = value
        else:
            raise InputError(unknown("setting", key, SETTINGS))
    merged = with_presets(merged)
    if radio_changes and merged.get("radios") is not None:
        radios = checked_radios(merged["radios"])
        merged["radios"] = [_change_radio(radio, tuple(radio_changes)) for radio in radios]
    elif radio_changes:
        radio = checked_radio(merged.get("radio", PAPER_RADIO))
        merged["radio"] = _change_radio(radio, tuple(radio_changes))
    return merged


def with_presets(given: Mapping[str, Any]) -> dict[str, Any]:
    """Some arguments, and what `wifi7` brings as `radios` or `mcs` where they do not state it."""
    stated = {key: value for key, value in given.items() if value is not None}
    if is_built_in(given.get("radios")):
        for key in ("channel_width_mhz", "mcs_per"):
            if key in stated and not np.array_equal(stated[key], wifi.DEVICE[key]):
                raise InputError(
                    f"the radios of wifi7 need {key} {wifi.DEVICE[key]}, not {shown(stated[key])}; "
                    "for another device, give radios of your own"
                )
        return {**given, **wifi.DEVICE, **stated}
    if is_built_in(given.get("mcs")):
        return {**given, "mcs_per": PER_FRONT_END, **stated}
    return dict(given)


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


@lru_cache(maxsize=256)
def _change_radio(radio: Radio, changes: tuple[tuple[str, Any], ...]) -> Radio:
    return replace(radio, **dict(changes))
