"""Water-filling with power limits: the least power at which given channels carry the demand.

On a log scale it is linear. Measure a channel's `depth` as ln(floor / lowest floor) and its
`height` as the rate at its limit. At water level t it carries clip(t - depth, 0, height) nats, so
the total is piecewise linear in t, and Newton's method lands exactly on the piece that holds the
demand. Nothing overflows, and a tiny demand keeps its digits.
"""

import math

import numpy as np

from instances.compiling import Floats, Ints, fill, inner, kernel, leaf, shared, sum_of
from instances.numerics.record import Problem

SLACK = 1e-13
"""A demand that exceeds the capacity by no more than this share, which is rounding, is met."""

_MOST_ATTEMPTS = 4  # at the water level; each later one corrects the rounding of the last


def fill_to_level(level_mw: float, floors_mw: Floats, limits_mw: Floats) -> tuple[Floats, Floats]:
    """The power and the rate of each of some channels at a water level.

    No other power gives a channel a higher worth, which is level × rate − power.
    """
    power_mw = np.minimum(np.maximum(level_mw - floors_mw, 0.0), limits_mw)
    return power_mw, np.log1p(power_mw / floors_mw)


@kernel
def level_spending(floors_mw: Floats, limits_mw: Floats, budget_mw: float) -> float:
    """The water level at which some channels emit a budget, or else one that fills them all."""
    # Power is the same piecewise linear function of the level in mW as rate is on the log scale.
    guess_mw = (budget_mw + sum_of(floors_mw)) / floors_mw.size
    return water_level(floors_mw, limits_mw, budget_mw, guess_mw)


@shared
def best_powers(draw: Problem, positions: Ints) -> Floats:
    """The power for each of some channels; all infinite if they cannot carry the demand."""
    return least_powers(positions, draw.floors_mw, draw.limits_mw, draw.demand_nats)


@kernel
def least_powers(positions: Ints, floors: Floats, limits: Floats, demand: float) -> Floats:
    """As `best_powers`, from a draw's arrays."""
    depth, height = depths_and_heights(positions, floors, limits)
    power_mw = np.empty(positions.size)
    if _compensated_sum(height) < demand * (1 - SLACK):
        fill(power_mw, np.inf)
        return power_mw
    # A level far above the lowest floor has too few digits for a tiny demand. So move the origin
    # to the level found, and where rounding left the rate off, solve again from there.
    guess = (demand + sum_of(depth)) / depth.size  # exact if no channel is dark or at its limit
    for _attempt in range(_MOST_ATTEMPTS):
        level = water_level(depth, height, demand, guess)
        for entry in range(depth.size):
            depth[entry] -= level
        total_rate = _piece(depth, height, 0.0)[0]
        if abs(total_rate - demand) <= SLACK * demand:
            break
        guess = 0.0
    for entry, position in enumerate(positions):
        rate = -depth[entry]
        if rate >= height[entry]:
            power_mw[entry] = limits[position]
        elif rate > 0:
            power_mw[entry] = floors[position] * math.expm1(rate)
        else:
            power_mw[entry] = 0.0
    return power_mw


@leaf
def _compensated_sum(terms: Floats) -> float:
    """Kahan's sum. Over thousands of channels a plain one strays by more than `SLACK`."""
    total = 0.0
    lost = 0.0
    for term in terms:
        if term == np.inf:
            return np.inf
        corrected = term + lost
        new_total = total + corrected
        lost = corrected - (new_total - total)
        total = new_total
    return total


@inner
def depths_and_heights(positions: Ints, floors: Floats, limits: Floats) -> tuple[Floats, Floats]:
    """The depth and the height of each of some channels."""
    lowest = np.inf
    for position in positions:
        lowest = min(lowest, floors[position])
    depth = np.empty(positions.size)
    height = np.empty(positions.size)
    for entry, position in enumerate(positions):
        depth[entry] = math.log(floors[position] / lowest)
        height[entry] = np.inf
        if limits[position] < np.inf:
            height[entry] = math.log1p(limits[position] / floors[position])
    return depth, height


@leaf
def water_level(depth: Floats, height: Floats, demand: float, level: float) -> float:
    """The level that carries the demand or, if none does, one that fills every channel."""
    low = -np.inf
    high = np.inf
    while True:
        rate, rising, below, above = _piece(depth, height, level)
        level, low, high = newton_step(level, low, high, demand - rate, rising, below, above)
        if low >= high:
            return level


@leaf
def newton_step(
    level: float, low: float, high: float, missing: float, rising: float, below: float, above: float
) -> tuple[float, float, float]:
    """The next level to try and its bracket, which closes on the answer.

    At `level` the rate is `missing` short and has slope `rising`, from `below` to `above`.
    """
    target = level
    if missing != 0:
        target = level + missing / rising  # Newton's step, which is infinite on a flat piece
    all_are_full = above == np.inf and rising == 0
    if missing > 0 and all_are_full:
        return below, below, below
    if below <= target <= above:  # the rate is linear on this piece, so the step is exact
        return target, target, target
    if missing > 0:
        low = above
    else:
        high = np.nextafter(below, -np.inf)
    if low > high:  # the demand falls on a corner, to within rounding
        return low, low, low
    if low <= target <= high and rising != 0:
        return target, low, high
    # Newton's step is of no use: try the bracket's one finite end, or else bisect.
    if high == np.inf:
        target = low
    elif low == -np.inf:
        target = high
    else:
        target = (low + high) / 2
    return target, low, high


@leaf
def _piece(depth: Floats, height: Floats, level: float) -> tuple[float, float, float, float]:
    """At a level: the rate, its slope, and the corners below and above."""
    rate = 0.0
    rising = 0.0
    below = -np.inf
    above = np.inf
    for entry in range(depth.size):
        bottom = depth[entry]
        top = bottom + height[entry]
        if level < bottom:  # dark
            above = min(above, bottom)
        elif level < top:  # filling
            rate += level - bottom
            rising += 1
            below = max(below, bottom)
            above = min(above, top)
        else:  # at its limit
            rate += height[entry]
            below = max(below, top)
    return rate, rising, below, above
