"""The emitted power of any intervals, in a time that does not grow with their channels.

A table has the rate and the power of all channels before each position, at a few dozen water
levels. Between two levels the power is interpolated. Power is convex in rate, so the estimate is
never too low, and it is close near the level that the table is built around.
"""

import math
from typing import NamedTuple

import numpy as np

from instances.compiling import Floats, Ints, leaf
from instances.numerics import (
    MAX_POWER_MW,
    NO_FRONT_END,
    Problem,
    best_powers,
    fill_to_level,
    owners_between,
)

_FACTORS = np.exp(0.04 * np.sinh(np.linspace(-5.5, 5.5, 31)))
"""Of the levels to the central one: 1.5% apart at first, and up to 130 times as high or as low."""


class Table(NamedTuple):
    """Running sums over the channels, with a row for each position and a column for each level."""

    rate: Floats
    power_mw: Floats


def table_around(draw: Problem, edges: Ints) -> Table:
    """The table for intervals like these."""
    positions = np.flatnonzero(owners_between(edges, draw.floors_mw.size) != NO_FRONT_END)
    power_mw = best_powers(draw, positions)
    central_mw = (draw.floors_mw[positions] + power_mw)[power_mw > 0].max()
    filling_mw = min((draw.floors_mw + draw.limits_mw).max(), MAX_POWER_MW)
    levels_mw = np.sort([0, *(central_mw * _FACTORS), filling_mw])
    rate = np.zeros((draw.floors_mw.size + 1, levels_mw.size))
    table = Table(rate, np.zeros_like(rate))
    for column, level_mw in enumerate(levels_mw):
        own_mw, own_rate = fill_to_level(level_mw, draw.floors_mw, draw.limits_mw)
        table.rate[1:, column] = own_rate.cumsum()
        table.power_mw[1:, column] = own_mw.cumsum()
    return table


@leaf
def emitted_mw(draw: Problem, table: Table, edges: Ints) -> float:
    """About the power with which some intervals carry the demand; infinite if they cannot."""
    low = 0
    high = table.rate.shape[1] - 1
    low_rate = 0.0
    high_rate = _total(table.rate, edges, high)
    if high_rate < draw.demand_nats:
        return math.inf
    while high - low > 1:
        middle = (low + high) // 2
        rate = _total(table.rate, edges, middle)
        if rate < draw.demand_nats:
            low = middle
            low_rate = rate
        else:
            high = middle
            high_rate = rate
    share = (draw.demand_nats - low_rate) / (high_rate - low_rate)
    low_mw = _total(table.power_mw, edges, low)
    return low_mw + share * (_total(table.power_mw, edges, high) - low_mw)


@leaf
def _total(sums: Floats, edges: Ints, column: int) -> float:
    total = 0.0
    for place in range(0, edges.size, 2):
        total += sums[edges[place + 1], column] - sums[edges[place], column]
    return total
