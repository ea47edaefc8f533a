"""The problem as the search sees it, and what one schedule costs in it.

Channel m has a lower edge, numbered 2m, and an upper edge, 2m + 1. A schedule of disjoint
intervals is a `path`: its edges in rising order, lower and upper in turn. An edge's place in the
path is its `rank`. Ranks that a schedule does not use hold `UNUSED`.

All powers are in units of k_pa × the lowest noise floor.
"""

import math
from typing import NamedTuple

import numpy as np

from instances.compiling.kernels import Floats, Ints, inner, kernel, leaf
from instances.schedules.waterfilling import SLACK, best_powers, narrowed
from minlp.exact.sums import ABOVE, BELOW, BLOCK_BITS, Sums, move_to, prefix

UNUSED = 2**31 - 1
HIGHEST_LEVEL = 675.0  # its exponential is past any instance's power, yet short of overflow
_EPSILON = 2.0**-53


class Band(NamedTuple):
    """An instance in the search's units; `demand` is in nats."""

    center_mhz: Floats
    floors_mw: Floats
    limits_mw: Floats
    front_ends: int
    demand: float
    width_mhz: float
    analog: float
    per_mhz: float


class Load(NamedTuple):
    """A schedule's circuit power, channel count, and `Sums` at the level last moved to."""

    circuit: float
    covered: float
    rising: float
    rate: float
    power: float


@leaf
def load_of(band: Band, sums: Sums, path: Ints) -> Load:
    """Add up a path's intervals."""
    circuit = covered = rising = rate = power = 0.0
    for rank in range(0, path.size, 2):
        if path[rank] == UNUSED:
            break
        first, last = path[rank] >> 1, path[rank + 1] >> 1
        span = band.center_mhz[last] - band.center_mhz[first] + band.width_mhz
        left = prefix(sums.within, sums.before, first)
        right = prefix(sums.within, sums.before, last + 1)
        circuit += band.analog + band.per_mhz * span
        covered += last - first + 1
        rising += right[0] - left[0]
        rate += right[1] - left[1]
        power += right[2] - left[2]
    return Load(circuit, covered, rising, rate, power)


@leaf
def shortfall(load: Load, demand: float, level: float) -> float:
    """The rate still missing at a level: the slope of `lagrangian` against e^level."""
    return demand - (load.rising * level + load.rate)


@leaf
def lagrangian(load: Load, demand: float, level: float) -> float:
    """Power drawn at a level, plus the missing rate at that level's price.

    This is never above the schedule's cost, and equals it at the schedule's own water level.
    """
    excess = math.expm1(level)
    power = load.rising * excess + load.power
    return load.circuit + power + (excess + 1) * shortfall(load, demand, level)


@leaf
def likely_level(load: Load, demand: float, level: float, corner_below: float) -> float:
    """A schedule's own water level, if no channel changed state on the way there."""
    missing = shortfall(load, demand, level)
    if load.rising > 0:
        return min(max(level + missing / load.rising, 0.0), HIGHEST_LEVEL)
    return HIGHEST_LEVEL if missing > 0 else corner_below


@leaf
def rate_error(band: Band, sums: Sums, level: float) -> float:
    """How far rounding can move a rate computed from the sums."""
    rising, rate, _ = prefix(sums.within, sums.before, band.center_mhz.size)
    additions = len(sums.blocks) + (4 << BLOCK_BITS) * band.front_ends
    return _EPSILON * additions * (2 * rising * level + rate) + 2 * SLACK * band.demand


@leaf
def span_error(band: Band) -> float:
    """How far rounding can move a circuit power that is summed edge by edge."""
    reach = band.per_mhz * float(band.center_mhz[-1] - band.center_mhz[0])
    return 8 * _EPSILON * band.front_ends * reach


@leaf
def power_error(band: Band, sums: Sums, level: float) -> float:
    """How far rounding can move a Lagrangian value. Every bound is lowered by this much."""
    return span_error(band) + 2 * math.exp(level) * rate_error(band, sums, level)


@inner
def cost_below(band: Band, sums: Sums, path: Ints, level: float, ceiling: float) -> float:
    """A path's cost when water-filled, or infinity if that is not below `ceiling`."""
    low, high = -np.inf, np.inf
    while low < high:
        move_to(sums, level)
        load = load_of(band, sums, path)
        if lagrangian(load, band.demand, level) - power_error(band, sums, level) >= ceiling:
            return np.inf
        missing = shortfall(load, band.demand, level)
        below, above = sums.before[-1, BELOW], sums.before[-1, ABOVE]
        if level == HIGHEST_LEVEL and missing > 0:
            break
        level, low, high = narrowed(level, low, high, missing, load.rising, below, above)
        level = min(max(level, 0.0), HIGHEST_LEVEL)
    move_to(sums, level)
    load = load_of(band, sums, path)
    missing, doubt = shortfall(load, band.demand, level), rate_error(band, sums, level)
    if missing > 4 * doubt and (load.rising == 0 or level == HIGHEST_LEVEL):
        return np.inf
    cost = lagrangian(load, band.demand, level)
    on_the_brink = load.rising == 0 or level >= sums.before[-1, ABOVE] - doubt
    if on_the_brink or not power_error(band, sums, level) < 1e-10 * cost:
        powers = best_powers(covered(path)[0], band.floors_mw, band.limits_mw, band.demand)
        cost = load.circuit + powers.sum() / band.floors_mw.min()
    return cost if cost < ceiling else np.inf


@kernel
def covered(path: Ints) -> tuple[Ints, Ints]:
    """The positions that a path covers, and where each front end's share of them starts."""
    starts = np.zeros(length(path) // 2 + 1, np.int64)
    for end in range(starts.size - 1):
        starts[end + 1] = starts[end] + (path[2 * end + 1] >> 1) - (path[2 * end] >> 1) + 1
    positions = np.empty(starts[-1], np.int64)
    for end in range(starts.size - 1):
        for entry in range(starts[end], starts[end + 1]):
            positions[entry] = (path[2 * end] >> 1) + entry - starts[end]
    return positions, starts


@leaf
def length(path: Ints) -> int:
    """How many edges a path has: two for each front end in use."""
    count = 0
    while count < path.size and path[count] != UNUSED:
        count += 1
    return count


@leaf
def copy_path(source: Ints, target: Ints) -> None:
    """Copy by hand, since slice assignment takes numba seconds to compile."""
    for rank in range(source.size):
        target[rank] = source[rank]
