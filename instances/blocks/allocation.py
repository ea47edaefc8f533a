"""The best powers for a cover."""

import math
from collections.abc import Callable

import numpy as np

from instances.blocks.device import Cover, Device
from instances.blocks.filling import water_filled
from instances.blocks.incumbent import Allocation, Incumbent
from instances.blocks.labels import search_labels
from instances.blocks.listing import most_cost_mw
from instances.blocks.pricing import with_tangents
from instances.blocks.program import Region
from instances.blocks.sweep import Sweep

_TIE = 1e-13  # of the cost


def allocate(
    device: Device,
    cover: Cover,
    ceiling_mw: float = math.inf,
    is_late: Callable[[], bool] = lambda: False,
) -> Allocation | None:
    """A cover with its best powers, if it can carry the demand.

    With levels the search may give up on what is not below the ceiling. When the time is up, it
    returns the best that it has.
    """
    if not device.has_levels:
        return water_filled(device, cover)
    region = _region_of(device, cover)
    incumbent = Incumbent(device, min(ceiling_mw, most_cost_mw(device, region.blocks)), _TIE)
    sweep = Sweep(device, region, incumbent.cutoff_mw, is_late)
    sweep.run()
    if sweep.bound_mw < incumbent.cutoff_mw:
        search_labels(device, region, sweep.prices, incumbent, is_late)
    return incumbent.best


def _region_of(device: Device, cover: Cover) -> Region:
    """The region of this one cover. Its states count the blocks taken."""
    radio = np.array([block.radio for block in cover], np.int16)
    first = np.array([block.first for block in cover], np.int16)
    stop = np.array([block.stop for block in cover], np.int16)
    circuit_mw = np.array([block.circuit_mw for block in cover])
    taken = np.arange(len(cover) + 1)
    after = np.full((len(device.radios), taken.size), -1)
    after[radio, taken[:-1]] = taken[1:]
    return Region(
        blocks=with_tangents(device, radio, first, stop, circuit_mw),
        after=after,
        uses=(after >= 0).cumsum(axis=1) > (after >= 0),
        accepted=taken == len(cover),
    )
