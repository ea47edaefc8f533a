"""With levels, the *options* of one block: each pair of rate and power that is worth a look.

An option is worth a look if its worth, level × rate − power, is high enough at each of a few water
levels. With a level for each channel, the options are those of a knapsack problem, built channel by
channel. Only those are kept that no other beats in both rate and power.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.allocation.device import Channels, peers_of
from instances.allocation.pricing import best_use, shared_use
from instances.compiling import Floats, Ints, inner, kernel, leaf

MOST_OPTIONS = 200_000
SLICE = 3_000_000
"""Steps between looks at the clock. A step takes a nanosecond or two."""
STEPS_PER_OPTION = 10

_STEPS_PER_CHANNEL = 200
_DARK = -1  # in place of a level
_OPTION = np.dtype(
    [
        ("rate", np.float64),
        ("power_mw", np.float64),
        ("level", np.int64),  # that of the last channel, or else of the whole front end
        ("origin", np.int64),  # the option of the channels before the last, or else the weakest
    ]
)

Options = NDArray[Any]


class Window(NamedTuple):
    """A block's channels, and what its options must keep to."""

    first: int
    stop: int
    most_emitted_mw: float
    levels_mw: Floats
    least_worths_mw: Floats


@kernel
def only_option() -> Options:
    """That of no channels."""
    options = np.empty(1, _OPTION)
    _enter(options, 0, 0.0, 0.0, _DARK, 0)
    return options


@kernel
def advance(
    channels: Channels, window: Window, options: Options, channel: int
) -> tuple[Options, int, int]:
    """From the options before a channel, those before a later one; that channel; and the steps.

    It stops after a slice of steps, or once there are over `MOST_OPTIONS`.
    """
    if channels.peers.size > 0:
        steps = (window.stop - window.first) * channels.snrs.size * STEPS_PER_OPTION
        return _shared_options(channels, window), window.stop, steps
    least_mw = _least_worths_so_far(channels, window)
    steps = 0
    while channel < window.stop and steps < SLICE and options.size <= MOST_OPTIONS:
        options = _with_channel(options, channels, channel, window, least_mw)
        steps += _STEPS_PER_CHANNEL + STEPS_PER_OPTION * options.size
        channel += 1
    return options, channel, steps


def powers_of(
    channels: Channels, window: Window, option: int, spend: Callable[[int], None]
) -> Floats:
    """The power of each of a block's channels in one of its options.

    Only each slice's first options are kept on the way there, and the rest are found again.
    """
    floors_mw = channels.floors_mw[window.first : window.stop]
    snrs = np.append(channels.snrs, 0.0)  # which gives `_DARK` its place
    marks = [(only_option(), window.first)]
    while marks[-1][1] < window.stop:
        marks.append(advance(channels, window, *marks[-1])[:2])
        spend(0)
    options, stop = marks.pop()
    if channels.peers.size > 0:
        _, _, level, weakest = options.item(option)
        limits_mw = channels.limits_mw[window.first : window.stop]
        is_peer = peers_of(floors_mw, limits_mw, snrs[level], weakest - window.first)
        return np.where(is_peer, snrs[level] * channels.floors_mw[weakest], 0.0)
    levels = np.empty(channels.floors_mw.size, np.int64)
    for options, channel in reversed(marks):
        option = _trace(channels, window, options, channel, option, levels[:stop])
        stop = channel
        spend(0)
    power_mw: Floats = snrs[levels[window.first : window.stop]] * floors_mw
    return power_mw


@kernel
def _trace(
    channels: Channels, window: Window, options: Options, start: int, option: int, levels: Ints
) -> int:
    """Fill in an option's last levels, back to a channel, and return its option before that."""
    least_mw = _least_worths_so_far(channels, window)
    history = [options]
    for channel in range(start, levels.size):
        history.append(_with_channel(history[-1], channels, channel, window, least_mw))
    for channel in range(levels.size - 1, start - 1, -1):
        options = history[channel - start + 1]
        levels[channel] = options[option]["level"]
        option = options[option]["origin"]
    return option


@inner
def _shared_options(channels: Channels, window: Window) -> Options:
    options = np.empty((window.stop - window.first) * channels.snrs.size + 1, _OPTION)
    count = 0
    if _is_worthy(window, window.least_worths_mw, 0.0, 0.0):
        count = _enter(options, count, 0.0, 0.0, _DARK, window.first)
    for weakest in range(window.first, window.stop):
        for level in range(channels.snrs.size):
            rate, power_mw = shared_use(channels, window.first, window.stop, level, weakest)
            if rate > 0 and _is_worthy(window, window.least_worths_mw, rate, power_mw):
                count = _enter(options, count, rate, power_mw, level, weakest)
    return options[:count]


@inner
def _least_worths_so_far(channels: Channels, window: Window) -> Floats:
    """By number of channels and water level, the worth needed if the rest are at their best."""
    count = window.stop - window.first
    least_mw = np.empty((count + 1, window.levels_mw.size))
    for column, level_mw in enumerate(window.levels_mw):
        least_mw[count, column] = window.least_worths_mw[column]
        for taken in range(count - 1, -1, -1):
            rate, power_mw = best_use(channels, window.first + taken, level_mw)
            least_mw[taken, column] = least_mw[taken + 1, column] - (level_mw * rate - power_mw)
    return least_mw


@inner
def _with_channel(
    before: Options, channels: Channels, channel: int, window: Window, least_mw: Floats
) -> Options:
    """The options with one more channel, by falling rate and power as those before it are.

    Each use of the channel gives a list in that order, and the lists are merged.
    """
    uses = _uses_of(channels, channel, window, least_mw)
    needed_mw = least_mw[channel + 1 - window.first]
    for use in uses:
        use["origin"] = _next_worthy(before, 0, use, window, needed_mw)
    options = np.empty(before.size * uses.size, _OPTION)
    count = 0
    while True:
        highest = _highest_head(before, uses)
        if highest < 0:
            return options[:count]
        use = uses[highest]
        head = use["origin"]
        power_mw = before[head]["power_mw"] + use["power_mw"]
        if count == 0 or power_mw < options[count - 1]["power_mw"]:
            rate = before[head]["rate"] + use["rate"]
            count = _enter(options, count, rate, power_mw, use["level"], head)
        use["origin"] = _next_worthy(before, head + 1, use, window, needed_mw)


@inner
def _uses_of(channels: Channels, channel: int, window: Window, least_mw: Floats) -> Options:
    """A channel's own options that are worth a look if all the others are at their best."""
    taken = channel - window.first
    needed_mw = np.empty(window.levels_mw.size)
    for column in range(needed_mw.size):
        best_mw = least_mw[taken + 1, column] - least_mw[taken, column]
        needed_mw[column] = least_mw[0, column] + best_mw
    uses = np.empty(channels.snrs.size + 1, _OPTION)
    count = 0
    if _is_worthy(window, needed_mw, 0.0, 0.0):
        count = _enter(uses, count, 0.0, 0.0, _DARK, 0)
    for level, snr in enumerate(channels.snrs):
        power_mw = snr * channels.floors_mw[channel]
        is_allowed = power_mw <= channels.limits_mw[channel]
        if is_allowed and _is_worthy(window, needed_mw, channels.rates[level], power_mw):
            count = _enter(uses, count, channels.rates[level], power_mw, level, 0)
    return uses[:count]


@leaf
def _next_worthy(before: Options, head: int, use: Any, window: Window, least_mw: Floats) -> int:
    """The first option from `head` on that is worth a look with a use added."""
    while head < before.size:
        rate = before[head]["rate"] + use["rate"]
        if _is_worthy(window, least_mw, rate, before[head]["power_mw"] + use["power_mw"]):
            break
        head += 1
    return head


@leaf
def _highest_head(before: Options, uses: Options) -> int:
    """The list whose head has the most rate and, of those, the least power; -1 if all are spent."""
    best = -1
    best_rate = -1.0
    best_mw = 0.0
    for place, use in enumerate(uses):
        if use["origin"] < before.size:
            rate = before[use["origin"]]["rate"] + use["rate"]
            power_mw = before[use["origin"]]["power_mw"] + use["power_mw"]
            if rate > best_rate or (rate == best_rate and power_mw < best_mw):
                best = place
                best_rate = rate
                best_mw = power_mw
    return best


@leaf
def _is_worthy(window: Window, least_worths_mw: Floats, rate: float, power_mw: float) -> bool:
    for column, level_mw in enumerate(window.levels_mw):
        if level_mw * rate - power_mw < least_worths_mw[column]:
            return False
    return power_mw <= window.most_emitted_mw


@leaf
def _enter(
    options: Options, count: int, rate: float, power_mw: float, level: int, origin: int
) -> int:
    options[count]["rate"] = rate
    options[count]["power_mw"] = power_mw
    options[count]["level"] = level
    options[count]["origin"] = origin
    return count + 1
