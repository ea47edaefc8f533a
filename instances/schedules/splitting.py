"""From a mask of channels to front ends: the split with the least circuit power."""

import numpy as np

from instances.compiling import Flags, Floats, Ints, fill, inner, kernel
from instances.numerics import NO_FRONT_END, Problem, draw_at, fits_span


@kernel
def split_masks(problem: Problem, masks: Flags) -> Ints:
    """Each channel's front end in the cheapest split of each draw's mask within the span limit.

    Where there is no such split, one front end takes the whole mask, and the checker will say so.
    """
    owners = np.empty(masks.shape, np.int64)
    positions = np.empty(masks.shape[1], np.int64)
    for row in range(len(masks)):
        count = 0
        for channel in range(masks.shape[1]):
            owners[row, channel] = NO_FRONT_END
            if masks[row, channel]:
                owners[row, channel] = 0
                positions[count] = channel
                count += 1
        if count > 1:
            _split(draw_at(problem, row), positions[:count], owners[row])
    return owners


@inner
def _split(draw: Problem, positions: Ints, owners: Ints) -> None:
    """A dynamic program over front ends: each takes some chosen channels that are neighbours."""
    count = positions.size
    most = min(draw.front_ends, count)
    spans_mhz = np.empty((most + 1, count + 1))  # the least with so many, before each channel
    firsts = np.empty((most + 1, count + 1), np.int64)  # where the last of them then begins
    fill(spans_mhz[0], np.inf)
    spans_mhz[0, 0] = 0.0
    best_used = 0
    least_mw = np.inf
    for used in range(1, most + 1):
        _add_front_end(draw, positions, spans_mhz[used - 1], spans_mhz[used], firsts[used])
        if spans_mhz[used, count] < np.inf:
            circuit_mw = used * draw.analog_mw + draw.span_mw_per_mhz * spans_mhz[used, count]
            if circuit_mw < least_mw:
                best_used = used
                least_mw = circuit_mw
    stop = count
    for used in range(best_used, 0, -1):
        for entry in range(firsts[used, stop], stop):
            owners[positions[entry]] = used - 1
        stop = firsts[used, stop]


@inner
def _add_front_end(
    draw: Problem, positions: Ints, before: Floats, after: Floats, firsts: Ints
) -> None:
    """The least spans with one more front end. Its best beginning heads a queue of rising cost."""
    centers = draw.center_mhz
    queue = np.empty(positions.size, np.int64)
    costs = np.empty(positions.size)
    head = 0
    tail = 0
    after[0] = np.inf
    for last, position in enumerate(positions):
        cost = before[last] - centers[position]
        while tail > head and costs[tail - 1] >= cost:
            tail -= 1
        queue[tail] = last
        costs[tail] = cost
        tail += 1
        while not fits_span(draw, centers[positions[queue[head]]], centers[position]):
            head += 1
        first = queue[head]
        span_mhz = centers[position] - centers[positions[first]] + draw.width_mhz
        after[last + 1] = before[first] + span_mhz
        firsts[last + 1] = first
