"""A Lagrangian heuristic: put a price on rate, and buy the intervals that are worth their circuits.

At a water level, each channel is worth the rate that it carries at that price, less its power. A
dynamic program finds the intervals that are worth most. Bisection seeks the level at which they
just carry the demand, and the cheapest intervals that it meets are the answer. Nothing branches.

With unlike radios or levels, the same is done with blocks, at the prices that a `Sweep` tries.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from greedy.intervals import cost_mw
from greedy.regions import whole_region
from instances import InputError
from instances.allocation import (
    Device,
    Incumbent,
    Outcome,
    Prices,
    Region,
    Sweep,
    allocate,
    best_places,
    most_cost_mw,
    relax,
)
from instances.compiling import Ints
from instances.judging import Choice, IsLate, Method, allocate_for_each, choose_for_each
from instances.numerics import NO_FRONT_END, Problem, best_intervals, fill_to_level, owners_between
from instances.problem import ON_DEVICES, Structure

_BISECTIONS = 32
_HIGHEST_LOG_LEVEL = 600.0  # much more would overflow a float
_WEIGHTS = [1, 1.5, 2, 3, 5, 10, 30, 1e3, 1e9]
_HIGHER = (1.05, 1.2, 1.5, 2, 4, 10, 100, 1e4)  # prices, in case the covers fall short of a level
_MOST_CELLS = 64_000_000  # of the dynamic program's table


class Trial(NamedTuple):
    """Some intervals, and their system power. That is infinite if they are no schedule."""

    cost_mw: float
    edges: Ints


def _cheapest_intervals(draw: Problem, is_late: IsLate) -> Choice:
    best = cheapest_trial(draw, is_late)
    return Choice(owners_between(best.edges, draw.floors_mw.size), timed_out=is_late())


def cheapest_trial(draw: Problem, is_late: IsLate) -> Trial:
    """The best that bisection finds. A limit on total power is priced too, as a weight on power."""
    if draw.floors_mw.size * draw.front_ends > _MOST_CELLS:
        raise InputError(f"this method takes up to {_MOST_CELLS:,} channels × front ends")
    best = Trial(math.inf, np.zeros(0, np.int64))
    weights = _WEIGHTS if draw.most_emitted_mw < math.inf else [1]
    for weight in weights:
        for trial in _trials(draw, weight):
            if trial.cost_mw <= best.cost_mw:
                best = trial
            if is_late():
                return best
    return best


def _trials(draw: Problem, weight: float) -> Iterator[Trial]:
    """The intervals at each level tried: rising until they carry the demand, then bisecting."""
    low = math.log(draw.floors_mw.min())
    high = math.inf
    step = 1.0
    bisections = 0
    no_borders = np.zeros(draw.floors_mw.size, np.bool_)
    while bisections < _BISECTIONS and low < _HIGHEST_LOG_LEVEL:
        log_level = min(low + step, (low + high) / 2, _HIGHEST_LOG_LEVEL)
        level_mw = math.exp(log_level)
        power_mw, rate = fill_to_level(level_mw, draw.floors_mw, draw.limits_mw)
        worth_mw = weight * draw.k_pa * (level_mw * rate - power_mw)
        edges = best_intervals(draw, draw.center_mhz, worth_mw, no_borders, False)
        yield Trial(cost_mw(draw, edges), edges)
        if rate[owners_between(edges, rate.size) != NO_FRONT_END].sum() < draw.demand_nats:
            low = log_level
            step *= 2
        else:
            high = log_level
        bisections += high < math.inf


class Trials(NamedTuple):
    """The best prices, and the places of the blocks of the cheapest cover that was met."""

    prices: Prices
    places: Ints


def _cheapest_cover(device: Device, is_late: IsLate) -> Outcome:
    """The cheapest of the dynamic program's covers at the prices tried."""
    region = whole_region(device)
    incumbent = Incumbent(device, most_cost_mw(device, region.blocks))
    try_covers(device, region, incumbent, is_late)
    return Outcome(incumbent.best, timed_out=is_late())


def try_covers(device: Device, region: Region, incumbent: Incumbent, is_late: IsLate) -> Trials:
    """Offer the incumbent each cover met, with its best powers."""
    sweep = Sweep(device, region, incumbent.cutoff_mw, is_late)
    sweep.run()
    met = sweep.met[::-1]
    for factor in _HIGHER if device.has_levels and not is_late() else ():
        met.append(best_places(region, relax(device, region, sweep.prices.scaled(factor))))
    best = met[0] if met else np.zeros(0, np.int64)
    for cover, places in {region.cover(places): places for places in met}.items():
        if incumbent.offer(allocate(device, cover, incumbent.cutoff_mw, is_late).best):
            best = places
        if is_late():
            break
    return Trials(sweep.prices, best)


METHOD = Method(
    "lagrangian",
    "The best intervals at a bisected water level, without branching",
    {
        Structure.PAPERS: partial(choose_for_each, _cheapest_intervals),
        **dict.fromkeys(ON_DEVICES, partial(allocate_for_each, _cheapest_cover)),
    },
)
