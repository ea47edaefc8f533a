"""Water-filling with power limits: the least power at which given channels carry the demand.

On a log scale it is linear. Measure a channel's `depth` as ln(floor / lowest floor) and its
`height` as the rate at its limit. At water level t it carries clip(t - depth, 0, height) nats, so
the total is piecewise linear in t, and Newton's method lands exactly on the piece that holds the
demand. Nothing overflows, and a tiny demand keeps its digits.
"""

import math
from collections.abc import Iterable

import numpy as np

from instances.compiling.arrays import sum_of
from instances.compiling.kernels import Floats, Ints, inner, kernel, leaf
from instances.problem.instance import Instance, demand_nats
from instances.schedules.schedule import (
    Schedule,
    ScheduleError,
    flattened,
    from_arrays,
    positions_of,
)

SLACK = 1e-13
"""A demand that exceeds the capacity by no more than this share, which is rounding, is met."""

_MOST_TOTAL_MW = 1e290  # any more could overflow once the amplifier's factor is applied
_MOST_ATTEMPTS = 4  # at the water level; each later one corrects the rounding of the last


def water_fill(instance: Instance, front_ends: Iterable[Iterable[int]]) -> Schedule | None:
    """The best powers for the channel indexes of each front end, such as `[[26, 28], [48]]`.

    None if those channels cannot carry the demand.
    """
    channels, starts = flattened(front_ends)
    positions = positions_of(channels, instance.index)
    if (positions < 0).any():
        missing = channels[positions.argmin()]
        raise ScheduleError(f"channel {missing} is not one of the instance's channels")
    return fill_positions(instance, positions, starts, keep_dark=True)


def fill_positions(
    instance: Instance, positions: Ints, starts: Ints, *, keep_dark: bool
) -> Schedule | None:
    """Water-fill channels given by position. Those left dark are released, unless kept."""
    floors = instance.noise_floor_mw
    limits = instance.max_power_mw
    carried, channels, power_mw, starts = filled(
        positions, starts, instance.index, floors, limits, demand_nats(instance), keep_dark
    )
    return from_arrays(channels, power_mw, starts) if carried else None


def fill_owners(instance: Instance, owner: Ints, *, keep_dark: bool) -> Schedule | None:
    """Water-fill an assignment: for each position its front end, or -1 for none."""
    positions, starts = grouped(owner)
    return fill_positions(instance, positions, starts, keep_dark=keep_dark)


@kernel
def grouped(owner: Ints) -> tuple[Ints, Ints]:
    """The positions by front end, and where each front end that has any starts."""
    positions = np.empty(owner.size, np.int64)
    starts = np.zeros(owner.size + 1, np.int64)
    count = 0
    groups = 0
    for front_end in range(owner.max() + 1):
        for position in range(owner.size):
            if owner[position] == front_end:
                positions[count] = position
                count += 1
        if count > starts[groups]:
            groups += 1
            starts[groups] = count
    return positions[:count], starts[: groups + 1]


@kernel
def filled(
    positions: Ints,
    starts: Ints,
    index: Ints,
    floors: Floats,
    limits: Floats,
    demand: float,
    keep_dark: bool,
) -> tuple[bool, Ints, Floats, Ints]:
    """Whether the demand is carried, and the schedule in its flat form."""
    power_mw = best_powers(positions, floors, limits, demand)
    carried = positions.size > 0 and sum_of(power_mw) < _MOST_TOTAL_MW
    channels = np.empty(positions.size, np.int64)
    kept_starts = np.zeros(starts.size, np.int64)
    count = 0
    groups = 0
    for front_end in range(starts.size - 1):
        for entry in range(starts[front_end], starts[front_end + 1]):
            if keep_dark or power_mw[entry] > 0:
                channels[count] = index[positions[entry]]
                power_mw[count] = power_mw[entry]
                count += 1
        if count > kept_starts[groups]:
            groups += 1
            kept_starts[groups] = count
    return carried, channels[:count], power_mw[:count], kept_starts[: groups + 1]


@inner
def best_powers(positions: Ints, floors: Floats, limits: Floats, demand: float) -> Floats:
    """The power for each of some channels; all infinite if they cannot carry `demand` nats."""
    depth, height = depths_and_heights(positions, floors, limits)
    power_mw = np.full(positions.size, np.inf)
    if _compensated_sum(height) < demand * (1 - SLACK):
        return power_mw
    # A level far above the lowest floor has too few digits for a tiny demand. So move the origin
    # to the level found, and where rounding left the rate off, solve again from there.
    guess = (demand + sum_of(depth)) / depth.size  # exact if no channel is dark or at its limit
    for _attempt in range(_MOST_ATTEMPTS):
        level = _water_level(depth, height, demand, guess)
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
    """The log-scale view of some channels."""
    lowest = np.inf
    for position in positions:
        lowest = min(lowest, floors[position])
    depth = np.empty(positions.size)
    height = np.full(positions.size, np.inf)
    for entry, position in enumerate(positions):
        depth[entry] = math.log(floors[position] / lowest)
        if limits[position] < np.inf:
            height[entry] = math.log1p(limits[position] / floors[position])
    return depth, height


@leaf
def _water_level(depth: Floats, height: Floats, demand: float, level: float) -> float:
    """The level that carries the demand or, if none does, one that fills every channel."""
    low = -np.inf
    high = np.inf
    while True:
        rate, rising, below, above = _piece(depth, height, level)
        level, low, high = narrowed(level, low, high, demand - rate, rising, below, above)
        if low >= high:
            return level


@leaf
def narrowed(
    level: float, low: float, high: float, missing: float, rising: float, below: float, above: float
) -> tuple[float, float, float]:
    """One step of the search: the next level and its bracket, which closes on the answer.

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
