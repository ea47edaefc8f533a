"""The built-in device `wifi7`: a tri-band Wi-Fi 7 client in the US, and the standard's levels."""

from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from instances.compiling import Floats
from instances.data import rows_of
from instances.problem.radio import Radio

WIDTH_MHZ = 20
_AS_QUOTED_MBPS = Decimal("0.1")
_CLIENT = "indoor client"
_SIX_GHZ_FROM_MHZ = 5925

# No source gives what these radios draw, so their circuits and amplifiers are assumed.
ASSUMED_CIRCUITS: dict[str, Any] = {
    "alpha1_mw": 50.0,
    "alpha2_mw_per_msps": 0.3,
    "beta1_mw": 50.0,
    "beta2_mw_per_msps": 0.3,
}
_ASSUMED_K_PA = {"2.4": 4.0, "5": 6.0, "6": 7.0}


@cache
def us_channels(band_ghz: str) -> list[dict[str, str]]:
    """The channels of every width that the US allows in the band `2.4`, `5` or `6`."""
    rows = rows_of("wifi_channels")
    return [row for row in rows if row["band_ghz"] == band_ghz and row["us_allowed"] == "1"]


class Limits(NamedTuple):
    """What a class of device may emit at 6 GHz in the US."""

    dbm_per_mhz: float
    eirp_dbm: float


def limits_of(device_class: str) -> Limits:
    """Those of the one class whose name has some words."""
    (row,) = [row for row in rows_of("us_6ghz_classes") if device_class in row["class"]]
    return Limits(float(row["max_psd_dbm_per_mhz"]), float(row["max_eirp_dbm"]))


def channel_limits_mw(center_mhz: Floats, width_mhz: float) -> Floats:
    """What an indoor client may emit in each channel. Only 6 GHz has a limit on density."""
    limit_mw = round(width_mhz * 10 ** (limits_of(_CLIENT).dbm_per_mhz / 10), 1)
    return np.where(center_mhz > _SIX_GHZ_FROM_MHZ, limit_mw, np.inf)


@cache
def wifi7_radios() -> tuple[Radio, ...]:
    """A radio for each band, which opens only the standard's aligned channels."""
    return tuple(
        Radio(
            name=f"{band} GHz",
            blocks_mhz=sorted(map(_edges_mhz, us_channels(band))),
            max_total_power_mw=round(10 ** (_limit_dbm(band) / 10)),
            k_pa=k_pa,
            **ASSUMED_CIRCUITS,
        )
        for band, k_pa in _ASSUMED_K_PA.items()
    )


def has_assumed_circuits(radios: tuple[Radio, ...]) -> bool:
    """Whether some radios are those of `wifi7`, with its circuits."""
    if len(radios) != len(_ASSUMED_K_PA):
        return False
    pairs = zip(radios, wifi7_radios(), strict=True)
    return all(replace(radio, k_pa=own.k_pa) == own for radio, own in pairs)


def wifi7_levels() -> list[tuple[float, float]]:
    """MCS 0 to 13 with one stream: the SNR in dB that the sensitivity implies, and bit/s/Hz."""
    levels = []
    for row in rows_of("wifi_mcs"):
        mbps = Decimal(row["rate_20mhz_mbps"]).quantize(_AS_QUOTED_MBPS, ROUND_HALF_UP)
        levels.append((float(row["snr_from_sensitivity_db"]), float(mbps / WIDTH_MHZ)))
    return levels


def _edges_mhz(channel: dict[str, str]) -> tuple[float, float]:
    center_mhz = float(channel["centre_mhz"])
    half_mhz = float(channel["width_mhz"]) / 2
    return center_mhz - half_mhz, center_mhz + half_mhz


def _limit_dbm(band_ghz: str) -> float:
    """The limit on a whole transmission: the lowest of any channel in the band."""
    if band_ghz == "6":
        return limits_of(_CLIENT).eirp_dbm
    return min(float(channel["us_max_power_dbm"]) for channel in us_channels(band_ghz))
