"""The best powers for a cover."""

import math
from collections.abc import Callable

import numpy as np

from instances.allocation.device import Cover, Device
from instances.allocation.incumbent import Allocation, Incumbent, Outcome
from instances.allocation.labels import search_labels
from instances.allocation.loading import load_bits
from instances.allocation.pricing import most_cost_mw, with_tangents
from instances.allocation.program import Region
from instances.allocation.sweep import Sweep
from instances.numerics import Demand, cheapest_powers

_TIE = 1e-13  # of the cost


def allocate(
    device: Device,
    cover: Cover,
    ceiling_mw: float = math.inf,
    is_late: Callable[[], bool] = lambda: False,
) -> Outcome:
    """A cover with its best powers, if it can carry the demand.

    With levels the search may give up on what is not below the ceiling. When the time or the room
    is spent, it returns the best that it has, and a bound.
    """
    if not device.has_levels:
        return Outcome(_water_filled(device, cover))
    region = _region_of(device, cover)
    incumbent = Incumbent(device, min(ceiling_mw, most_cost_mw(device, region.blocks)), _TIE)
    sweep = Sweep(device, region, incumbent.cutoff_mw, is_late)
    sweep.run()
    bound_mw = sweep.bound_mw
    if bound_mw < incumbent.cutoff_mw:
        incumbent.offer(allocate_roughly(device, cover, sweep.prices.power))
        bound_mw = max(bound_mw, search_labels(device, region, sweep.prices, incumbent, is_late))
    timed_out = bound_mw < incumbent.cutoff_mw
    return Outcome(best=incumbent.best, timed_out=timed_out, lower_bound_mw=bound_mw)


def allocate_roughly(device: Device, cover: Cover, power_price: float) -> Allocation | None:
    """Powers that take no search. There are none for channels that share a level."""
    if not cover or device.channels.peers.size > 0:
        return None
    return (
        load_bits(device, cover, power_price) if device.has_levels else _water_filled(device, cover)
    )


def _water_filled(device: Device, cover: Cover) -> Allocation | None:
    positions = np.concatenate([np.arange(block.first, block.stop) for block in cover])
    radios = np.concatenate([np.full(block.stop - block.first, block.radio) for block in cover])
    floors_mw = device.channels.floors_mw[positions]
    limits_mw = device.channels.limits_mw[positions]
    demand = Demand(
        nats=device.demand,
        most_emitted_mw=device.most_emitted_mw,
        earning_mw_per_nat=device.surplus_mw_per_rate,
    )
    own_mw = cheapest_powers(
        floors_mw, limits_mw, radios, device.k_pa, device.own_limits_mw, demand
    )
    if own_mw.sum() > device.most_emitted_mw or own_mw[0] == np.inf:
        return None
    power_mw = np.zeros(device.center_mhz.size)
    power_mw[positions] = own_mw
    return Allocation(
        cover=cover,
        power_mw=power_mw,
        rate=float(np.log1p(own_mw / floors_mw).sum()),
        cost_mw=float(device.k_pa[radios] @ own_mw) + sum(block.circuit_mw for block in cover),
    )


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
        blocks=with_tangents(
            device, radio, first, stop, circuit_mw, np.zeros(len(cover), np.bool_)
        ),
        after=after,
        uses=(after >= 0).cumsum(axis=1) > (after >= 0),
        accepted=taken == len(cover),
    )
