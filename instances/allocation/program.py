"""The dynamic program over (position, radios used), which finds the best cover at some prices.

That cover's reduced cost, plus the price of the demand, is a lower bound on every schedule's cost.
"""

from typing import NamedTuple

import numpy as np

from instances.allocation.device import Cover, Device
from instances.allocation.pricing import Blocks, Priced, Prices, priced, rounding_of
from instances.compiling import Flags, Floats, Ints, kernel


class Region(NamedTuple):
    """A set of covers. A *state* is a set of radios, and state 0 is the empty one."""

    blocks: Blocks
    after: Ints
    """By radio and state, the state with that radio added; -1 if it cannot be."""
    uses: Flags
    """By radio and state, whether it is in that set."""
    accepted: Flags
    """The states in which a cover may end."""

    def cover(self, places: Ints) -> Cover:
        """The blocks at some places."""
        return tuple(map(self.blocks.block, places.tolist()))


class Relaxation(NamedTuple):
    """A region at some prices."""

    prices: Prices
    blocks: Priced
    offset_mw: float
    """What the bound has beside the reduced costs, less all that rounding can add."""
    completions_mw: Floats
    """By position and state, the least reduced cost of the blocks still to come."""

    @property
    def bound_mw(self) -> float:
        """No schedule in the region costs less."""
        return self.offset_mw + self.completions_mw.item(0, 0)


def relax(device: Device, region: Region, prices: Prices) -> Relaxation:
    """Price a region's blocks, and join them."""
    blocks = priced(device, region.blocks, prices)
    demand_mw = prices.rate * device.demand
    limit_mw = prices.power * device.most_emitted_mw if prices.power else 0.0
    rounding_mw = blocks.rounding_mw + rounding_of(device) * (demand_mw + limit_mw)
    return Relaxation(
        prices=prices,
        blocks=blocks,
        offset_mw=demand_mw - limit_mw - rounding_mw,
        completions_mw=_completions(region, blocks.reduced_mw, device.channels.floors_mw.size),
    )


def best_places(region: Region, relaxation: Relaxation) -> Ints:
    """The places of the blocks of the best cover, in a region that has any."""
    return _best_places(region, relaxation.blocks.reduced_mw, relaxation.completions_mw)


def bounds_through(region: Region, relaxation: Relaxation) -> Floats:
    """For each block, a lower bound on the schedules that use it."""
    least_mw = _least_through(region, relaxation.blocks.reduced_mw, relaxation.completions_mw)
    return relaxation.offset_mw + least_mw


@kernel
def _completions(region: Region, reduced_mw: Floats, channels: int) -> Floats:
    blocks = region.blocks
    states = region.accepted.size
    least_mw = np.empty((channels + 1, states))
    for state in range(states):
        least_mw[channels, state] = 0.0 if region.accepted[state] else np.inf
    place = reduced_mw.size - 1
    for position in range(channels - 1, -1, -1):
        for state in range(states):
            least_mw[position, state] = least_mw[position + 1, state]
        while place >= 0 and blocks.first[place] == position:
            radio = blocks.radio[place]
            stop = blocks.stop[place]
            for state in range(states):
                after = region.after[radio, state]
                if after >= 0:
                    with_block_mw = reduced_mw[place] + least_mw[stop, after]
                    least_mw[position, state] = min(least_mw[position, state], with_block_mw)
            place -= 1
    return least_mw


@kernel
def _best_places(region: Region, reduced_mw: Floats, completions_mw: Floats) -> Ints:
    blocks = region.blocks
    places = np.empty(len(region.after), np.int64)
    count = 0
    position = 0
    state = 0
    for place in range(reduced_mw.size):
        after = region.after[blocks.radio[place], state]
        if blocks.first[place] < position or after < 0:
            continue
        stop = blocks.stop[place]
        if reduced_mw[place] + completions_mw[stop, after] == completions_mw[position, state]:
            places[count] = place
            count += 1
            position = stop
            state = after
    return places[:count]


@kernel
def _least_through(region: Region, reduced_mw: Floats, completions_mw: Floats) -> Floats:
    blocks = region.blocks
    states = region.accepted.size
    arrivals_mw = np.full(completions_mw.shape, np.inf)  # the least of the blocks before
    arrivals_mw[0, 0] = 0.0
    through_mw = np.full(reduced_mw.size, np.inf)
    position = 0
    for place in range(reduced_mw.size):
        while position < blocks.first[place]:
            position += 1
            for state in range(states):
                earlier_mw = arrivals_mw[position - 1, state]
                arrivals_mw[position, state] = min(arrivals_mw[position, state], earlier_mw)
        stop = blocks.stop[place]
        for state in range(states):
            after = region.after[blocks.radio[place], state]
            if after >= 0:
                so_far_mw = arrivals_mw[position, state] + reduced_mw[place]
                arrivals_mw[stop, after] = min(arrivals_mw[stop, after], so_far_mw)
                through_mw[place] = min(through_mw[place], so_far_mw + completions_mw[stop, after])
    return through_mw
