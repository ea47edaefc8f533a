"""Tells which of its moves `greedy-waterfill` need not water-fill. It changes no choice.

At any water level μ a channel is worth the most of μ·rate − power, and by weak duality no set of
channels carries the demand with less power than μ·demand less their worths. So one level bounds
every move at a logarithm each. The bound is tight for moves like the one whose level is used, so
the most promising move is water-filled first. A move whose bound lies clearly above that one's
cost cannot be the best.
"""

import math
from typing import NamedTuple

import numpy as np

from greedy.growing import extension_mw, tie_mw
from instances.compiling import Floats, Ints, inner, leaf, sum_of
from instances.numerics import MAX_POWER_MW, Problem, best_powers, fill_to_level

_MARGIN = 1e-9  # relative: far more than any rounding


class Screen(NamedTuple):
    """What is known of a step's moves before any is tried."""

    missing: float
    """The rate that the chosen channels lack even at their limits."""
    level_mw: float
    slack_mw: float
    """How far the bound of a move that adds neither worth nor circuit power is below a real one."""


@inner
def screen_for(
    draw: Problem, owner: Ints, spans: Floats, chosen: Ints, powers_mw: Floats
) -> Screen:
    """The screen for the chosen channels, which have these powers. `chosen` has room for more."""
    count = powers_mw.size
    if sum_of(powers_mw) > MAX_POWER_MW:  # infinite, or so high that a bound could overflow
        missing = draw.demand_nats * (1 - _MARGIN)
        for channel in chosen[:count]:
            missing -= _capacity(draw, channel)
        return Screen(missing, 1.0, np.inf)

    level_mw = _level_mw(draw, chosen, powers_mw)
    to_beat_mw = drawn_mw(draw, sum_of(powers_mw))  # by stopping
    channel, added_mw = _most_promising(draw, owner, spans, level_mw)
    if channel >= 0:
        chosen[count] = channel
        powers_mw = best_powers(draw, chosen[: count + 1])
        level_mw = _level_mw(draw, chosen, powers_mw)
        to_beat_mw = min(to_beat_mw, drawn_mw(draw, sum_of(powers_mw)) + added_mw)
    bound_mw = level_mw * draw.demand_nats * (1 - _MARGIN)
    for channel in chosen[:count]:
        bound_mw -= _worth_mw(draw, channel, level_mw)
    ties_mw = owner.size * tie_mw(draw)
    return Screen(0.0, level_mw, to_beat_mw * (1 + _MARGIN) + ties_mw - draw.k_pa * bound_mw)


@leaf
def is_outclassed(draw: Problem, screen: Screen, channel: int, added_mw: float) -> bool:
    """Whether a move that adds so much circuit power is sure to cost more than another."""
    return added_mw - draw.k_pa * _worth_mw(draw, channel, screen.level_mw) > screen.slack_mw


@leaf
def falls_short(draw: Problem, screen: Screen, channel: int) -> bool:
    """Whether the chosen channels are sure not to carry the demand with this one either."""
    return screen.missing > 0 and _capacity(draw, channel) < screen.missing


@leaf
def drawn_mw(draw: Problem, emitted_mw: float) -> float:
    """What emitting so much draws; infinite past the limit on total power."""
    return draw.k_pa * emitted_mw if emitted_mw <= draw.most_emitted_mw else np.inf


@leaf
def _most_promising(
    draw: Problem, owner: Ints, spans: Floats, level_mw: float
) -> tuple[int, float]:
    """The channel with the lowest bound at a level, or -1, and the circuit power that it adds."""
    tie = tie_mw(draw)
    best_channel = -1
    best_added_mw = 0.0
    least_mw = np.inf
    for channel in range(owner.size):
        if owner[channel] >= 0:
            continue
        _, added_mw = extension_mw(draw, spans, channel, tie)
        change_mw = added_mw - draw.k_pa * _worth_mw(draw, channel, level_mw)
        if change_mw < least_mw:
            best_channel = channel
            best_added_mw = added_mw
            least_mw = change_mw
    return best_channel, best_added_mw


@leaf
def _level_mw(draw: Problem, chosen: Ints, powers_mw: Floats) -> float:
    level_mw = 0.0
    for entry, power_mw in enumerate(powers_mw):
        if power_mw > 0:
            level_mw = max(level_mw, draw.floors_mw[chosen[entry]] + power_mw)
    return level_mw


@leaf
def _worth_mw(draw: Problem, channel: int, level_mw: float) -> float:
    """Return level × rate − power, rounded up so that the dual bound stays valid."""
    if level_mw <= draw.floors_mw[channel]:
        return 0.0
    power_mw, rate = fill_to_level(level_mw, draw.floors_mw[channel], draw.limits_mw[channel])
    return float(level_mw * rate * (1 + _MARGIN) - power_mw)


@leaf
def _capacity(draw: Problem, channel: int) -> float:
    return math.log1p(draw.limits_mw[channel] / draw.floors_mw[channel])
