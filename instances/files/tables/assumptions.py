"""The notes that every reader gives: defaults taken, and settings without effect."""

import math
from collections.abc import Container, Mapping, Sequence
from typing import Any

import numpy as np

from instances.diagnostics import Assumption, DoubtWarning, Remark, tell
from instances.fields import FLAGS, RADIO_KEYS
from instances.files.gains import is_calibrated
from instances.problem import (
    BUILT_IN,
    PAPER_RADIO,
    PAPER_WIDTH_MHZ,
    THERMAL_NOISE_DBM_PER_HZ,
    Instance,
    wifi,
)

_DEFAULTS = {
    "channel_width_mhz": f"a channel width of {PAPER_WIDTH_MHZ:g} MHz",
    "noise_dbm_per_hz": f"noise of {THERMAL_NOISE_DBM_PER_HZ:g} dBm/Hz",
}
_MADE_UP_CENTERS = (
    "assumed centres at channel number × width; add them as center_mhz, or give the MHz from one "
    "number to the next as raster_mhz (--raster), which is 5 for Wi-Fi's 36, 40, 44"
)
_FEWEST_WITH_A_LOUD_BIN = 16
_CHANNELS_PER_LOUD_BIN = 32
_LOUD_SHARE = 0.75  # of all the power, which fading does not put into so few channels


def tell_of_defaults(settings: Mapping[str, Any], roles: Container[str], link: Instance) -> None:
    """Tell of each default that a source of nothing but channels gets."""
    defaults = {key: words for key, words in _DEFAULTS.items() if key not in settings}
    if "noise" in roles and _all_have_own_noise(link):
        defaults.pop("noise_dbm_per_hz", None)
    if "index" in roles and "center" not in roles:
        tell_of_made_up_centers(settings, link)
    for key, words in defaults.items():
        tell(Assumption.of(words, f"state it with {key} ({FLAGS[key].name})"))
    kept = [key for key in RADIO_KEYS if key not in settings]
    if link.mcs is not None and "mcs_per" not in settings:
        tell(Assumption.of("a level for each channel", "state it with mcs_per (--mcs-per)"))
    if settings.get("radios") == BUILT_IN:
        _tell_of_density(link)
    if kept and "radio" not in settings and not link.has_own_radios:
        words = "the paper's radio"
        if len(kept) < len(RADIO_KEYS):
            words += " for " + ", ".join(f"{key} {getattr(PAPER_RADIO, key):g}" for key in kept)
        tell(Assumption.of(words, f"state it with radio, or with {', '.join(kept)}"))


def tell_of_made_up_centers(settings: Mapping[str, Any], link: Instance) -> None:
    """Warn of centres that come from channel numbers, unless their raster is given."""
    if settings.get("raster_mhz") is None and link.index.size > 1:
        tell(DoubtWarning(_MADE_UP_CENTERS))


def _tell_of_density(link: Instance) -> None:
    """A radio holds the limit on all that it emits, but the one on density is its channels'."""
    allowed_mw = wifi.channel_limits_mw(link.center_mhz, link.channel_width_mhz)
    if (link.max_power_mw[allowed_mw < math.inf] == math.inf).any():
        way_out = (
            f"give those channels a max_power_mw, which is {allowed_mw.min():g} for a US client"
        )
        tell(Assumption.of("no limit on the density at 6 GHz", way_out))


def tell_of_settings(
    settings: Mapping[str, Any],
    own_limits: Sequence[float | None],
    roles: Container[str],
    link: Instance,
) -> None:
    """Tell of each setting that a file's own values win over, or that does less than it seems."""
    if link.has_own_radios and wifi.has_assumed_circuits(link.radios):
        words = f"circuit powers for {BUILT_IN}, which no source gives"
        tell(Assumption.of(words, "state your own in the list of radios"))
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
    if settings.get("raster_mhz") is not None and "center" in roles:
        _tell_of_no_effect("raster_mhz", "the file has the channels' centres")
    if is_calibrated(settings) and _has_a_loud_bin(link):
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
