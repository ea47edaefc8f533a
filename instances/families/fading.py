"""Gains for today's radios: TGax's path loss, and fading by the TDL profiles of TR 38.901."""

import cmath
import math
from typing import Any, NamedTuple

import numpy as np

from instances.compiling import Floats
from instances.data import rows_of
from instances.diagnostics import InputError, unknown
from instances.families.propagation import DECIMALS, Draw
from instances.problem import checked_count

RECEIVER: dict[str, Any] = {"noise_dbm_per_hz": -164, "snr_gap_db": 5}
"""A noise figure of 10 dB and 5 dB of implementation loss, which Wi-Fi's sensitivities assume."""

_BREAKPOINT_M = 10
_WALL_DB = 7
_MOST_WALLS = 20
_POINTS = 8  # across a channel, over which its gain is averaged


class Site(NamedTuple):
    """Where a link stands."""

    distance_m: float
    walls: int
    profile: str
    delay_spread_ns: float | None = None
    """None for the profile's own, if its delays are in ns, or else for `usual_spread_ns`."""
    usual_spread_ns: float = 100


def faded_gains_db(site: Site, center_mhz: Floats, width_mhz: float, draw: Draw) -> Floats:
    """Each channel's mean gain under one draw of the taps."""
    unit_us = _unit_of_delays_ns(site) / 1000
    across = (np.arange(_POINTS) + 0.5) / _POINTS - 0.5
    frequency_mhz = (center_mhz - center_mhz[0])[:, np.newaxis] + width_mhz * across
    response = np.zeros(frequency_mhz.shape, complex)
    for delay, power, is_fixed in _taps(site.profile):
        fading = -math.log1p(-draw())
        amplitude = cmath.rect(math.sqrt(power * (1 if is_fixed else fading)), math.tau * draw())
        response += amplitude * np.exp(-1j * math.tau * delay * unit_us * frequency_mhz)
    gains_db = 10 * np.log10((np.abs(response) ** 2).mean(axis=1)) - _loss_db(site, center_mhz)
    rounded_db: Floats = np.rint(gains_db * 10**DECIMALS) / 10**DECIMALS
    return rounded_db


def _rows(profile: str) -> list[dict[str, str]]:
    rows = [row for row in rows_of("delay_profiles") if row["model"] == profile]
    if not rows:
        profiles = dict.fromkeys(row["model"] for row in rows_of("delay_profiles"))
        raise InputError(unknown("profile", str(profile), profiles))
    return rows


def _unit_of_delays_ns(site: Site) -> float:
    """The delay spread, unless the profile has its delays in ns."""
    given_ns = site.delay_spread_ns
    if _rows(site.profile)[0]["delay_unit"] != "ns":
        return site.usual_spread_ns if given_ns is None else given_ns
    if given_ns is not None:
        raise InputError(f"{site.profile} has its own delay spread; leave delay_spread_ns out")
    return 1.0


def _taps(profile: str) -> list[tuple[float, float, bool]]:
    """Each tap's delay, its share of the power, and whether it is a fixed ray."""
    rows = _rows(profile)
    powers = [10 ** (float(row["power_db"]) / 10) for row in rows]
    return [
        (float(row["delay"]), power / sum(powers), row["fading"] == "los")
        for row, power in zip(rows, powers, strict=True)
    ]


def _loss_db(site: Site, center_mhz: Floats) -> Floats:
    """TGax's enterprise model: free space up to a breakpoint, and an exponent of 3.5 from there."""
    walls = checked_count("walls", site.walls, _MOST_WALLS, least=0)
    near_db = 20 * math.log10(min(site.distance_m, _BREAKPOINT_M))
    far_db = 35 * math.log10(max(site.distance_m / _BREAKPOINT_M, 1))
    loss_db: Floats = 40.05 + 20 * np.log10(center_mhz / 2400) + near_db + far_db + _WALL_DB * walls
    return loss_db
