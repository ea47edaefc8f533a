"""With levels, the *options* of one block: each pair of rate and power that is worth a look.

An option is worth a look if its worth, level × rate − power, is high enough at each of a few water
levels. With a level for each channel, the options are those of a knapsack problem, built channel by
channel. Only those are kept that no other beats in both rate and power.
"""

from typing import NamedTuple

import numpy as np

from instances.allocation.device import Channels, peers_of
from instances.allocation.pricing import best_use, shared_use
from instances.compiling import Floats, Ints, kernel, leaf

MAX_KNAPSACK_STEPS = 100_000_000

_MOST_OPTIONS = 200_000
_DARK = -1  # in place of a level


class Window(NamedTuple):
    """A block's channels, and what its options must keep to."""

    first: int
    stop: int
    most_emitted_mw: float
    levels_mw: Floats
    least_worths_mw: Floats


class Options(NamedTuple):
    """Pairs of rate and power, with how each came about."""

    rate: Floats
    power_mw: Floats
    level: Ints
    """That of the last channel, or else of the whole front end."""
    origin: Ints
    """The option of the channels before the last, or else the weakest channel."""


@kernel
def options_of(channels: Channels, window: Window) -> tuple[Floats, Floats, int]:
    """The rates and the powers of a block's options, and about how many steps it took.

    Past `MAX_KNAPSACK_STEPS` it gives up, and the options are not those of the whole block.
    """
    if channels.peers.size > 0:
        options = _shared_options(channels, window)
        return options.rate, options.power_mw, (window.stop - window.first) * channels.snrs.size
    least_worths_mw = _least_worths_so_far(channels, window)
    options = _only_option()
    steps = 0
    for channel in range(window.first, window.stop):
        least_mw = least_worths_mw[channel - window.first]
        options = _with_channel(options, channels, channel, window, least_mw)
        steps += options.rate.size * channels.snrs.size
        if steps > MAX_KNAPSACK_STEPS or options.rate.size > _MOST_OPTIONS:
            return options.rate, options.power_mw, MAX_KNAPSACK_STEPS + 1
    return options.rate, options.power_mw, steps


def powers_of(channels: Channels, window: Window, option: int) -> Floats:
    """The power of each of a block's channels in one of its options."""
    floors_mw = channels.floors_mw[window.first : window.stop]
    snrs = np.append(channels.snrs, 0.0)  # which gives `_DARK` its place
    if channels.peers.size > 0:
        options = _shared_options(channels, window)
        snr = snrs[options.level[option]]
        weakest = options.origin.item(option) - window.first
        limits_mw = channels.limits_mw[window.first : window.stop]
        return np.where(peers_of(floors_mw, limits_mw, snr, weakest), snr * floors_mw[weakest], 0.0)
    steps = [_only_option()]
    for channel, least_worths_mw in enumerate(_least_worths_so_far(channels, window), window.first):
        steps.append(_with_channel(steps[-1], channels, channel, window, least_worths_mw))
    levels = []
    for options in reversed(steps[1:]):
        levels.append(options.level[option])
        option = options.origin.item(option)
    power_mw: Floats = snrs[levels[::-1]] * floors_mw
    return power_mw


@kernel
def _shared_options(channels: Channels, window: Window) -> Options:
    options = _room_for((window.stop - window.first) * channels.snrs.size + 1)
    count = 0
    if _is_worthy(window, window.least_worths_mw, 0.0, 0.0):
        count = _enter(options, count, 0.0, 0.0, _DARK, window.first)
    for weakest in range(window.first, window.stop):
        for level in range(channels.snrs.size):
            rate, power_mw = shared_use(channels, window.first, window.stop, level, weakest)
            if rate > 0 and _is_worthy(window, window.least_worths_mw, rate, power_mw):
                count = _enter(options, count, rate, power_mw, level, weakest)
    return _first_of(options, count)


@kernel
def _least_worths_so_far(channels: Channels, window: Window) -> Floats:
    """By channel and water level, the worth needed so far if the rest are used at their best."""
    least_mw = np.empty((window.stop - window.first, window.levels_mw.size))
    for column, level_mw in enumerate(window.levels_mw):
        needed_mw = window.least_worths_mw[column]
        for channel in range(window.stop - 1, window.first - 1, -1):
            least_mw[channel - window.first, column] = needed_mw
            rate, power_mw = best_use(channels, channel, level_mw)
            needed_mw -= level_mw * rate - power_mw
    return least_mw


@kernel
def _with_channel(
    before: Options, channels: Channels, channel: int, window: Window, least_worths_mw: Floats
) -> Options:
    """The options with one more channel, by falling rate and power as those before it are.

    Each of the channel's levels gives a list in that order, and the lists are merged.
    """
    rates = np.zeros(channels.snrs.size + 1)  # dark, and then each level within the limit
    powers_mw = np.zeros(channels.snrs.size + 1)
    lists = 1
    for level, snr in enumerate(channels.snrs):
        if snr * channels.floors_mw[channel] <= channels.limits_mw[channel]:
            rates[lists] = channels.rates[level]
            powers_mw[lists] = snr * channels.floors_mw[channel]
            lists += 1
    heads = np.zeros(lists, np.int64)
    for own in range(lists):
        heads[own] = _next_worthy(before, 0, rates[own], powers_mw[own], window, least_worths_mw)
    options = _room_for(before.rate.size * lists)
    count = 0
    while True:
        own = _highest_head(before, heads, rates, powers_mw)
        if own < 0:
            return _first_of(options, count)
        head = heads[own]
        power_mw = before.power_mw[head] + powers_mw[own]
        if count == 0 or power_mw < options.power_mw[count - 1]:
            count = _enter(options, count, before.rate[head] + rates[own], power_mw, own - 1, head)
        heads[own] = _next_worthy(
            before, head + 1, rates[own], powers_mw[own], window, least_worths_mw
        )


@leaf
def _next_worthy(
    before: Options, head: int, rate: float, power_mw: float, window: Window, least_mw: Floats
) -> int:
    """The first option from `head` on that is worth a look with some rate and power added."""
    while head < before.rate.size:
        if _is_worthy(window, least_mw, before.rate[head] + rate, before.power_mw[head] + power_mw):
            break
        head += 1
    return head


@leaf
def _highest_head(before: Options, heads: Ints, rates: Floats, powers_mw: Floats) -> int:
    """The list whose head has the most rate and, of those, the least power; -1 if all are spent."""
    best = -1
    best_rate = -1.0
    best_mw = 0.0
    for own, head in enumerate(heads):
        if head < before.rate.size:
            rate = before.rate[head] + rates[own]
            power_mw = before.power_mw[head] + powers_mw[own]
            if rate > best_rate or (rate == best_rate and power_mw < best_mw):
                best = own
                best_rate = rate
                best_mw = power_mw
    return best


@leaf
def _is_worthy(window: Window, least_worths_mw: Floats, rate: float, power_mw: float) -> bool:
    for column, level_mw in enumerate(window.levels_mw):
        if level_mw * rate - power_mw < least_worths_mw[column]:
            return False
    return power_mw <= window.most_emitted_mw


@kernel
def _only_option() -> Options:
    """That of no channels."""
    options = _room_for(1)
    _enter(options, 0, 0.0, 0.0, _DARK, 0)
    return options


@kernel
def _room_for(count: int) -> Options:
    return Options(
        rate=np.empty(count),
        power_mw=np.empty(count),
        level=np.empty(count, np.int64),
        origin=np.empty(count, np.int64),
    )


@kernel
def _first_of(options: Options, count: int) -> Options:
    return Options(
        rate=options.rate[:count].copy(),
        power_mw=options.power_mw[:count].copy(),
        level=options.level[:count].copy(),
        origin=options.origin[:count].copy(),
    )


@leaf
def _enter(
    options: Options, count: int, rate: float, power_mw: float, level: int, origin: int
) -> int:
    options.rate[count] = rate
    options.power_mw[count] = power_mw
    options.level[count] = level
    options.origin[count] = origin
    return count + 1
