"""One draw of a link with unlike radios or levels, and which channels each radio reaches."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Flags, Floats, Ints

_EDGE_TOLERANCE = 1e-6  # of the width: the rounding of the centres


class Tuner(NamedTuple):
    """One radio. Its limits are the lower of its own and the link's, with their slack."""

    k_pa: float
    analog_mw: float
    span_mw_per_mhz: float
    widest_span_mhz: float
    most_emitted_mw: float
    band_mhz: tuple[float, float]
    blocks_mhz: tuple[tuple[float, float], ...] | None
    patterns: tuple[tuple[str, float], ...] | None
    sleep_mw: float
    """Infinite if it cannot sleep."""
    airtime: float


class Channels(NamedTuple):
    """What each channel carries for a power p. Without levels that is ln(1 + p / a)."""

    floors_mw: Floats
    """The a above."""
    limits_mw: Floats
    """Finite: the most that any schedule can use."""
    snrs: Floats
    """The p / a of each level, rising; empty without levels."""
    rates: Floats
    peers: NDArray[np.int16]
    """Empty unless a front end's channels share a level. Then, by level, position and weakest
    channel, how many of the channels before that position can share its power."""

    def replaced(self, floors_mw: Floats, limits_mw: Floats) -> "Channels":
        """Other channels with the same levels."""
        shares_level = self.peers.size > 0
        return channels_of(floors_mw, limits_mw, self.snrs, self.rates, shares_level=shares_level)


class Device(NamedTuple):
    """A link for one draw of its gains, and what is asked of it."""

    channels: Channels
    center_mhz: Floats
    width_mhz: float
    radios: tuple[Tuner, ...]
    k_pa: Floats
    """Each radio's, as is the most that it may emit."""
    own_limits_mw: Floats
    front_ends: int
    most_emitted_mw: float
    demand: float
    surplus_mw_per_rate: float = 0.0
    """What rate earns. A method minimises the system power less those earnings."""

    @property
    def has_levels(self) -> bool:
        """Whether rates are discrete."""
        return self.channels.snrs.size > 0

    def reach(self, radio: int) -> Flags:
        """Which channels a radio can take at all."""
        return reach_of(self.center_mhz, self.width_mhz, self.radios[radio])

    def on(self, positions: Ints) -> "Device":
        """The device with only some of its channels, in that order. It serves to allocate power."""
        own = self.channels
        channels = own.replaced(own.floors_mw[positions], own.limits_mw[positions])
        return self._replace(channels=channels, center_mhz=self.center_mhz[positions])

    def demanding(self, rate: float) -> "Device":
        """The device with another demand. Levels carry only multiples of their common divisor."""
        if not self.has_levels:
            return self._replace(demand=rate)
        step = math.gcd(*map(int, self.channels.rates.tolist()))
        return self._replace(
            demand=max(float(math.ceil(rate / step) * step), self.channels.rates.item(0))
        )


class Block(NamedTuple):
    """A radio on the channels from one position up to another, and what its circuits then draw."""

    radio: int
    first: int
    stop: int
    circuit_mw: float


Cover = tuple[Block, ...]
"""Blocks of different radios that do not overlap, by rising frequency."""


def channels_of(
    floors_mw: Floats, limits_mw: Floats, snrs: Floats, rates: Floats, *, shares_level: bool
) -> Channels:
    """The record of some channels, with their `peers` if they share a level."""
    count = floors_mw.size
    peers = np.zeros((0, 0, 0), np.int16)
    if shares_level:
        peers = np.zeros((snrs.size, count + 1, count), np.int16)
        for level, snr in enumerate(snrs):
            can_share = peers_of(floors_mw, limits_mw, snr, np.arange(count)[:, np.newaxis])
            np.cumsum(can_share.T, axis=0, out=peers[level, 1:])
    return Channels(floors_mw=floors_mw, limits_mw=limits_mw, snrs=snrs, rates=rates, peers=peers)


def peers_of(floors_mw: Floats, limits_mw: Floats, snr: float, weakest: Ints | int) -> Flags:
    """The channels that are no weaker than one, and may emit the power that it needs for an SNR.

    Of equal channels the lower counts as the stronger, so that any number of them can be chosen.
    """
    is_tied = (floors_mw == floors_mw[weakest]) & (np.arange(floors_mw.size) <= weakest)
    is_no_weaker = (floors_mw < floors_mw[weakest]) | is_tied
    can_share: Flags = is_no_weaker & (limits_mw >= snr * floors_mw[weakest])
    return can_share


def reach_of(center_mhz: Floats, width_mhz: float, radio: Tuner) -> Flags:
    """Which channels a radio can take at all."""
    is_reached: Flags = np.ones(center_mhz.size, np.bool_)
    if radio.blocks_mhz is not None:
        edges_mhz = np.array(radio.blocks_mhz).T
        fits = edges_mhz[1] - edges_mhz[0] <= radio.widest_span_mhz
        firsts, stops = channels_within(center_mhz, width_mhz, edges_mhz[:, fits])
        positions = np.arange(center_mhz.size)[:, np.newaxis]
        is_reached = np.logical_or.reduce((firsts <= positions) & (positions < stops), axis=1)
    first, stop = channels_within(center_mhz, width_mhz, np.array(radio.band_mhz))
    is_reached[:first] = False
    is_reached[stop:] = False
    return is_reached & (width_mhz <= radio.widest_span_mhz)


def channels_within(center_mhz: Floats, width_mhz: float, edges_mhz: Floats) -> tuple[Ints, Ints]:
    """The first position and the stop of the channels wholly between a low and a high edge."""
    inset_mhz = width_mhz * (0.5 - _EDGE_TOLERANCE)
    firsts = center_mhz.searchsorted(edges_mhz[0] + inset_mhz)
    stops = center_mhz.searchsorted(edges_mhz[1] - inset_mhz, side="right")
    return firsts, stops
