"""The built-in device `wifi7`: a tri-band Wi-Fi 7 client in the US, and the standard's levels."""

from decimal import Decimal
from functools import cache
from typing import Any

import numpy as np

from instances.compiling import Floats
from instances.data import rows_of
from instances.problem.radio import Radio

WIDTH_MHZ = 20
DEVICE: dict[str, Any] = {
    "channel_width_mhz": WIDTH_MHZ,
    "noise_dbm_per_hz": -164,  # with a noise figure of 10 dB
    "snr_gap_db": 5,  # the implementation loss that the levels' SNRs assume
    "mcs": "wifi7",
    "mcs_per": "front-end",
}
"""What its radios bring with them, unless the user states it."""

BANDS_GHZ = ("2.4", "5", "6")
_CLIENT = "indoor client"
_SIX_GHZ_FROM_MHZ = 5925
_SUBCARRIERS_IN_20_MHZ = 234

# Those of ns-3's default radio, whose sources instances/data/README.md gives. The slopes are
# assumed, and bring the circuits to its 1,140 and 940 mW on one channel.
_DRAWS: dict[str, Any] = {
    "alpha1_mw": 1128.0,
    "alpha2_mw_per_msps": 0.3,
    "beta1_mw": 928.0,
    "beta2_mw_per_msps": 0.3,
    "k_pa": 10.0,
    "sleep_mw": 200.0,
}


@cache
def us_channels(band_ghz: str) -> list[dict[str, str]]:
    """The channels of every width that the US allows in the band `2.4`, `5` or `6`."""
    rows = rows_of("wifi_channels")
    return [row for row in rows if row["band_ghz"] == band_ghz and row["us_allowed"] == "1"]


def limit_at_6_ghz(device_class: str, column: str) -> float:
    """What the one class whose name has some words may emit in the US."""
    (row,) = [row for row in rows_of("us_6ghz_classes") if device_class in row["class"]]
    return float(row[column])


def channel_limits_mw(center_mhz: Floats, width_mhz: float) -> Floats:
    """What an indoor client may emit in each channel. Only 6 GHz has a limit on density."""
    limit_mw = round(width_mhz * 10 ** (limit_at_6_ghz(_CLIENT, "max_psd_dbm_per_mhz") / 10), 1)
    return np.where(center_mhz > _SIX_GHZ_FROM_MHZ, limit_mw, np.inf)


@cache
def wifi7_radios() -> tuple[Radio, ...]:
    """A radio for each band, with the standard's channels and its patterns of puncturing."""
    patterns = [
        (
            row["channels"],
            int(row["data_subcarriers"]) / (_SUBCARRIERS_IN_20_MHZ * row["channels"].count("1")),
        )
        for row in rows_of("wifi_patterns")
    ]
    return tuple(
        Radio(
            name=f"{band} GHz",
            blocks_mhz=sorted(map(_edges_mhz, us_channels(band))),
            max_total_power_mw=round(10 ** (_limit_dbm(band) / 10)),
            patterns=patterns,
            **_DRAWS,
        )
        for band in BANDS_GHZ
    )


def wifi7_levels() -> list[tuple[float, float]]:
    """MCS 0 to 13 with one stream: the SNR in dB that the sensitivity implies, and bit/s/Hz."""
    return [
        (float(row["snr_from_sensitivity_db"]), float(Decimal(row["rate_20mhz_mbps"]) / WIDTH_MHZ))
        for row in rows_of("wifi_mcs")
    ]


def _edges_mhz(channel: dict[str, str]) -> tuple[float, float]:
    center_mhz = float(channel["centre_mhz"])
    half_mhz = float(channel["width_mhz"]) / 2
    return center_mhz - half_mhz, center_mhz + half_mhz


def _limit_dbm(band_ghz: str) -> float:
    """The limit on a whole transmission: the lowest of any channel in the band."""
    if band_ghz == "6":
        return limit_at_6_ghz(_CLIENT, "max_eirp_dbm")
    return min(float(channel["us_max_power_dbm"]) for channel in us_channels(band_ghz))
