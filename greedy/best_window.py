"""The cheapest single span: the "best contiguous portion" of the paper's introduction.

A wider window needs more circuit power, and no more transmit power. So none of the windows between
an inner and an outer one costs less than the inner one's circuits and the outer one's transmit
power. The search halves the most promising such range, until that range is a single window.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from greedy.intervals import circuit_mw, owners_of, transmit_mw
from instances.judging import Batch, Choice, choose_for_each
from instances.numerics import NO_FRONT_END, Choices, Problem, fits_span


class _Windows(NamedTuple):
    """All the windows whose first and last channel lie in two ranges of positions."""

    firsts: range
    lasts: range


def best_window(batch: Batch) -> Choices:
    """One front end, on the window of least system power."""
    return choose_for_each(_cheapest_window, batch)


def _cheapest_window(draw: Problem, is_late: Callable[[], bool]) -> Choice:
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
            return Choice(owners_of(outer, len(band)), timed_out=not is_single)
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
