"""The channels of most worth that some front ends of limited span can cover."""

import numpy as np
from numpy.typing import NDArray

from instances.compiling.kernels import Floats, Ints, kernel

FREE = 0
COVERED = 1
UNCOVERED = 2


@kernel
def best_cover(
    worth: Floats,
    rules: NDArray[np.int8],
    centers: Floats,
    width: float,
    widest_span: float,
    front_ends: int,
) -> tuple[float, Ints]:
    """The most worth, and the first position and the stop of each of its intervals, in order.

    `rules` says which channels must be covered and which must not; the worth is -inf if no cover
    can obey them. No worth is negative, so each interval may as well reach as far down as it can.
    """
    count = worth.size
    totals = np.zeros(count + 1)
    first = np.zeros(count + 1, np.int64)  # of the longest interval with each stop
    for channel in range(count):
        totals[channel + 1] = totals[channel] + worth[channel]
        low = channel + 1 if rules[channel] == UNCOVERED else first[channel]
        while low < channel and centers[channel] - centers[low] + width > widest_span:
            low += 1
        first[channel + 1] = low

    best = np.zeros((front_ends + 1, count + 1))  # by front ends, over the channels before a stop
    for used in range(front_ends + 1):
        for stop in range(1, count + 1):
            most = -np.inf if rules[stop - 1] == COVERED else best[used, stop - 1]
            if used > 0:
                low = first[stop]
                most = max(most, best[used - 1, low] + (totals[stop] - totals[low]))
            best[used, stop] = most

    ends = np.empty(2 * front_ends, np.int64)
    place = ends.size
    used = front_ends
    stop = count
    while used > 0 and stop > 0:
        if rules[stop - 1] != COVERED and best[used, stop] == best[used, stop - 1]:
            stop -= 1
            continue
        place -= 2
        ends[place] = first[stop]
        ends[place + 1] = stop
        stop = first[stop]
        used -= 1
    return float(best[front_ends, count]), ends[place:]
