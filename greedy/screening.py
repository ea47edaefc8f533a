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
from instances.compiling import Floats, Ints, fill, inner, leaf, sum_of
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
    worth_mw: Floats
    """Each channel's, at the level of the latest `Filling`."""


class Filling(NamedTuple):
    """Some channels at their own water level, and the power that they emit."""

    last_channel: int
    level: float
    level_mw: float
    emitted_mw: float


NO_FILLING = Filling(last_channel=-1, level=0.0, level_mw=1.0, emitted_mw=np.inf)


class Screen(NamedTuple):
    """What is known of a step's moves before any is water-filled."""

    missing: float
    """The rate that the chosen channels surely lack even at their limits."""
    filling: Filling
    """After the most promising move. If that move is made, the next step starts from it."""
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
    scale = Scale(
        lowest_floor_mw=lowest_mw,
        depth=depth,
        height=height,
        chosen_depth=np.empty(count),
        chosen_height=np.empty(count),
        worth_mw=np.empty(count),
    )
    fill(scale.worth_mw, 0.0)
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
    draw: Problem, scale: Scale, chosen: Ints, added_mw: Floats, filling: Filling
) -> Screen:
    """The screen for some chosen channels, given the filling of the step before.

    `added_mw` is each move's circuit power, or infinite.
    """
    count = chosen.size
    if filling.last_channel != chosen[-1]:
        capacity = sum_of(scale.chosen_height[:count])
        if capacity < draw.demand_nats * (1 + _MARGIN):
            return Screen(
                missing=draw.demand_nats * (1 - _MARGIN) - capacity,
                filling=NO_FILLING,
                slack_mw=np.inf,
                is_worth_moving=False,
            )
        filling = _filling_of(draw, scale, chosen[:-1], chosen[-1], filling.level)
    if filling.level_mw > MAX_POWER_MW:  # so high that a bound could overflow
        return Screen(missing=0.0, filling=NO_FILLING, slack_mw=np.inf, is_worth_moving=False)

    error_mw = filling.level_mw * (_MARGIN * draw.demand_nats + _ROUNDING * (count + 1))
    least_for_stopping_mw = draw.k_pa * (filling.emitted_mw - error_mw)
    to_beat_mw = drawn_mw(draw, filling.emitted_mw + error_mw)
    bound_mw = filling.emitted_mw
    channel = _most_promising(draw, scale, added_mw)
    if channel >= 0:
        filling = _filling_of(draw, scale, chosen, channel, filling.level)
        after_mw = drawn_mw(draw, filling.emitted_mw + error_mw) + added_mw[channel]
        to_beat_mw = min(to_beat_mw, after_mw)
        bound_mw = filling.emitted_mw + scale.worth_mw[channel]
    to_beat_mw = to_beat_mw * (1 + _MARGIN) + added_mw.size * tie_mw(
        draw, draw.analog_mw, draw.span_mw_per_mhz
    )
    slack_mw = to_beat_mw - draw.k_pa * (bound_mw - error_mw)
    return Screen(
        missing=0.0,
        filling=filling,
        slack_mw=slack_mw,
        is_worth_moving=to_beat_mw < least_for_stopping_mw,
    )


@leaf
def list_contenders(
    draw: Problem, scale: Scale, screen: Screen, added_mw: Floats, contenders: Ints
) -> int:
    """Write down the channels whose moves could be the best, and count them."""
    count = 0
    for channel in range(added_mw.size):
        if added_mw[channel] - draw.k_pa * scale.worth_mw[channel] > screen.slack_mw:
            continue
        if added_mw[channel] == np.inf:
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
def _filling_of(
    draw: Problem, scale: Scale, others: Ints, last_channel: int, guess: float
) -> Filling:
    """The filling of the first chosen channels and one more, from a guess of its level."""
    put_among_chosen(scale, others.size, last_channel)
    count = others.size + 1
    depth = scale.chosen_depth[:count]
    level = water_level(depth, scale.chosen_height[:count], draw.demand_nats, guess)
    level_mw = scale.lowest_floor_mw * math.exp(level)
    _set_worths(draw, scale, level, level_mw)
    emitted_mw = level_mw * draw.demand_nats
    for channel in others:
        emitted_mw -= scale.worth_mw[channel]
    return Filling(
        last_channel=last_channel,
        level=level,
        level_mw=level_mw,
        emitted_mw=emitted_mw - scale.worth_mw[last_channel],
    )


@leaf
def _set_worths(draw: Problem, scale: Scale, level: float, level_mw: float) -> None:
    """Set each channel's level × rate − power, as `fill_to_level` gives them."""
    for channel in range(scale.worth_mw.size):
        rate = min(max(level - scale.depth[channel], 0.0), scale.height[channel])
        power_mw = min(max(level_mw - draw.floors_mw[channel], 0.0), draw.limits_mw[channel])
        scale.worth_mw[channel] = level_mw * rate - power_mw


@leaf
def _most_promising(draw: Problem, scale: Scale, added_mw: Floats) -> int:
    """The channel whose move has the lowest bound, or -1 if there is no move."""
    best_channel = -1
    least_mw = np.inf
    for channel in range(added_mw.size):
        change_mw = added_mw[channel] - draw.k_pa * scale.worth_mw[channel]
        if change_mw < least_mw:
            best_channel = channel
            least_mw = change_mw
    return best_channel
