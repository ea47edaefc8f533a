"""What had to be assumed because neither a table nor the settings said it."""

from collections.abc import Container, Iterable
from typing import Any

from instances.diagnostics import DoubtWarning, shown
from instances.fields import RADIO_KEYS
from instances.files.tables.grid import Grid
from instances.files.tables.headers import Column, role_begun
from instances.problem import PAPER_RADIO, PAPER_WIDTH_MHZ, THERMAL_NOISE_DBM_PER_HZ

_DEFAULTS = {
    "channel_width_mhz": f"a channel width of {PAPER_WIDTH_MHZ:g} MHz",
    "noise_dbm_per_hz": f"noise of {THERMAL_NOISE_DBM_PER_HZ:g} dBm/Hz",
}
_IF_MEANT = {
    "center": "if it holds the channels' centres, give it in MHz as center_mhz",
    "limit": "if it holds the channels' power limits, give it in mW as max_power_mw",
}


def assumptions(grid: Grid, columns: dict[str, Column], settings: dict[str, Any]) -> list[str]:
    """A few words on each default taken, and on the columns that went unused."""
    notes = defaults_taken(settings)
    if "center" in columns and not columns["center"].unit:
        notes.append(f"{shown(columns['center'].heading)} in MHz")
    used = {column.place for column in columns.values()}
    others = [name.strip() for place, name in enumerate(grid.headings) if place not in used]
    if any(others):
        notes.append(f"no use for the columns {shown([name for name in others if name])}")
    return notes


def doubts(names: Iterable[str], roles_read: Container[str]) -> list[DoubtWarning]:
    """A warning for each name that begins like the centres or the limits, if those go unread."""
    return [
        DoubtWarning(f"{shown(name.strip())} is not read; {_IF_MEANT[role]}")
        for name in names
        if (role := role_begun(name)) in _IF_MEANT and role not in roles_read
    ]


def defaults_taken(settings: dict[str, Any]) -> list[str]:
    """A few words on each default that a source of nothing but channels gets."""
    notes = [note for key, note in _DEFAULTS.items() if key not in settings]
    return notes + _about_radio(settings)


def _about_radio(settings: dict[str, Any]) -> list[str]:
    kept = [f"{key} {getattr(PAPER_RADIO, key):g}" for key in RADIO_KEYS if key not in settings]
    if not kept or "radio" in settings:
        return []
    if len(kept) == len(RADIO_KEYS):
        return ["the paper's radio"]
    return [f"the paper's radio for {', '.join(kept)}"]
