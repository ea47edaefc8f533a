"""The best schedule so far, and the cutoff that it sets."""

from typing import NamedTuple

import numpy as np

from instances.compiling.arrays import sum_of
from instances.compiling.kernels import Floats, Ints, inner, leaf
from instances.schedules.waterfilling import best_powers, narrowed
from minlp.exact.band import Band, copy_path, covered, is_too_wide
from minlp.exact.lagrangian import (
    HIGHEST_LEVEL,
    clipped,
    lagrangian,
    power_error,
    rate_error,
    shortfall,
    totals_of,
)
from minlp.exact.sums import ABOVE, BELOW, Sums, move_to

GAP = 5e-10
"""What cannot undercut the incumbent by this share is pruned: half of the promised tolerance."""

COST, TARGET = range(2)
_TRUSTED_ERROR = 1e-10  # of a cost that comes from the sums


class Incumbent(NamedTuple):
    """The best path. `values` has its COST, and the TARGET below which the search now looks."""

    path: Ints
    values: Floats


@leaf
def cutoff(incumbent: Incumbent) -> float:
    """The bound at which a node is pruned."""
    return float(min(incumbent.values[COST] * (1 - GAP), incumbent.values[TARGET]))


@leaf
def offer(band: Band, sums: Sums, incumbent: Incumbent, path: Ints, level: float) -> None:
    """Water-fill a path, starting at some level, and keep it if it beats the incumbent."""
    if is_too_wide(band, path):
        return
    low = -np.inf
    high = np.inf
    while True:
        move_to(sums, level)
        totals = totals_of(band, sums, path)
        cost = lagrangian(totals, band.demand, level)
        error = power_error(band, sums, level)
        transmit = cost - totals.circuit
        doubt = error + _TRUSTED_ERROR * abs(cost)
        if cost - error >= incumbent.values[COST] or transmit - doubt > band.most_transmit:
            return
        missing = shortfall(totals, band.demand, level)
        above = sums.before[-1, ABOVE]
        if low >= high or (level == HIGHEST_LEVEL and missing > 0):
            break
        below = sums.before[-1, BELOW]
        level, low, high = narrowed(level, low, high, missing, totals.rising, below, above)
        level = clipped(level)
    rate_doubt = rate_error(band, sums, level)
    can_rise = totals.rising > 0 and level < HIGHEST_LEVEL
    if missing > 4 * rate_doubt and not can_rise:
        return
    is_near_capacity = totals.rising == 0 or level >= above - rate_doubt
    is_near_the_limit = transmit + doubt > band.most_transmit
    if is_near_capacity or is_near_the_limit or not error < _TRUSTED_ERROR * cost:
        transmit = _exact_transmit_power(band, path)
        cost = totals.circuit + transmit
    if cost < incumbent.values[COST] and transmit <= band.most_transmit:
        incumbent.values[COST] = cost
        copy_path(path, incumbent.path)


@inner
def _exact_transmit_power(band: Band, path: Ints) -> float:
    """By the one water-filling, for where the sums have too few digits. Infinite if none does."""
    positions, _ = covered(path)
    powers = best_powers(positions, band.floors_mw, band.limits_mw, band.demand)
    return sum_of(powers) / band.lowest_floor_mw
