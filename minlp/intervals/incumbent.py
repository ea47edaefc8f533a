"""Water-fills a path, and keeps it if it is the best so far."""

import math

import numpy as np

from instances.compiling import Ints, inner, leaf, sum_of
from instances.numerics import least_powers, newton_step
from minlp.intervals.lagrangian import (
    HIGHEST_LEVEL,
    clip_level,
    lagrangian_at,
    lowest_level,
    power_error,
    rate_error,
    shortfall,
    totals_of,
)
from minlp.intervals.paths import copy_path, is_too_wide, positions_on
from minlp.intervals.state import Draw, State, most_transmit
from minlp.intervals.sums import ABOVE, BELOW, EXCESS, Sums, add_up_channels, move_to
from minlp.intervals.workspace import BEST

_MOST_BISECTIONS = 200  # more than a float has digits for
_RATE_ROUNDING = 1e-13
_TRUSTED_ERROR = 1e-10  # of a cost that comes from the sums


@leaf
def offer(draw: Draw, sums: Sums, state: State, paths: Ints, row: int, level: float) -> None:
    """Water-fill the path in a row, starting at some level, and keep it if it beats the best."""
    path = paths[row]
    if is_too_wide(draw, path):
        return
    to_beat = min(state["cost"], state["ceiling"])
    cost = np.nan
    if draw.surplus_mw_per_nat > 0:
        cost = _cost_with_surplus(draw, sums, path)
    if math.isnan(cost):
        cost = _cost_at_the_demand(draw, sums, path, level, to_beat)
    if cost < to_beat:
        state["cost"] = cost
        copy_path(path, paths[BEST])


@leaf
def _cost_at_the_demand(draw: Draw, sums: Sums, path: Ints, level: float, to_beat: float) -> float:
    """A path's cost; infinite if it breaks a limit, or once it is sure not to beat some cost."""
    most = most_transmit(draw)
    low = -np.inf
    high = np.inf
    while True:
        move_to(sums, level)
        totals = totals_of(draw, sums, path)
        cost = lagrangian_at(totals, draw.demand_nats, level, sums.level[EXCESS])
        error = power_error(draw, sums, level)
        transmit = cost - totals.circuit
        doubt = error + _TRUSTED_ERROR * abs(cost)
        if cost - error >= to_beat or transmit - doubt > most:
            return np.inf
        missing = shortfall(totals, draw.demand_nats, level)
        above = sums.before[-1, ABOVE]
        if low >= high or (level == HIGHEST_LEVEL and missing > 0):
            break
        below = sums.before[-1, BELOW]
        level, low, high = newton_step(level, low, high, missing, totals.rising, below, above)
        level = clip_level(level)
    rate_doubt = rate_error(draw, sums, level)
    can_rise = totals.rising > 0 and level < HIGHEST_LEVEL
    if missing > 4 * rate_doubt and not can_rise:
        return np.inf
    is_near_capacity = totals.rising == 0 or level >= above - rate_doubt
    is_near_the_limit = transmit + doubt > most
    if is_near_capacity or is_near_the_limit or not error < _TRUSTED_ERROR * cost:
        transmit = _exact_transmit_power(draw, path)
        cost = totals.circuit + transmit
    return cost if transmit <= most else np.inf


@leaf
def _cost_with_surplus(draw: Draw, sums: Sums, path: Ints) -> float:
    """A path's cost less what its surplus earns, rounded down; NaN if it is best without surplus.

    It is filled to the level of that price, or as far as the limit on total power allows.
    """
    level = lowest_level(draw, 1.0)
    low = 0.0
    high = level
    for _ in range(_MOST_BISECTIONS):
        move_to(sums, level)
        totals = totals_of(draw, sums, path)
        spare = most_transmit(draw) - (totals.rising * sums.level[EXCESS] + totals.power)
        if spare >= 0:
            low = level
        else:
            high = level
        if low >= high or spare == 0:
            break
        target = math.log1p(sums.level[EXCESS] + spare / totals.rising)
        stays_on_piece = sums.before[-1, BELOW] <= target <= sums.before[-1, ABOVE]
        level = target if low < target < high else (low + high) / 2
        if stays_on_piece and level == target:
            break
    rate, transmit = add_up_channels(sums, path, level)
    if level < lowest_level(draw, 1.0):  # what rounding has left of the limit is spent too
        rate += (most_transmit(draw) - transmit) / math.exp(level)
        transmit = most_transmit(draw)
    doubt = _RATE_ROUNDING * (rate + totals.channels * level)
    if rate - draw.demand_nats <= doubt:
        return np.nan
    earned = draw.surplus_mw_per_nat * (rate + doubt - draw.demand_nats)
    return float(totals.circuit + transmit - earned)


@inner
def _exact_transmit_power(draw: Draw, path: Ints) -> float:
    """A path's transmit power by the one water-filling, for where the sums have too few digits."""
    positions = positions_on(path, draw.floors_mw.size)
    powers_mw = least_powers(positions, draw.floors_mw, draw.limits_mw, draw.demand_nats)
    return draw.k_pa * sum_of(powers_mw)
