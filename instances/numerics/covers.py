"""What front ends of limited span can cover: each window of channels, and the best few."""

import numpy as np

from instances.compiling import Flags, Floats, Ints, kernel
from instances.numerics.record import NO_FRONT_END, Problem, fits_span


def window_stops(draw: Problem) -> Ints:
    """For each position, the stop of the longest window from it that is within the span limit."""
    centers = draw.center_mhz
    width = draw.width_mhz
    widest = draw.widest_span_mhz
    stops = np.searchsorted(centers, centers + (widest - width), side="right")
    # That sum rounds differently from a span, which can put a stop off by one.
    stops[centers[stops - 1] - centers + width > widest] -= 1
    next_centers = np.append(centers, np.nan)[stops]
    stops[next_centers - centers + width <= widest] += 1
    return stops


def maximal_windows(stops: Ints) -> Ints:
    """A row with the first position and the stop of each window that lies in no other."""
    firsts = np.flatnonzero(np.diff(stops, prepend=0))
    return np.column_stack([firsts, stops[firsts]])


@kernel
def best_cover(draw: Problem, worth: Floats, is_border: Flags) -> Ints:
    """Each channel's front end in the cover of most worth. They are numbered by rising frequency.

    No front end reaches down past a channel that is a border. No worth is negative, so each may as
    well reach as far down as it can.
    """
    count = worth.size
    totals = np.zeros(count + 1)
    first = np.zeros(count + 1, np.int64)  # of the longest interval with each stop
    for channel in range(count):
        totals[channel + 1] = totals[channel] + worth[channel]
        low = channel if is_border[channel] else first[channel]
        while not fits_span(draw, draw.center_mhz[low], draw.center_mhz[channel]):
            low += 1
        first[channel + 1] = low

    best = np.zeros((draw.front_ends + 1, count + 1))  # by front ends, before each stop
    for used in range(1, draw.front_ends + 1):
        for stop in range(1, count + 1):
            low = first[stop]
            with_interval = best[used - 1, low] + (totals[stop] - totals[low])
            best[used, stop] = max(best[used, stop - 1], with_interval)

    owners = np.full(count, NO_FRONT_END)
    used = draw.front_ends
    stop = count
    while used > 0 and stop > 0:
        if best[used, stop] == best[used, stop - 1]:
            stop -= 1
            continue
        used -= 1
        for channel in range(first[stop], stop):
            owners[channel] = used
        stop = first[stop]
    return owners
