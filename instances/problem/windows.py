"""The windows of channels that one front end can span."""

import numpy as np

from instances.compiling.kernels import Ints
from instances.problem.instance import Instance
from instances.problem.link_limits import widest_span_mhz


def window_stops(instance: Instance) -> Ints:
    """For each position, the stop of the longest window from it that is within the span limit."""
    centers = instance.center_mhz
    width = instance.channel_width_mhz
    widest = widest_span_mhz(instance.max_span_mhz)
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
