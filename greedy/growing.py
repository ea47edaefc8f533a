"""What both greedies share: they start from the best channel, and grow the front ends' spans."""

from collections.abc import Callable

import numpy as np

from instances.compiling import Floats, Ints, inner, leaf
from instances.judging import Batch
from instances.numerics import NO_FRONT_END, Choices, Problem, fits_span

_LOWEST = 0  # the columns of `spans`
_HIGHEST = 1
_CENTER_ROUNDING = 2e-15  # relative: a few units in a float's last place

GrowEach = Callable[[Problem, Ints, int, int], int]
"""From a first row on, gives channels of each draw an owner, with so much effort for each. It
returns the row of the first draw whose greedy has not ended, or else the number of draws."""


def run_greedy(batch: Batch, grow_each: GrowEach, effort: int) -> Choices:
    """A greedy's choice for each draw, with so much effort between looks at the clock."""
    problem = batch.problem
    draws = len(problem.floors_mw)
    owners = np.full(problem.floors_mw.shape, NO_FRONT_END)
    owners[np.arange(draws), problem.floors_mw.argmin(axis=1)] = 0  # the paper's lines 1-2
    timed_out = np.zeros(draws, np.bool_)
    row = 0
    while (row := grow_each(problem, owners, row, effort)) < draws:
        if batch.limit.has_passed(row):
            timed_out[row] = True
            row += 1
    return Choices(owners, timed_out=timed_out, keep_dark=True)  # lines 23-25 water-fill these


@inner
def state_of(draw: Problem, owner: Ints) -> tuple[Floats, Ints, int]:
    """Each front end's lowest and highest centre, and the chosen channels with their count."""
    spans = np.empty((draw.front_ends, 2))
    for front_end in range(draw.front_ends):
        spans[front_end, _LOWEST] = np.inf
        spans[front_end, _HIGHEST] = -np.inf
    chosen = np.empty(owner.size, np.int64)
    count = 0
    for channel in range(owner.size):
        if owner[channel] >= 0:
            widen(spans, owner[channel], draw.center_mhz[channel])
            chosen[count] = channel
            count += 1
    return spans, chosen, count


@leaf
def widen(spans: Floats, front_end: int, center: float) -> bool:
    """Give a front end a channel, and say whether its span has changed."""
    is_inside = spans[front_end, _LOWEST] <= center <= spans[front_end, _HIGHEST]
    spans[front_end, _LOWEST] = min(spans[front_end, _LOWEST], center)
    spans[front_end, _HIGHEST] = max(spans[front_end, _HIGHEST], center)
    return not is_inside


@leaf
def tie_mw(draw: Problem) -> float:
    """Circuit powers this close are equal but for the rounding of the centres."""
    farthest_mhz = float(max(abs(draw.center_mhz[0]), abs(draw.center_mhz[-1])))
    return _CENTER_ROUNDING * (draw.analog_mw + draw.span_mw_per_mhz * farthest_mhz)


@leaf
def extension_mw(draw: Problem, spans: Floats, channel: int, tie: float) -> tuple[int, float]:
    """The first front end that takes a channel most cheaply, and the circuit power it adds.

    That power is infinite if none can take it within the span limit.
    """
    center = draw.center_mhz[channel]
    best_front_end = 0
    least_mw = np.inf
    for front_end in range(draw.front_ends):
        low = spans[front_end, _LOWEST]
        high = spans[front_end, _HIGHEST]
        is_off = low > high
        if is_off:
            added_mw = draw.span_mw_per_mhz * draw.width_mhz + draw.analog_mw
        else:
            added_mw = draw.span_mw_per_mhz * max(low - center, center - high, 0.0)
        if added_mw < least_mw - tie and _fits(draw, low, high, center):
            best_front_end = front_end
            least_mw = added_mw
        if is_off:  # they are switched on in order, so the rest are off too
            break
    return best_front_end, least_mw


@leaf
def _fits(draw: Problem, low: float, high: float, center: float) -> bool:
    """Whether a front end with these outer centres can take another within the span limit."""
    if draw.widest_span_mhz == np.inf:
        return True
    return fits_span(draw, min(low, center), max(high, center))
