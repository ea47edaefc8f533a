"""Water-fills a path, and keeps it if it is the best so far."""

import numpy as np

from instances.compiling import Ints, inner, leaf, sum_of
from instances.numerics import Problem, best_powers, newton_step
from instances.search.lagrangian import (
    HIGHEST_LEVEL,
    clip_level,
    lagrangian_at,
    power_error,
    rate_error,
    shortfall,
    totals_of,
)
from instances.search.paths import copy_path, is_too_wide, positions_on
from instances.search.state import State, most_transmit
from instances.search.sums import ABOVE, BELOW, EXCESS, Sums, move_to
from instances.search.workspace import BEST

_TRUSTED_ERROR = 1e-10  # of a cost that comes from the sums


@leaf
def offer(draw: Problem, sums: Sums, state: State, paths: Ints, row: int, level: float) -> None:
    """Water-fill the path in a row, starting at some level, and keep it if it beats the best."""
    path = paths[row]
    if is_too_wide(draw, path):
        return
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
        if cost - error >= state["cost"] or transmit - doubt > most:
            return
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
        return
    is_near_capacity = totals.rising == 0 or level >= above - rate_doubt
    is_near_the_limit = transmit + doubt > most
    if is_near_capacity or is_near_the_limit or not error < _TRUSTED_ERROR * cost:
        transmit = _exact_transmit_power(draw, path)
        cost = totals.circuit + transmit
    if cost < state["cost"] and transmit <= most:
        state["cost"] = cost
        copy_path(path, paths[BEST])


@inner
def _exact_transmit_power(draw: Problem, path: Ints) -> float:
    """A path's transmit power by the one water-filling, for where the sums have too few digits."""
    positions = positions_on(path, draw.floors_mw.size)
    return draw.k_pa * sum_of(best_powers(draw, positions))
