"""What had to be assumed because neither a table nor the settings said it."""

import math
from collections.abc import Container, Iterable
from typing import Any

from instances.diagnostics import DoubtWarning, shown
from instances.fields import RADIO_KEYS
from instances.files.tables.grid import Grid
from instances.files.tables.headers import Column, meaning, mentions_noise, role_begun
from instances.problem import PAPER_RADIO, PAPER_WIDTH_MHZ, THERMAL_NOISE_DBM_PER_HZ, Instance

_DEFAULTS = {
    "channel_width_mhz": f"a channel width of {PAPER_WIDTH_MHZ:g} MHz",
    "noise_dbm_per_hz": f"noise of {THERMAL_NOISE_DBM_PER_HZ:g} dBm/Hz",
}
_IF_MEANT = {
    "center": "if it holds the channels' centres, give it in MHz as center_mhz",
    "limit": "if it holds the channels' power limits, give it in mW as max_power_mw",
}
_IF_NOISE = (
    "if it holds the channels' noise, give it in dBm over a channel's width as noise_dbm, or as "
    "interference_dbm to add it to N0·W; one density for all is noise_dbm_per_hz (--noise)"
)


def assumptions(
    grid: Grid, columns: dict[str, Column], settings: dict[str, Any], link: Instance
) -> list[str]:
    """A few words on each default taken, and on the columns that went unused."""
    notes = defaults_taken(settings, columns, link)
    if "center" in columns and not columns["center"].unit:
        notes.append(f"{shown(columns['center'].heading)} in MHz")
    used = {column.place for column in columns.values()}
    others = [name.strip() for place, name in enumerate(grid.headings) if place not in used]
    if any(others):
        notes.append(f"no use for the columns {shown([name for name in others if name])}")
    return notes


def doubts(names: Iterable[str], roles_read: Container[str]) -> list[DoubtWarning]:
    """A warning for each unread name that speaks of noise, or begins like unread centres or limits.

    A second column of noise counts even beside one that is read, since the two might add up.
    """
    warnings = []
    for name in names:
        role = role_begun(name)
        if role in _IF_MEANT and role not in roles_read:
            warnings.append(DoubtWarning(f"{shown(name.strip())} is not read; {_IF_MEANT[role]}"))
        elif mentions_noise(name) and not _is_read(name, roles_read):
            warnings.append(DoubtWarning(f"{shown(name.strip())} is not read; {_IF_NOISE}"))
    return warnings


def _is_read(name: str, roles_read: Container[str]) -> bool:
    found = meaning(name)
    return found is not None and found.role in roles_read


def defaults_taken(
    settings: dict[str, Any], roles_read: Container[str], link: Instance
) -> list[str]:
    """A few words on each default that a source of nothing but channels gets."""
    notes = {key: note for key, note in _DEFAULTS.items() if key not in settings}
    if "noise" in roles_read and link.noise_dbm.min() > -math.inf:
        notes.pop("noise_dbm_per_hz", None)  # no channel is left to have it
    return [*notes.values(), *_about_radio(settings)]


def _about_radio(settings: dict[str, Any]) -> list[str]:
    kept = [f"{key} {getattr(PAPER_RADIO, key):g}" for key in RADIO_KEYS if key not in settings]
    if not kept or "radio" in settings:
        return []
    if len(kept) == len(RADIO_KEYS):
        return ["the paper's radio"]
    return [f"the paper's radio for {', '.join(kept)}"]
