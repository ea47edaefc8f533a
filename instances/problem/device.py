"""From a link with `radios` or `mcs` to the record that its methods read.

As in `lowering`, the checker does not come through here.
"""

import math
from typing import Any

import numpy as np

from instances.blocks import LIMIT_SLACK, Device, Tuner, channels_of, reach_of
from instances.compiling import Flags, Floats
from instances.diagnostics import InputError
from instances.numerics import MAX_POWER_MW, SPAN_TOLERANCE
from instances.problem.equipment import PER_FRONT_END
from instances.problem.radio import Radio

MAX_CHANNELS = 4_096
MAX_CHANNELS_SHARING_LEVELS = 1_024


def check_equipment(link: Any) -> None:
    """Refuse an `Instance` whose radios and levels make no sense with the rest of it."""
    if link.front_ends > len(link.radios):
        raise InputError(
            f"front_ends is {link.front_ends}, but radios has {len(link.radios)}; list a radio for "
            "each front end, or leave front_ends out"
        )
    if link.mcs is not None and link.max_bits_per_hz < math.inf:
        raise InputError("mcs and max_bits_per_hz both state the highest modulation; give one")
    shares_level = link.mcs_per == PER_FRONT_END
    most = MAX_CHANNELS_SHARING_LEVELS if shares_level else MAX_CHANNELS
    if link.index.size > most:
        kind = "a level for each front end" if shares_level else "radios or mcs"
        raise InputError(
            f"there are {link.index.size:,} channels, and with {kind} the limit is {most:,}; "
            "group the subcarriers into wider channels"
        )
    if not reachable_channels(link).any():
        half_mhz = link.channel_width_mhz / 2
        raise InputError(
            f"no radio can take any of the channels, which are {link.channel_width_mhz:g} MHz wide "
            f"and lie from {link.center_mhz[0] - half_mhz:.10g} to "
            f"{link.center_mhz[-1] + half_mhz:.10g} MHz; check the centres, and each radio's "
            "band_mhz, blocks_mhz and max_span_mhz"
        )


def reachable_channels(link: Any) -> Flags:
    """Which of a link's channels some radio can take."""
    return _reached_by(link, set(link.radios))


def has_unlimited_rate(link: Any) -> bool:
    """Whether some radio may emit any power at all on some channel, and gains by it."""
    if link.mcs is not None or min(link.max_total_power_mw, link.max_bits_per_hz) < math.inf:
        return False
    unlimited = {radio for radio in link.radios if radio.max_total_power_mw == math.inf}
    return bool((_reached_by(link, unlimited) & (link.max_power_mw == math.inf)).any())


def lower_to_device(link: Any) -> Device:
    """The device of an `Instance`."""
    floors_mw = link.noise_floor_mw.copy()
    radios = tuple(_tuner(link, radio) for radio in link.radios)
    snrs = np.array([10 ** (level.snr_db / 10) for level in link.mcs or ()])
    rate_per_bit = _rate_per_bit(link)
    rates = np.array([round(level.bits_per_hz * rate_per_bit) for level in link.mcs or ()], float)
    limits_mw = np.minimum(_useful_mw(link, snrs), max(radio.most_emitted_mw for radio in radios))
    shares_level = link.mcs_per == PER_FRONT_END
    device = Device(
        channels=channels_of(floors_mw, limits_mw, snrs, rates, shares_level=shares_level),
        center_mhz=link.center_mhz,
        width_mhz=link.channel_width_mhz,
        radios=radios,
        front_ends=link.front_ends,
        most_emitted_mw=link.max_total_power_mw * (1 + LIMIT_SLACK),
        demand=0.0,
        mbps_per_rate=link.channel_width_mhz / rate_per_bit,
    )
    return device.demanding(link.demand_mbps)


def _rate_per_bit(link: Any) -> float:
    """The methods' unit of rate, for each bit/s/Hz. Without levels they count in nats.

    Levels become whole numbers, whose sums are exact. The lowest keeps eleven digits.
    """
    if link.mcs is None:
        return math.log(2)
    return 10.0 ** (10 - math.floor(math.log10(link.mcs[0].bits_per_hz)))


def _useful_mw(link: Any, snrs: Floats) -> Floats:
    """Each channel's limit, or else the power beyond which it carries no more."""
    floors_mw = link.noise_floor_mw
    if link.mcs is None:
        limits_mw = np.minimum(link.max_power_mw, MAX_POWER_MW / floors_mw.size)
        full_mw = floors_mw * math.expm1(link.max_bits_per_hz * math.log(2))
    else:
        limits_mw = link.max_power_mw * (1 + LIMIT_SLACK)
        full_mw = snrs[-1] * (floors_mw.max() if link.mcs_per == PER_FRONT_END else floors_mw)
    useful_mw: Floats = np.minimum(limits_mw, full_mw)
    return useful_mw


def _reached_by(link: Any, radios: set[Radio]) -> Flags:
    is_reached = np.zeros(link.index.size, np.bool_)
    for radio in radios:
        is_reached |= reach_of(link.center_mhz, link.channel_width_mhz, _tuner(link, radio))
    return is_reached


def _tuner(link: Any, radio: Radio) -> Tuner:
    return Tuner(
        k_pa=radio.k_pa,
        analog_mw=radio.analog_mw,
        span_mw_per_mhz=radio.span_mw_per_mhz,
        widest_span_mhz=min(radio.max_span_mhz, link.max_span_mhz) * (1 + SPAN_TOLERANCE),
        most_emitted_mw=min(radio.max_total_power_mw, link.max_total_power_mw) * (1 + LIMIT_SLACK),
        band_mhz=radio.band_mhz or (-math.inf, math.inf),
        blocks_mhz=None if radio.blocks_mhz is None else tuple(radio.blocks_mhz),
    )
