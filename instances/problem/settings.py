"""Settings: the values of a link that a command, a suite or a caller can set by name."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from instances.diagnostics import InputError, unknown
from instances.fields import CHANNEL_KEYS, RADIO_KEYS, SETTINGS
from instances.problem.equipment import checked_radios
from instances.problem.radio import PAPER_RADIO, Radio, checked_radio
from instances.problem.ranges import checked_number

_ARGUMENTS = {*SETTINGS, *CHANNEL_KEYS, "raster_mhz", "name", "radio"}


def apply_settings(base: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """Arguments for `Instance`: those of `base`, with the settings laid over them."""
    merged = without_replaced(base, settings)
    radio_changes = []
    for key, value in settings.items():
        if key in RADIO_KEYS:
            radio_changes.append((key, checked_number(key, value)))
        elif key in _ARGUMENTS:
            merged[key] = value
        else:
            raise InputError(unknown("setting", key, SETTINGS))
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


@lru_cache(maxsize=256)
def _change_radio(radio: Radio, changes: tuple[tuple[str, Any], ...]) -> Radio:
    return replace(radio, **dict(changes))
