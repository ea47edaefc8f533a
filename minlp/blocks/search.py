"""Best-first branch and bound over regions of covers.

In each region, the sweep finds the best prices and with them a bound. Without levels, that bound is
exact once a single cover supports it. With levels, a gap remains, and the labels close it if they
can with a modest effort. Otherwise the blocks that cannot beat the incumbent are dropped, and what
is left is split. A large link is first searched on a sample of its blocks.
"""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from greedy.regions import whole_region
from instances.allocation import (
    Allocation,
    Cover,
    Device,
    Incumbent,
    Outcome,
    Prices,
    Region,
    Sweep,
    allocate,
    allocate_roughly,
    best_places,
    bounds_through,
    most_cost_mw,
    opening_prices,
    relax,
    search_labels,
    sharpen,
)
from instances.compiling import Ints, clock
from instances.judging import Batch, IsLate, allocate_for_each
from instances.numerics import FEASIBLE, GAP, INFEASIBLE, NO_FRONT_END, UNSETTLED, Choices
from instances.problem import Lowered
from minlp.blocks.branching import halves, restricted

_FIRST_EFFORT = 3e6  # steps for the labels, which double with each branching
_SAMPLE = 20_000  # blocks; a sample of so many gives a larger region its first incumbent
_ANY_PRICE = 1e6  # times the opening price
_FEW_BLOCKS = 2_000  # among which the labels need no incumbent to start from
_THINNING_FACTORS = (1, 1.3, 1 / 1.3, 2, 1 / 2)
_MOST_SHARPENED = 5e7  # channels, over all of a region's blocks


class _Node(NamedTuple):
    region: Region
    bound_mw: float = -math.inf
    prices: Prices | None = None
    effort: float = _FIRST_EFFORT
    is_sharp: bool = False


def solve_exactly(batch: Batch) -> Choices:
    """Each draw's optimum and its proof or, at the time limit, its incumbent and a valid bound."""
    choices = allocate_for_each(_find_optimum, batch)
    assert choices.power_mw is not None and batch.witness.power_mw is not None
    has_none = ~choices.power_mw.any(axis=1)
    choices.owners[has_none] = batch.witness.owners[has_none]
    choices.power_mw[has_none] = batch.witness.power_mw[has_none]
    return choices


def _find_optimum(device: Device, is_late: IsLate) -> Outcome:
    outcome = search_below(device, math.inf, is_late)
    return outcome._replace(lower_bound_mw=max(outcome.lower_bound_mw, 0.0))


def settle(lowered: Lowered, limit: clock.TimeLimit) -> tuple[Ints, Choices]:
    """Each draw's verdict, and the first schedule that the search meets."""
    found = allocate_for_each(
        lambda device, is_late: search_below(device, math.inf, is_late, gap=math.inf),
        Batch(lowered, limit),
    )
    has_schedule = (found.owners != NO_FRONT_END).any(axis=1)
    return np.select([has_schedule, found.timed_out], [FEASIBLE, UNSETTLED], INFEASIBLE), found


def search_below(device: Device, ceiling_mw: float, is_late: IsLate, gap: float = GAP) -> Outcome:
    """The cheapest schedule to within a gap, if one costs less than the ceiling."""
    region = whole_region(device, is_late)
    if is_late():
        return Outcome(best=None, timed_out=True, lower_bound_mw=-math.inf)
    incumbent = Incumbent(device, min(ceiling_mw, most_cost_mw(device, region.blocks)), gap)
    stride = region.blocks.size // _SAMPLE
    sample = (
        region._replace(blocks=region.blocks.taken(np.arange(0, region.blocks.size, stride)))
        if stride > 1
        else region
    )
    if gap == math.inf or stride > 1:
        incumbent.offer(_widest(device, sample))
    explorer = _Explorer(device, incumbent, is_late)
    root = _Node(region)
    if stride > 1:
        explorer.exhaust(_Node(sample))
        root = explorer.thinned(root._replace(prices=explorer.prices))
    del region  # which is most of the memory
    bound_mw = explorer.exhaust(root)
    timed_out = bound_mw < incumbent.cutoff_mw
    return Outcome(best=incumbent.best, timed_out=timed_out, lower_bound_mw=bound_mw)


def _widest(device: Device, region: Region) -> Allocation | None:
    """Some powers for the cover that carries most. On most links they show feasibility at once."""
    relaxation = relax(device, region, opening_prices(device).scaled(_ANY_PRICE))
    return allocate_roughly(device, region.cover(best_places(region, relaxation)), 0.0)


class _Explorer:
    def __init__(self, device: Device, incumbent: Incumbent, is_late: IsLate) -> None:
        self._device = device
        self._incumbent = incumbent
        self._is_late = is_late
        self._tried: set[Cover] = set()
        self._unproved_mw = math.inf
        """The least bound of a cover for whose levels there was no room."""
        self.prices: Prices | None = None
        """The best in the region where the incumbent was found."""

    def exhaust(self, root: _Node) -> float:
        """Search a node until nothing in it can beat the incumbent. Returns a lower bound."""
        newest_first = itertools.count(0, -1)
        queue = [(root.bound_mw, next(newest_first), root)]
        while queue and queue[0][0] < self._incumbent.cutoff_mw:
            if self._is_late():
                return min(queue[0][0], self._unproved_mw)
            for child in self._children_of(heapq.heappop(queue)[-1]):
                heapq.heappush(queue, (child.bound_mw, next(newest_first), child))
        return min(self._incumbent.cutoff_mw, self._unproved_mw)

    def thinned(self, node: _Node) -> _Node:
        """A node without the blocks that some price near its own rules out."""
        for factor in _THINNING_FACTORS:
            region = node.region
            if node.prices is None or region.blocks.size < _SAMPLE or not self._is_open(node):
                break
            relaxation = relax(self._device, region, node.prices.scaled(factor))
            if self._is_late():
                break
            is_useful = bounds_through(region, relaxation) < self._incumbent.cutoff_mw
            if self._is_late():
                break
            node = node._replace(
                region=restricted(region, is_useful, region.accepted),
                bound_mw=max(node.bound_mw, relaxation.bound_mw),
            )
        return node

    def _children_of(self, node: _Node) -> list[_Node]:
        """The nodes that hold all of a node's schedules that may still beat the incumbent."""
        device = self._device
        incumbent = self._incumbent
        cutoff_mw = incumbent.cutoff_mw
        sweep = Sweep(device, node.region, cutoff_mw, self._is_late)
        covers = sweep.run(node.prices)
        node = node._replace(bound_mw=max(node.bound_mw, sweep.bound_mw), prices=sweep.prices)
        for cover in map(node.region.cover, covers if device.has_levels else ()):
            incumbent.offer(allocate_roughly(device, cover, sweep.prices.power))
        if incumbent.best is None and node.region.blocks.size > _FEW_BLOCKS:
            self._try(node, covers)
        if device.has_levels and self._is_open(node):
            bound_mw = search_labels(
                device, node.region, sweep.prices, incumbent, self._is_late, node.effort
            )
            node = node._replace(bound_mw=max(node.bound_mw, bound_mw))
        self._try(node, covers)
        has_improved = incumbent.cutoff_mw < cutoff_mw
        if has_improved or self.prices is None:
            self.prices = sweep.prices
        if node.bound_mw >= incumbent.cutoff_mw:
            return []
        if self._is_late():
            return [node]
        children = self._narrowed(node, sweep.prices, covers, has_improved=has_improved)
        return list(map(self.thinned, children))

    def _is_open(self, node: _Node) -> bool:
        return node.bound_mw < self._incumbent.cutoff_mw and not self._is_late()

    def _try(self, node: _Node, covers: tuple[Ints, ...]) -> None:
        """Offer the incumbent some of a node's covers, with their best powers."""
        for cover in map(node.region.cover, covers):
            if cover not in self._tried and self._is_open(node):
                self._tried.add(cover)
                cutoff_mw = self._incumbent.cutoff_mw
                outcome = allocate(self._device, cover, cutoff_mw, self._is_late)
                self._incumbent.offer(outcome.best)
                if outcome.timed_out:
                    bound_mw = max(node.bound_mw, outcome.lower_bound_mw)
                    self._unproved_mw = min(self._unproved_mw, bound_mw)

    def _narrowed(
        self, node: _Node, prices: Prices, covers: tuple[Ints, ...], *, has_improved: bool
    ) -> list[_Node]:
        """The node without its useless blocks, if another look may close it. Else its halves."""
        device = self._device
        region = node.region
        relaxation = relax(device, region, prices)
        is_useful = bounds_through(region, relaxation) < self._incumbent.cutoff_mw
        if self._is_late():
            return [node]
        if has_improved or 2 * np.count_nonzero(is_useful) < is_useful.size:
            return [node._replace(region=restricted(region, is_useful, region.accepted))]
        channels = (region.blocks.stop - region.blocks.first).sum()
        if not (device.has_levels or node.is_sharp) and channels <= _MOST_SHARPENED:
            sharpen(device, region.blocks)
            return [node._replace(is_sharp=True)]
        parts = halves(region, relaxation, covers, is_useful)
        return [node._replace(region=part, effort=2 * node.effort) for part in parts]
