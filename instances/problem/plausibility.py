"""Refuses values that are in range but that no link has, since they mean something else.

Only what a user gives now is checked. What we stored, or what an earlier link had, stands.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Floats
from instances.diagnostics import InputError, numbered
from instances.problem.channels import SPACING_TOLERANCE
from instances.problem.equipment import Level
from instances.problem.radio import Radio

WIFI_WIDTH_MHZ = 20
_HIGHEST_MHZ = 300_000
_MOST_STREAMS = 8


def check_plausible(link: Any, known: Mapping[str, Any], changes: Mapping[str, Any]) -> None:
    """Check what some changes to the known arguments have made of an `Instance`."""
    if "gain_db" in changes and changes.get("mean_gain_db") is None:
        _check_gains(link, known.get("gain_db", ()))
    if changes.get("center_mhz") is not None and link.center_mhz[0] > _HIGHEST_MHZ:
        raise InputError(
            f"the lowest centre is {link.center_mhz[0]:.10g} MHz, beyond 300 GHz; give them in MHz"
        )
    if changes.keys() & {"k_pa", "radio", "radios"}:
        _check_amplifiers(link.radios)
    has_new_width = link.channel_width_mhz != known.get("channel_width_mhz")
    if link.has_own_radios and (has_new_width or "radios" in changes):
        for place, radio in enumerate(link.radios):
            _check_ranges(radio.name or f"radio {place}", radio, link.channel_width_mhz)
            _check_patterns(radio.name or f"radio {place}", radio, link.channel_width_mhz)
    if changes.get("mcs") is not None:
        for level in link.mcs:
            _check_level(level)


def check_grid(
    index: NDArray[Any], width_mhz: float, known: Mapping[str, Any], changes: Mapping[str, Any]
) -> None:
    """Refuse new indexes without centres, or a new width for them, if they may be no grid."""
    if not look_like_wifi(index, width_mhz):
        return
    are_new = "index" in changes and not np.isin(index, known.get("index", ())).all()
    if are_new or width_mhz != known.get("channel_width_mhz"):
        raise InputError(
            "no two indexes are adjacent, so they look like Wi-Fi's channel numbers and not like "
            "places on a grid of the width; give center_mhz, or the MHz from one number to the "
            "next as raster_mhz (--raster), which is 5 for 36, 40, 44"
        )


def look_like_wifi(index: NDArray[Any], width_mhz: float) -> bool:
    """Whether indexes may count in smaller steps than the width, as 36, 40 and 44 do."""
    if width_mhz < WIFI_WIDTH_MHZ or len(index) < 2:
        return False
    return not (np.diff(np.sort(index)) == 1).any()


def check_density_counts(link: Any, earlier_dbm_per_hz: float) -> None:
    """Refuse a new noise density for an `Instance` none of whose channels has that noise."""
    if link.noise_dbm_per_hz != earlier_dbm_per_hz and link.noise_dbm.min() > -math.inf:
        raise InputError(
            "noise_dbm_per_hz (--noise) has no effect, since every channel has noise of its own; "
            "leave it out"
        )


def _check_gains(link: Any, known_db: Floats) -> None:
    is_high = link.gain_db >= 0
    if not np.count_nonzero(is_high) or np.isin(link.gain_db[is_high], known_db).all():
        return
    raise InputError(
        f"gain_db is 0 dB or more on {numbered('channel', link.index[is_high].tolist())}, which no "
        "radio path gives; negate path losses, convert ratios to dB, or calibrate raw or "
        "normalised gains with mean_gain_db (--mean-gain)"
    )


def _check_amplifiers(radios: tuple[Radio, ...]) -> None:
    k_pa = min(radio.k_pa for radio in radios)
    if k_pa < 1:
        raise InputError(
            f"k_pa is {k_pa:g}, but no amplifier draws less than it emits; for an efficiency of "
            f"{k_pa:g}, give its inverse, {1 / k_pa:.6g}"
        )


def _check_ranges(name: str, radio: Radio, width_mhz: float) -> None:
    bands = [radio.band_mhz] if radio.band_mhz else None
    for key, ranges in [("band_mhz", bands), ("blocks_mhz", radio.blocks_mhz)]:
        if not ranges:
            continue
        if max(high for _, high in ranges) > _HIGHEST_MHZ:
            raise InputError(f"{name}: {key} reaches beyond 300 GHz; give it in MHz")
        if max(high - low for low, high in ranges) < width_mhz * (1 - SPACING_TOLERANCE):
            raise InputError(
                f"{name}: {key} is narrower than a channel of {width_mhz:g} MHz; give it in MHz, "
                "or check the width"
            )


def _check_patterns(name: str, radio: Radio, width_mhz: float) -> None:
    lengths = [(high - low) / width_mhz for low, high in radio.blocks_mhz or ()]
    own = [len(channels) for channels, _ in radio.patterns or ()]
    if own and not np.isclose(np.array(own)[:, np.newaxis], lengths, 0, SPACING_TOLERANCE).any():
        raise InputError(
            f"{name}: no pattern is as long as one of its blocks, in channels of {width_mhz:g} "
            "MHz; give a 0 or a 1 for each channel of a block"
        )


def _check_level(level: Level) -> None:
    snr = 10 ** (level.snr_db / 10)
    if level.bits_per_hz > _MOST_STREAMS * math.log2(1 + snr / _MOST_STREAMS):
        raise InputError(
            f"mcs: not even {_MOST_STREAMS} streams carry {level.bits_per_hz:g} bit/s/Hz at "
            f"{level.snr_db:g} dB; a level is (snr_db, bits_per_hz), so divide Mbps by the width"
        )
