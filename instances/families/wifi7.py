"""Wi-Fi 7's multi-link operation: a radio for each of three bands, in the US."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from instances.families.fading import Site, faded_gains_db
from instances.families.propagation import DECIMALS, Draw, Source
from instances.problem import Radio, checked_count, wifi

_AT_2400_MHZ = ("1", "5", "9")  # which do not overlap, and can be bonded
_CIRCUIT_KEYS = ("alpha1_mw", "alpha2_mw_per_msps", "beta1_mw", "beta2_mw_per_msps", "sleep_mw")
_INTERFERENCE_DB = (3, 20)  # above the noise


def wifi7(
    source: Source,
    site: Site,
    *,
    channels: int = 55,
    interfered: float = 0.25,
    circuit_factor: float = 1,
) -> dict[str, Any]:
    """The lowest of the 90 channels of 20 MHz. A share of them has interference."""
    bands = _centers_by_band()
    count = checked_count("channels", channels, sum(map(len, bands.values())))
    gains_db = [
        faded_gains_db(site, np.array(centers), wifi.WIDTH_MHZ, source(f"wifi7/{band}"))
        for band, centers in bands.items()
    ]
    center_mhz = np.concatenate(list(bands.values()))[:count]
    draw = source("wifi7/interference")
    return wifi.DEVICE | {
        "center_mhz": center_mhz,
        "gain_db": np.concatenate(gains_db)[:count],
        "noise_dbm": [_noise_dbm(draw, interfered) for _ in center_mhz],
        "max_power_mw": wifi.channel_limits_mw(center_mhz, wifi.WIDTH_MHZ),
        "demand_mbps": 400,
        "radios": [_scaled(radio, circuit_factor) for radio in wifi.wifi7_radios()],
        "front_ends": None,
    }


def _scaled(radio: Radio, factor: float) -> Radio:
    return replace(radio, **{key: factor * getattr(radio, key) for key in _CIRCUIT_KEYS})


def _centers_by_band() -> dict[str, list[float]]:
    return {
        band: [
            float(channel["centre_mhz"])
            for channel in wifi.us_channels(band)
            if float(channel["width_mhz"]) == wifi.WIDTH_MHZ
            and (band != "2.4" or channel["channel"] in _AT_2400_MHZ)
        ]
        for band in wifi.BANDS_GHZ
    }


def _noise_dbm(draw: Draw, share: float) -> float | None:
    """A channel's noise with its interference; None if it has none."""
    is_interfered = draw() < share
    low_db, high_db = _INTERFERENCE_DB
    above_db = low_db + (high_db - low_db) * draw()
    thermal_dbm = wifi.DEVICE["noise_dbm_per_hz"] + 10 * math.log10(wifi.WIDTH_MHZ * 1e6)
    return round(thermal_dbm + above_db, DECIMALS) if is_interfered else None
