"""The windows of channels that a front end of limited span can take."""

import numpy as np

from instances.compiling import Ints
from instances.numerics import Problem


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
