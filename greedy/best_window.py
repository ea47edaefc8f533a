"""The cheapest single span: the "best contiguous portion" of the paper's introduction.

A wider window needs more circuit power, and no more transmit power. So none of the windows between
an inner and an outer one costs less than the inner one's circuits and the outer one's transmit
power. The search halves the most promising such range, until that range is a single window.

With unlike radios or levels, the blocks get their powers in the order of their estimates.
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from greedy.intervals import circuit_mw, transmit_mw
from greedy.regions import bounds_at_prices, whole_region
from instances.allocation import Device, Incumbent, Outcome, Sweep, allocate, most_cost_mw
from instances.judging import Batch, Choice, IsLate, Method, allocate_for_each, choose_for_each
from instances.modes import choices_of, walk
from instances.numerics import NO_FRONT_END, Choices, Problem, fits_span, owners_between
from instances.problem import ON_DEVICES, Structure


class _Windows(NamedTuple):
    """All the windows whose first and last channel lie in two ranges of positions."""

    firsts: range
    lasts: range


def _cheapest_window(draw: Problem, is_late: IsLate) -> Choice:
    band = range(draw.floors_mw.size)
    queue = [(0.0, 0, _Windows(band, band))]
    newest_first = itertools.count(-1, -1)  # so that ties are followed to their end
    while queue:
        _, _, windows = heapq.heappop(queue)
        outer = np.array([windows.firsts.start, windows.lasts.stop])
        is_single = len(windows.firsts) == len(windows.lasts) == 1
        if is_single or is_late():
            if circuit_mw(draw, outer) == math.inf:
                outer = outer[:0]
            return Choice(owners_between(outer, len(band)), timed_out=not is_single)
        for half in _halves(windows):
            bound_mw = _least_cost_mw(draw, half)
            if bound_mw < math.inf:
                heapq.heappush(queue, (bound_mw, next(newest_first), half))
    return Choice(np.full(len(band), NO_FRONT_END), timed_out=False)


def _halves(windows: _Windows) -> Iterator[_Windows]:
    """Split the longer of the two ranges."""
    firsts = windows.firsts
    lasts = windows.lasts
    if len(firsts) >= len(lasts):
        yield _Windows(firsts[: len(firsts) // 2], lasts)
        yield _Windows(firsts[len(firsts) // 2 :], lasts)
    else:
        yield _Windows(firsts, lasts[: len(lasts) // 2])
        yield _Windows(firsts, lasts[len(lasts) // 2 :])


def _least_cost_mw(draw: Problem, windows: _Windows) -> float:
    """No window among these that keeps the link's limits costs less."""
    inner_low_mhz = draw.center_mhz[windows.firsts[-1]]
    inner_high_mhz = max(draw.center_mhz[windows.lasts[0]], inner_low_mhz)
    outer = np.arange(windows.firsts.start, windows.lasts.stop)
    if outer.size == 0 or not fits_span(draw, inner_low_mhz, inner_high_mhz):
        return math.inf
    span_mhz = inner_high_mhz - inner_low_mhz + draw.width_mhz
    return float(draw.span_mw_per_mhz * span_mhz + transmit_mw(draw, outer))


def _cheapest_block(device: Device, is_late: IsLate) -> Outcome:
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
        incumbent.offer(allocate(device, cover, incumbent.cutoff_mw, is_late).best)
    return Outcome(incumbent.best, timed_out=is_late())


def _cheapest_mode(batch: Batch) -> Choices:
    """One radio, in the mode of least system power."""
    modes = batch.lowered.list_modes()
    return choices_of(modes, walk(modes, batch.lowered.goal._replace(front_ends=1), batch.limit))


METHOD = Method(
    "best-window",
    "The cheapest single span",
    {
        Structure.PAPERS: partial(choose_for_each, _cheapest_window),
        **dict.fromkeys(ON_DEVICES, partial(allocate_for_each, _cheapest_block)),
        Structure.BURSTS: _cheapest_mode,
    },
)
