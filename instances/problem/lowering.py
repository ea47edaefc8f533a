"""From a link as its user states it to the one record that every method reads.

This is the only place where a setting takes effect on the methods. The two checkers do not come
through here, so that a fault in it cannot hide.
"""

import math
from typing import Any

import numpy as np

from instances.compiling import Floats, Ints
from instances.numerics import SPAN_TOLERANCE, TOTAL_POWER_SLACK, Problem


def lower(link: Any, gain_db: Floats, columns: Ints | None = None) -> Problem:
    """The problem of an `Instance`, with a row of gains for each draw.

    `columns` says which of the link's channels each gain belongs to. A single draw of all its
    channels needs none.
    """
    width_mhz = link.channel_width_mhz
    floors_mw = _floors_mw(link, gain_db, columns)
    center_mhz = link.center_mhz[columns]
    limits_mw = link.max_power_mw[columns]
    highest_snr = math.expm1(link.max_bits_per_hz * math.log(2))
    if highest_snr < math.inf:  # more power would carry nothing, so no method spends it
        limits_mw = np.minimum(limits_mw, floors_mw * highest_snr)
    for array in (center_mhz, floors_mw, limits_mw):
        array.setflags(write=False)
    return Problem(
        center_mhz=center_mhz,
        floors_mw=floors_mw,
        limits_mw=limits_mw,
        front_ends=min(link.front_ends, gain_db.shape[1]),
        width_mhz=width_mhz,
        demand_nats=rate_nats(width_mhz, link.demand_mbps),
        widest_span_mhz=link.max_span_mhz * (1 + SPAN_TOLERANCE),
        most_emitted_mw=link.max_total_power_mw * (1 + TOTAL_POWER_SLACK),
        highest_snr=highest_snr,
        k_pa=link.radio.k_pa,
        analog_mw=link.radio.analog_mw,
        span_mw_per_mhz=link.radio.span_mw_per_mhz,
    )


def floors_of(link: Any) -> Floats:
    """The floors of an `Instance`'s own channels."""
    floors_mw: Floats = _floors_mw(link, link.gain_db[np.newaxis], None)[0]
    floors_mw.setflags(write=False)
    return floors_mw


def rate_nats(width_mhz: float, mbps: float) -> float:
    """A user's rate as a sum of ln(1 + p / a), the unit in which the methods compute."""
    return mbps * math.log(2) / width_mhz


def _floors_mw(link: Any, gain_db: Floats, columns: Ints | None) -> Floats:
    """Return Γ · noise / gain, where the noise is a channel's own or else N0 · W."""
    net_gain_db = gain_db - link.snr_gap_db if link.snr_gap_db else gain_db
    floors_mw: Floats = (
        link.channel_width_mhz * 1e6 * 10 ** ((link.noise_dbm_per_hz - net_gain_db) / 10)
    )
    if not link.has_own_noise:
        return floors_mw
    own_dbm = link.noise_dbm[columns]
    return np.where(own_dbm > -math.inf, 10 ** ((own_dbm - net_gain_db) / 10), floors_mw)


def rate_mbps(problem: Problem, nats: float) -> float:
    """A rate of the methods', in the user's unit."""
    return problem.width_mhz * nats / math.log(2)
