"""A Lagrangian heuristic: the cheapest of the covers that the search for the best price meets.

At each price of rate, a dynamic program finds the blocks that are worth most. Nothing branches.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from instances.blocks import (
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
    whole_region,
)
from instances.compiling import Ints

_HIGHER = (1.05, 1.2, 1.5, 2, 4, 10, 100, 1e4)  # prices, in case those covers fall short of a level


class Trials(NamedTuple):
    """The best prices, and the places of the blocks of the cheapest cover that was met."""

    prices: Prices
    places: Ints


def lagrangian(device: Device, is_late: Callable[[], bool]) -> Outcome:
    """The cheapest of the dynamic program's covers at the prices tried."""
    region = whole_region(device)
    incumbent = Incumbent(device, most_cost_mw(device, region.blocks))
    try_covers(device, region, incumbent, is_late)
    return Outcome(incumbent.best, timed_out=is_late())


def try_covers(
    device: Device, region: Region, incumbent: Incumbent, is_late: Callable[[], bool]
) -> Trials:
    """Offer the incumbent each cover met, with its best powers."""
    sweep = Sweep(device, region, incumbent.cutoff_mw, is_late)
    sweep.run()
    met = sweep.met[::-1]
    for factor in _HIGHER if device.has_levels and not is_late() else ():
        met.append(best_places(region, relax(device, region, sweep.prices.scaled(factor))))
    best = met[0] if met else np.zeros(0, np.int64)
    for cover, places in {region.cover(places): places for places in met}.items():
        if incumbent.offer(allocate(device, cover, incumbent.cutoff_mw, is_late)):
            best = places
        if is_late():
            break
    return Trials(sweep.prices, best)
