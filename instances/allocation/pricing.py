"""What each block carries and emits once rate and emitted power have a price.

A radio then fills its channels to a water level: the price of rate over that of its power. Running
sums over the channels give any block's rate and power at that level. If the power passes the
radio's own limit, a tangent takes over, since rate is concave in power or lies below what is.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.allocation.device import Block, Channels, Device
from instances.compiling import Flags, Floats, Ints, kernel, leaf
from instances.numerics import level_spending

Positions = NDArray[np.int16]

_TANGENT_LEVELS = 96
_EPSILON = float(np.finfo(np.float64).eps)


class Prices(NamedTuple):
    """The multipliers of the demand, in mW for each unit of rate, and of the link's total power."""

    rate: float
    power: float = 0.0

    def scaled(self, factor: float) -> "Prices":
        """Both, times a factor."""
        return Prices(factor * self.rate, factor * self.power)


class Blocks(NamedTuple):
    """Many blocks as columns, in the order of their first channels."""

    radio: Positions
    first: Positions
    stop: Positions
    circuit_mw: Floats
    can_move_down: Flags
    """Whether it would do as well with the channel below it, and so need only follow a block."""
    most_rate: Floats
    """At its radio's own limit a block carries no more. Infinite where that limit cannot bind."""
    full_level_mw: Floats
    """Each mW below that limit takes at least 1 / `full_level_mw` off `most_rate`."""

    @property
    def size(self) -> int:
        """How many there are."""
        return self.radio.size

    def taken(self, places: Ints) -> "Blocks":
        """Some of them."""
        return Blocks._make(column.take(places) for column in self)

    def block(self, place: int) -> Block:
        """One of them."""
        return Block(
            radio=self.radio.item(place),
            first=self.first.item(place),
            stop=self.stop.item(place),
            circuit_mw=self.circuit_mw.item(place),
        )


class Sums(NamedTuple):
    """By water level and position, the totals of the channels before that position."""

    rate: Floats
    power_mw: Floats
    worth_mw: Floats
    """Not a total: that channel's own level × rate − power."""


class Priced(NamedTuple):
    """For each block, a point that is as good at some prices as any that it can reach."""

    rate: Floats
    emitted_mw: Floats
    reduced_mw: Floats
    """Its system power, plus the price of what it emits, less the price of what it carries."""
    rounding_mw: float
    """By how much the reduced costs of a cover may be off."""


def priced(device: Device, blocks: Blocks, prices: Prices) -> Priced:
    """Every block at some prices."""
    rate_price = prices.rate + device.surplus_mw_per_rate
    rate, emitted_mw, reduced_mw, most_rate = _price_blocks(
        device.channels, blocks, rate_price, device.k_pa + prices.power, device.own_limits_mw
    )
    rounding_mw = rounding_of(device) * rate_price * most_rate
    return Priced(rate=rate, emitted_mw=emitted_mw, reduced_mw=reduced_mw, rounding_mw=rounding_mw)


def rounding_of(device: Device) -> float:
    """The share by which a sum over the channels may be off."""
    return _EPSILON * (device.channels.floors_mw.size + 16)


@kernel
def running_sums(channels: Channels, levels_mw: Floats) -> Sums:
    """The sums if each channel has the power that makes level × rate − power the highest."""
    count = channels.floors_mw.size
    rates = np.zeros((levels_mw.size, count + 1))
    powers_mw = np.zeros((levels_mw.size, count + 1))
    worths_mw = np.empty((levels_mw.size, count))
    for row, level_mw in enumerate(levels_mw):
        for channel in range(count):
            rate, power_mw = best_use(channels, channel, level_mw)
            rates[row, channel + 1] = rates[row, channel] + rate
            powers_mw[row, channel + 1] = powers_mw[row, channel] + power_mw
            worths_mw[row, channel] = level_mw * rate - power_mw
    return Sums(rate=rates, power_mw=powers_mw, worth_mw=worths_mw)


@leaf
def best_use(channels: Channels, channel: int, level_mw: float) -> tuple[float, float]:
    """A channel's rate and power at a water level."""
    floor_mw = channels.floors_mw[channel]
    limit_mw = channels.limits_mw[channel]
    if channels.snrs.size == 0:
        power_mw = min(max(level_mw - floor_mw, 0.0), limit_mw)
        return math.log1p(power_mw / floor_mw), power_mw
    best_rate = 0.0
    best_mw = 0.0
    for level, snr in enumerate(channels.snrs):
        rate = channels.rates[level]
        power_mw = snr * floor_mw
        if power_mw <= limit_mw and level_mw * (rate - best_rate) > power_mw - best_mw:
            best_rate = rate
            best_mw = power_mw
    return best_rate, best_mw


@kernel
def _price_blocks(
    channels: Channels,
    blocks: Blocks,
    rate_price: float,
    power_prices: Floats,
    own_limits_mw: Floats,
) -> tuple[Floats, Floats, Floats, float]:
    """Also returns the most that a radio's sum of rates comes to."""
    levels_mw = np.empty(power_prices.size)
    for radio, power_price in enumerate(power_prices):
        levels_mw[radio] = rate_price / power_price
    sums = running_sums(channels, levels_mw)
    most_rate = 0.0
    for radio in range(power_prices.size):
        most_rate = max(most_rate, sums.rate[radio, -1])
    rates = np.empty(blocks.radio.size)
    emitted_mw = np.empty(blocks.radio.size)
    reduced_mw = np.empty(blocks.radio.size)
    for place, radio in enumerate(blocks.radio):
        first = blocks.first[place]
        stop = blocks.stop[place]
        level_mw = levels_mw[radio]
        rate = sums.rate[radio, stop] - sums.rate[radio, first]
        power_mw = sums.power_mw[radio, stop] - sums.power_mw[radio, first]
        if channels.peers.size > 0:
            rate, power_mw = _best_shared_use(
                channels, first, stop, level_mw, own_limits_mw[radio], sums.worth_mw[radio]
            )
        elif power_mw > own_limits_mw[radio] and level_mw >= blocks.full_level_mw[place]:
            rate = blocks.most_rate[place]
            power_mw = own_limits_mw[radio]
        rates[place] = rate
        emitted_mw[place] = power_mw
        earned_mw = rate_price * rate - power_prices[radio] * power_mw
        reduced_mw[place] = blocks.circuit_mw[place] - earned_mw
    return rates, emitted_mw, reduced_mw, most_rate


@leaf
def _best_shared_use(
    channels: Channels, first: int, stop: int, level_mw: float, most_mw: float, worths_mw: Floats
) -> tuple[float, float]:
    """The rate and the power of a block whose channels share a level, at a water level."""
    best_rate = 0.0
    best_mw = 0.0
    for weakest in range(first, stop):
        most = channels.peers[0, stop, weakest] - channels.peers[0, first, weakest]
        if most * worths_mw[weakest] <= level_mw * best_rate - best_mw:
            continue
        for level in range(channels.snrs.size):
            rate, power_mw = shared_use(channels, first, stop, level, weakest)
            if power_mw <= most_mw and level_mw * (rate - best_rate) > power_mw - best_mw:
                best_rate = rate
                best_mw = power_mw
    return best_rate, best_mw


@leaf
def shared_use(
    channels: Channels, first: int, stop: int, level: int, weakest: int
) -> tuple[float, float]:
    """The rate and the power of all of a block's channels that can share a level with one.

    Fewer of them are never needed: they would do as well with a stronger one for the weakest.
    """
    count = channels.peers[level, stop, weakest] - channels.peers[level, first, weakest]
    return count * channels.rates[level], count * channels.snrs[level] * channels.floors_mw[weakest]


def with_tangents(
    device: Device,
    radio: Positions,
    first: Positions,
    stop: Positions,
    circuit_mw: Floats,
    can_move_down: Flags,
) -> Blocks:
    """Some blocks, each with the lowest of its tangents at a few dozen water levels."""
    blocks = Blocks(
        radio=radio,
        first=first,
        stop=stop,
        circuit_mw=circuit_mw,
        can_move_down=can_move_down,
        most_rate=np.full(radio.size, np.inf),
        full_level_mw=np.full(radio.size, np.inf),
    )
    own_limits_mw = device.own_limits_mw
    if own_limits_mw.min() < np.inf and device.channels.peers.size == 0:
        levels_mw = _tangent_levels_mw(device.channels)
        sums = running_sums(device.channels, levels_mw)
        _enter_tangents(blocks, own_limits_mw, levels_mw, sums, rounding_of(device))
    return blocks


def _tangent_levels_mw(channels: Channels) -> Floats:
    """From a level at which all channels are dark to one at which all are full."""
    lowest_mw = channels.floors_mw.min()
    highest_mw = (channels.floors_mw + channels.limits_mw).max()
    if channels.snrs.size > 0:
        lowest_mw *= (channels.snrs / channels.rates).min()
        highest_mw /= np.diff(channels.rates, prepend=0).min()
    return np.exp(np.linspace(math.log(lowest_mw / 2), math.log(2 * highest_mw), _TANGENT_LEVELS))


@kernel
def _enter_tangents(
    blocks: Blocks, own_limits_mw: Floats, levels_mw: Floats, sums: Sums, rounding: float
) -> None:
    for place, radio in enumerate(blocks.radio):
        first = blocks.first[place]
        stop = blocks.stop[place]
        below = 0
        above = levels_mw.size - 1
        if sums.power_mw[above, stop] - sums.power_mw[above, first] <= own_limits_mw[radio]:
            continue
        while above - below > 1:
            middle = (below + above) // 2
            if sums.power_mw[middle, stop] - sums.power_mw[middle, first] > own_limits_mw[radio]:
                above = middle
            else:
                below = middle
        for row in range(below, above + 1):
            left_mw = own_limits_mw[radio] - (sums.power_mw[row, stop] - sums.power_mw[row, first])
            most_rate = sums.rate[row, stop] - sums.rate[row, first] + left_mw / levels_mw[row]
            most_rate += rounding * sums.rate[row, stop]
            if most_rate < blocks.most_rate[place]:
                blocks.most_rate[place] = most_rate
                blocks.full_level_mw[place] = levels_mw[row]


def sharpen(device: Device, blocks: Blocks) -> None:
    """Without levels, give some blocks the tangent at which they just emit their radio's limit."""
    _enter_exact_tangents(device.channels, blocks, device.own_limits_mw)


@kernel
def _enter_exact_tangents(channels: Channels, blocks: Blocks, own_limits_mw: Floats) -> None:
    for place, radio in enumerate(blocks.radio):
        if blocks.most_rate[place] == np.inf:
            continue
        first = blocks.first[place]
        stop = blocks.stop[place]
        left_mw = own_limits_mw[radio]
        level_mw = level_spending(
            channels.floors_mw[first:stop], channels.limits_mw[first:stop], left_mw
        )
        total_rate = 0.0
        for channel in range(first, stop):
            rate, power_mw = best_use(channels, channel, level_mw)
            total_rate += rate
            left_mw -= power_mw
        blocks.most_rate[place] = total_rate + left_mw / level_mw
        blocks.full_level_mw[place] = level_mw


def most_cost_mw(device: Device, blocks: Blocks) -> float:
    """More than any schedule of these blocks costs."""
    emitted_mw = min(
        device.channels.limits_mw.sum(), device.own_limits_mw.sum(), device.most_emitted_mw
    )
    circuit_mw = device.front_ends * blocks.circuit_mw.max(initial=0)
    return float(1.001 * (circuit_mw + device.k_pa.max() * emitted_mw))
