"""A descent from the Lagrangian heuristic's cover, which changes one or two blocks at a time.

A step takes out up to two blocks, and puts in up to two. So it can move, grow, shrink, split and
join intervals, and change their radios. Estimates rank the steps, and the best few get their
powers. Nothing is random, so every run gives the same answer.
"""

from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from greedy.radios.estimates import bounds_at_prices
from greedy.radios.lagrangian import Trials, try_covers
from instances.blocks import (
    Device,
    Incumbent,
    Outcome,
    Region,
    allocate,
    bounds_through,
    most_cost_mw,
    relax,
    whole_region,
)
from instances.compiling import Flags

_CANDIDATES = 4_000  # the blocks with the lowest bounds, among which the search stays
_VARIANTS = 12  # of each kind, for the first of two blocks that are put in
_ENDINGS = 3  # for the last block that is put in
_TRIES = 40  # steps that get their powers, before the search gives up

Places = frozenset[int]
"""A cover, as its blocks' places among the candidates."""


def local_search(device: Device, is_late: Callable[[], bool]) -> Outcome:
    """Take the first of the most promising steps that lowers the cost, for as long as one does."""
    region = whole_region(device)
    incumbent = Incumbent(device, most_cost_mw(device, region.blocks))
    candidates = _Candidates(device, region, try_covers(device, region, incumbent, is_late))
    tried = {candidates.start}
    steps = candidates.steps_from(candidates.start, tried, is_late)
    while steps and not is_late():
        estimate_mw, places = steps.pop(0)
        if estimate_mw >= incumbent.cutoff_mw:
            break
        tried.add(places)
        blocks = sorted(map(candidates.blocks.block, places), key=lambda block: block.first)
        if incumbent.offer(allocate(device, tuple(blocks), incumbent.cutoff_mw, is_late)):
            steps = candidates.steps_from(places, tried, is_late)
    return Outcome(incumbent.best, timed_out=is_late())


class _Candidates:
    """Some blocks, the most promising first, and the estimates of covers made of them."""

    def __init__(self, device: Device, region: Region, trials: Trials) -> None:
        bounds_mw = bounds_through(region, relax(device, region, trials.prices))
        bounds_mw[trials.places] = -np.inf
        self.blocks = region.blocks.taken(bounds_mw.argsort(kind="stable")[:_CANDIDATES])
        self.start = frozenset(range(trials.places.size))
        starts_mw, added_mw = zip(
            *bounds_at_prices(device, self.blocks, trials.prices), strict=True
        )
        self._starts_mw = np.array(starts_mw)
        self._added_mw = np.column_stack(added_mw)  # blocks × prices
        self._front_ends = device.front_ends

    def steps_from(
        self, cover: Places, tried: set[Places], is_late: Callable[[], bool]
    ) -> list[tuple[float, Places]]:
        """The untried covers one step away that have the lowest estimates, with those."""
        estimates_mw: dict[Places, float] = {}
        for begun in self._beginnings(cover):
            if is_late():
                break
            begun_mw = self._starts_mw + self._added_mw[list(begun)].sum(axis=0)
            if begun:
                estimates_mw[begun] = begun_mw.max()
            (fitting,) = self._fit_beside(begun).nonzero()
            ended_mw = (begun_mw + self._added_mw[fitting]).max(axis=1)
            for place in ended_mw.argsort(kind="stable")[:_ENDINGS]:
                estimates_mw[begun | {fitting.item(place)}] = ended_mw[place]
        steps = [(mw, places) for places, mw in estimates_mw.items() if places not in tried]
        return sorted(steps, key=lambda step: step[0])[:_TRIES]

    def _beginnings(self, cover: Places) -> Iterator[Places]:
        """A cover less up to two blocks, perhaps with a promising one or a variant of those."""
        yield cover
        for removed in [*combinations(sorted(cover), 1), *combinations(sorted(cover), 2)]:
            rest = cover.difference(removed)
            yield rest
            fits = self._fit_beside(rest)
            for is_like in [fits, *(fits & self._share_an_edge(place) for place in removed)]:
                for place in np.flatnonzero(is_like)[:_VARIANTS].tolist():
                    yield rest | {place}

    def _share_an_edge(self, place: int) -> Flags:
        shares_edge: Flags = self.blocks.first == self.blocks.first[place]
        shares_edge |= self.blocks.stop == self.blocks.stop[place]
        return shares_edge

    def _fit_beside(self, cover: Places) -> Flags:
        """Which candidates could be added to a cover."""
        fits = np.full(self.blocks.size, len(cover) < self._front_ends)
        for block in map(self.blocks.block, cover):
            fits &= self.blocks.radio != block.radio
            fits &= (self.blocks.stop <= block.first) | (self.blocks.first >= block.stop)
        return fits
