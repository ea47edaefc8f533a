"""The cheapest single block. Blocks get their powers in the order of their estimates."""

from collections.abc import Callable

import numpy as np

from greedy.radios.estimates import bounds_at_prices
from instances.blocks import Device, Incumbent, Outcome, Sweep, allocate, most_cost_mw, whole_region


def best_window(device: Device, is_late: Callable[[], bool]) -> Outcome:
    """One radio, on the window of least system power."""
    device = device._replace(front_ends=1)
    region = whole_region(device)
    incumbent = Incumbent(device, most_cost_mw(device, region.blocks))
    sweep = Sweep(device, region, incumbent.cutoff_mw, is_late)
    sweep.run()
    estimates_mw = np.full(region.blocks.size, sweep.bound_mw)
    for start_mw, added_mw in bounds_at_prices(device, region.blocks, sweep.prices):
        if is_late():
            return Outcome(None, timed_out=True)
        np.maximum(estimates_mw, start_mw + added_mw, out=estimates_mw)
    for place in estimates_mw.argsort(kind="stable"):
        if estimates_mw[place] >= incumbent.cutoff_mw or is_late():
            break
        cover = (region.blocks.block(place),)
        incumbent.offer(allocate(device, cover, incumbent.cutoff_mw, is_late))
    return Outcome(incumbent.best, timed_out=is_late())
