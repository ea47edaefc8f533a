"""The notes that every reader gives: defaults taken, names unread, and settings without effect."""

import math
import re
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from instances.diagnostics import Assumption, DoubtWarning, Remark, shown, tell
from instances.fields import FLAGS, LINK_KEYS, RADIO_KEYS
from instances.files.tables.headers import meaning, mentions_noise, role_begun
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
_LINK_SETTINGS = (*LINK_KEYS, *RADIO_KEYS)
_FEWEST_WITH_A_LOUD_BIN = 16
_CHANNELS_PER_LOUD_BIN = 32
_LOUD_SHARE = 0.75  # of all the power, which fading does not put into so few channels


def tell_of_defaults(settings: Mapping[str, Any], roles: Container[str], link: Instance) -> None:
    """Tell of each default that a source of nothing but channels gets."""
    defaults = {key: words for key, words in _DEFAULTS.items() if key not in settings}
    if "noise" in roles and _all_have_own_noise(link):
        defaults.pop("noise_dbm_per_hz", None)
    for key, words in defaults.items():
        tell(Assumption.of(words, f"state it with {key} ({FLAGS[key].name})"))
    kept = [key for key in RADIO_KEYS if key not in settings]
    if kept and "radio" not in settings:
        words = "the paper's radio"
        if len(kept) < len(RADIO_KEYS):
            words += " for " + ", ".join(f"{key} {getattr(PAPER_RADIO, key):g}" for key in kept)
        tell(Assumption.of(words, f"state it with radio, or with {', '.join(kept)}"))


def tell_of_settings(
    settings: Mapping[str, Any],
    own_limits: Sequence[float | None],
    roles: Container[str],
    link: Instance,
) -> None:
    """Tell of each setting that a file's own values win over, or that does less than it seems."""
    if "max_power_mw" in settings:
        with_own = sum(limit is not None for limit in own_limits)
        if with_own == len(own_limits) > 0:
            _tell_of_no_effect("max_power_mw", "every channel has a limit of its own")
        elif with_own:
            tell(Remark("a channel's own limit wins over max_power_mw", setting="max_power_mw"))
    if "noise_dbm_per_hz" in settings and "noise" in roles and _all_have_own_noise(link):
        _tell_of_no_effect("noise_dbm_per_hz", "every channel has noise of its own")
    if settings.get("center_unit") is not None and "center" not in roles:
        _tell_of_no_effect("center_unit", "no centres were found")
    if settings.get("mean_gain_db") is not None and _has_a_loud_bin(link):
        tell(
            DoubtWarning(
                "one loud bin, or a few, has nearly all the power that mean_gain_db averages, and "
                "so pushes the others down; if that is the carrier's leakage, make it a null "
                "subcarrier, and else calibrate the gains yourself"
            )
        )


def _tell_of_no_effect(key: str, reason: str) -> None:
    tell(DoubtWarning(f"{key} has no effect, since {reason}; leave it out", setting=key))


def _all_have_own_noise(link: Instance) -> bool:
    return link.has_own_noise and bool(link.noise_dbm.min() > -math.inf)


def _has_a_loud_bin(link: Instance) -> bool:
    count = link.gain_db.size
    if count < _FEWEST_WITH_A_LOUD_BIN:
        return False
    powers = np.sort(10 ** ((link.gain_db - link.gain_db.max()) / 10))
    loudest = powers[-max(count // _CHANNELS_PER_LOUD_BIN, 1) :]
    return bool(loudest.sum() > _LOUD_SHARE * powers.sum())


def tell_of_doubts(
    names: Iterable[str], roles_read: Container[str], settings: Container[str]
) -> None:
    """Warn of each unread name of a setting, of noise, or that begins like centres or limits.

    A second column of noise counts even beside one that is read, since the two might add up.
    """
    for name in names:
        role = role_begun(name)
        key = re.sub(r"\W+", "_", name.lower()).strip("_")
        if key in _LINK_SETTINGS and not mentions_noise(name):
            if key not in settings:
                way_out = f"give it as the setting {key} ({FLAGS[key].name})"
                tell(DoubtWarning(f"{shown(name.strip())} is not read; {way_out}"))
        elif role in _IF_MEANT and role not in roles_read:
            tell(DoubtWarning(f"{shown(name.strip())} is not read; {_IF_MEANT[role]}"))
        elif mentions_noise(name) and not _is_read(name, roles_read):
            tell(DoubtWarning(f"{shown(name.strip())} is not read; {_IF_NOISE}"))


def _is_read(name: str, roles_read: Container[str]) -> bool:
    found = meaning(name)
    return found is not None and found.role in roles_read
