"""The 6 GHz band under the masks of automated frequency coordination (AFC): two families."""

import math
from functools import cache
from typing import Any

import numpy as np

from instances.compiling import Floats
from instances.data import rows_of
from instances.diagnostics import InputError, unknown
from instances.families.circuits import QUOTED_LEVELS, unlike_radio, with_circuits
from instances.families.fading import RECEIVER, Site, faded_gains_db
from instances.families.propagation import Source
from instances.problem import Radio, checked_count, wifi

_LOW_MHZ = 5925
_HIGH_MHZ = 6875
_UNAVAILABLE_DBM_PER_MHZ = -40
_LEAST_COVERED_MHZ = 600  # some masks cover only a few channels
_LEAST_WIDTH_MHZ = 0.01
_K_PA = 7
_SPANS_MHZ = (160, 80, 40, 320, 80, 40)  # of the unlike radios, in turn
_LIMITS_MW = (1000, 250, 100, 500, 500, 250)  # assumed


def afc(
    source: Source,
    site: Site,
    *,
    mask: str | None = None,
    channel_width_mhz: float = 5,
    circuit_factor: float = 1,
) -> dict[str, Any]:
    """Like front ends of up to 160 MHz, within the total power of a standard-power device."""
    limit_dbm = wifi.limit_at_6_ghz("standard power", "max_eirp_dbm")
    return _masked_band(source, mask, channel_width_mhz, site) | {
        "radio": with_circuits(Radio(k_pa=_K_PA), circuit_factor),
        "max_span_mhz": _SPANS_MHZ[0],
        "max_total_power_mw": round(10 ** (limit_dbm / 10)),
        "demand_mbps": 150,
    }


def bitload(
    source: Source,
    site: Site,
    *,
    mask: str | None = None,
    channel_width_mhz: float = 4,
    radio_count: int = 3,
    circuit_factor: float = 1,
) -> dict[str, Any]:
    """Unlike front ends, and one of Wi-Fi's levels for each channel."""
    count = checked_count("radio_count", radio_count, len(_SPANS_MHZ))
    draw = source("bitload/radios")
    radios = [
        unlike_radio(draw, circuit_factor, max_span_mhz=span_mhz, max_total_power_mw=limit_mw)
        for span_mhz, limit_mw in zip(_SPANS_MHZ[:count], _LIMITS_MW[:count], strict=True)
    ]
    return _masked_band(source, mask, channel_width_mhz, site) | {
        "radios": radios,
        "front_ends": None,
        "mcs": QUOTED_LEVELS,
        "demand_mbps": 300,
    }


@cache
def tight_masks() -> list[str]:
    """The tighter half of the US masks that cover the band, by rising mean density in dB."""
    usable = {
        name: np.clip(densities[densities > -np.inf], _UNAVAILABLE_DBM_PER_MHZ, None).mean()
        for name, densities in _masks().items()
        if name.startswith("us") and np.count_nonzero(densities > -np.inf) >= _LEAST_COVERED_MHZ
    }
    ranked = sorted(usable, key=lambda name: (round(usable[name], 6), name))
    return ranked[: len(ranked) // 2]


@cache
def _masks() -> dict[str, Floats]:
    """By name, the dBm/MHz of each whole MHz of the band; -inf where it is not listed."""
    masks: dict[str, Floats] = {}
    for row in rows_of("afc_masks"):
        densities = masks.setdefault(row["mask_id"], np.full(_HIGH_MHZ - _LOW_MHZ, -np.inf))
        own = slice(int(row["low_mhz"]) - _LOW_MHZ, int(row["high_mhz"]) - _LOW_MHZ)
        densities[own] = float(row["max_psd_dbm_per_mhz"])
    return masks


def _masked_band(source: Source, mask: str | None, width_mhz: float, site: Site) -> dict[str, Any]:
    """The channels that a mask allows, each limited by its lowest density."""
    if mask is None:
        mask = tight_masks()[int(source("afc/mask")() * len(tight_masks()))]
    if not isinstance(mask, str) or mask not in _masks():
        raise InputError(unknown("mask", str(mask), _masks(), most=3))
    if not _LEAST_WIDTH_MHZ <= width_mhz <= _SPANS_MHZ[2]:
        raise InputError(
            f"channel_width_mhz must be from {_LEAST_WIDTH_MHZ} to {_SPANS_MHZ[2]} here"
        )
    lows_mhz = np.arange(int((_HIGH_MHZ - _LOW_MHZ) / width_mhz)) * width_mhz
    densities = np.array(
        [_masks()[mask][int(low) : math.ceil(low + width_mhz)].min() for low in lows_mhz.tolist()]
    )
    (allowed,) = (densities > _UNAVAILABLE_DBM_PER_MHZ).nonzero()
    if allowed.size == 0:
        raise InputError(f"the mask {mask} allows no channel of {width_mhz:g} MHz")
    center_mhz = _LOW_MHZ + lows_mhz + width_mhz / 2
    limits_mw = width_mhz * 10 ** (densities[allowed] / 10)
    return RECEIVER | {
        "index": allowed + 1,
        "center_mhz": center_mhz[allowed],
        "gain_db": faded_gains_db(site, center_mhz, width_mhz, source("afc"))[allowed],
        "max_power_mw": [float(f"{limit_mw:.6g}") for limit_mw in limits_mw],
        "channel_width_mhz": width_mhz,
    }
