"""Tells which of its moves `greedy-waterfill` need not water-fill. It changes no choice.

At any water level μ a channel is worth the most of μ·rate − power, and by weak duality no set of
channels carries the demand with less power than μ·demand less their worths. At the set's own level
that bound is its power. So one level prices the most promising move, and bounds every other. A
move whose bound lies clearly above that price cannot be the best.

Each channel's logarithms are taken once, so none of this needs another.
"""

import math
from typing import NamedTuple

import numpy as np

from greedy.growing import tie_mw
from instances.compiling import Floats, Ints, inner, leaf, sum_of
from instances.numerics import MAX_POWER_MW, Problem, depths_and_heights, water_level

_MARGIN = 1e-10  # relative: far more than the rounding of a sum, or than a tie
_ROUNDING = 1e-12  # likewise for a channel's worth, as a share of the level


class Scale(NamedTuple):
    """A draw's channels on the log scale of water-filling."""

    lowest_floor_mw: float
    depth: Floats
    height: Floats
    chosen_depth: Floats
    """The same for the chosen channels, in their order, with room for all."""
    chosen_height: Floats


class Screen(NamedTuple):
    """What is known of a step's moves before any is water-filled."""

    missing: float
    """The rate that the chosen channels surely lack even at their limits."""
    level: float
    level_mw: float
    slack_mw: float
    """How far the bound of a move that adds neither worth nor circuit power is below a real one."""
    is_worth_moving: bool
    """Whether some move is sure to be better than stopping."""


@inner
def scale_of(draw: Problem, chosen: Ints) -> Scale:
    """The scale of a draw, of which some channels are chosen."""
    count = draw.floors_mw.size
    everything = np.empty(count, np.int64)
    lowest_mw = np.inf
    for channel in range(count):
        everything[channel] = channel
        lowest_mw = min(lowest_mw, draw.floors_mw[channel])
    depth, height = depths_and_heights(everything, draw.floors_mw, draw.limits_mw)
    scale = Scale(lowest_mw, depth, height, np.empty(count), np.empty(count))
    for place, channel in enumerate(chosen):
        put_among_chosen(scale, place, channel)
    return scale


@leaf
def put_among_chosen(scale: Scale, place: int, channel: int) -> None:
    """Enter a channel at a place of the chosen ones."""
    scale.chosen_depth[place] = scale.depth[channel]
    scale.chosen_height[place] = scale.height[channel]


@leaf
def screen_for(
    draw: Problem, scale: Scale, chosen: Ints, added_mw: Floats, last_level: float
) -> Screen:
    """The screen for some chosen channels. `added_mw` is each move's circuit power, or infinite."""
    count = chosen.size
    capacity = sum_of(scale.chosen_height[:count])
    if capacity < draw.demand_nats * (1 + _MARGIN):
        return Screen(draw.demand_nats * (1 - _MARGIN) - capacity, 0.0, 1.0, np.inf, False)
    level, level_mw = _level_of(draw, scale, count, last_level)
    if level_mw > MAX_POWER_MW:  # so high that a bound could overflow
        return Screen(0.0, level, 1.0, np.inf, False)

    emitted_mw = _dual_bound_mw(draw, scale, chosen, level, level_mw)
    error_mw = level_mw * (_MARGIN * draw.demand_nats + _ROUNDING * (count + 1))
    least_for_stopping_mw = draw.k_pa * (emitted_mw - error_mw)
    to_beat_mw = drawn_mw(draw, emitted_mw + error_mw)
    channel = _most_promising(draw, scale, added_mw, level, level_mw)
    if channel >= 0:
        put_among_chosen(scale, count, channel)
        level, level_mw = _level_of(draw, scale, count + 1, level)
        emitted_mw = _dual_bound_mw(draw, scale, chosen, level, level_mw)
        after_mw = emitted_mw - _worth_mw(draw, scale, channel, level, level_mw)
        to_beat_mw = min(to_beat_mw, drawn_mw(draw, after_mw + error_mw) + added_mw[channel])
    to_beat_mw = to_beat_mw * (1 + _MARGIN) + added_mw.size * tie_mw(draw)
    slack_mw = to_beat_mw - draw.k_pa * (emitted_mw - error_mw)
    return Screen(0.0, level, level_mw, slack_mw, to_beat_mw < least_for_stopping_mw)


@leaf
def list_contenders(
    draw: Problem, scale: Scale, screen: Screen, added_mw: Floats, contenders: Ints
) -> int:
    """Write down the channels whose moves could be the best, and count them."""
    count = 0
    for channel in range(added_mw.size):
        if added_mw[channel] == np.inf:
            continue
        worth_mw = _worth_mw(draw, scale, channel, screen.level, screen.level_mw)
        if added_mw[channel] - draw.k_pa * worth_mw > screen.slack_mw:
            continue
        if count == 0 or not _dominates(draw, added_mw, contenders[count - 1], channel):
            contenders[count] = channel
            count += 1
    return count


@leaf
def _dominates(draw: Problem, added_mw: Floats, one: int, other: int) -> bool:
    """Whether one move is in no way worse than another, which cannot win if it comes later."""
    is_as_strong = draw.floors_mw[one] <= draw.floors_mw[other]
    is_as_free = draw.limits_mw[one] >= draw.limits_mw[other]
    return bool(is_as_strong and is_as_free and added_mw[one] <= added_mw[other])


@leaf
def drawn_mw(draw: Problem, emitted_mw: float) -> float:
    """What emitting so much draws; infinite past the limit on total power."""
    return draw.k_pa * emitted_mw if emitted_mw <= draw.most_emitted_mw else np.inf


@leaf
def _level_of(draw: Problem, scale: Scale, count: int, guess: float) -> tuple[float, float]:
    """The water level of the first so many chosen channels, on the log scale and in mW."""
    depth = scale.chosen_depth[:count]
    level = water_level(depth, scale.chosen_height[:count], draw.demand_nats, guess)
    return level, scale.lowest_floor_mw * math.exp(level)


@leaf
def _dual_bound_mw(
    draw: Problem, scale: Scale, chosen: Ints, level: float, level_mw: float
) -> float:
    bound_mw = level_mw * draw.demand_nats
    for channel in chosen:
        bound_mw -= _worth_mw(draw, scale, channel, level, level_mw)
    return bound_mw


@leaf
def _most_promising(
    draw: Problem, scale: Scale, added_mw: Floats, level: float, level_mw: float
) -> int:
    """The channel whose move has the lowest bound at a level, or -1 if there is no move."""
    best_channel = -1
    least_mw = np.inf
    for channel in range(added_mw.size):
        if added_mw[channel] == np.inf:
            continue
        change_mw = added_mw[channel] - draw.k_pa * _worth_mw(draw, scale, channel, level, level_mw)
        if change_mw < least_mw:
            best_channel = channel
            least_mw = change_mw
    return best_channel


@leaf
def _worth_mw(draw: Problem, scale: Scale, channel: int, level: float, level_mw: float) -> float:
    """Return level × rate − power for a channel, as `fill_to_level` gives them."""
    rate = min(max(level - scale.depth[channel], 0.0), scale.height[channel])
    power_mw = min(max(level_mw - draw.floors_mw[channel], 0.0), draw.limits_mw[channel])
    return float(level_mw * rate - power_mw)
