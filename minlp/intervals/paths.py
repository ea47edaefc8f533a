"""Schedules as paths.

Channel m has a lower edge, numbered 2m, and an upper edge, 2m + 1. A schedule of disjoint
intervals is a path: its edges in rising order, lower and upper in turn. An edge's place in the
path is its rank. Ranks that a schedule does not use hold `UNUSED`.
"""

import numpy as np

from instances.compiling import Ints, fill, inner, leaf
from instances.numerics import NO_FRONT_END
from minlp.intervals.state import Draw

UNUSED = 2**31 - 1


@leaf
def channel_of(edge: int) -> int:
    """The channel that an edge belongs to."""
    return edge >> 1


@leaf
def is_upper(edge: int) -> bool:
    """Whether an edge closes an interval."""
    return edge % 2 == 1


@leaf
def channels_below(edge: int) -> int:
    """How many channels lie below an edge."""
    return (edge + 1) >> 1


@leaf
def length(path: Ints) -> int:
    """How many edges a path has: two for each front end in use."""
    count = 0
    while count < path.size and path[count] != UNUSED:
        count += 1
    return count


@leaf
def is_too_wide(draw: Draw, path: Ints) -> bool:
    """Whether one of a path's intervals passes the span limit."""
    for rank in range(0, length(path), 2):
        low = draw.center_mhz[channel_of(path[rank])]
        high = draw.center_mhz[channel_of(path[rank + 1])]
        if high - low + draw.width_mhz > draw.widest_span_mhz:
            return True
    return False


@leaf
def copy_path(source: Ints, target: Ints) -> None:
    """Copy by hand, since slice assignment takes numba seconds to compile."""
    for rank in range(source.size):
        target[rank] = source[rank]


@leaf
def read_path(owners: Ints, path: Ints) -> None:
    """Make a path of each channel's front end, where those hold disjoint intervals."""
    fill(path, UNUSED)
    rank = -2
    for channel in range(owners.size):
        if owners[channel] == NO_FRONT_END:
            continue
        if channel == 0 or owners[channel] != owners[channel - 1]:
            rank += 2
            path[rank] = 2 * channel
        path[rank + 1] = 2 * channel + 1


@leaf
def write_owners(path: Ints, owners: Ints) -> None:
    """Write down each channel's front end on a path."""
    fill(owners, NO_FRONT_END)
    for rank in range(0, length(path), 2):
        for channel in range(channels_below(path[rank]), channels_below(path[rank + 1])):
            owners[channel] = rank // 2


@inner
def positions_on(path: Ints, channels: int) -> Ints:
    """The positions that a path covers, among so many channels."""
    positions = np.empty(channels, np.int64)
    count = 0
    for rank in range(0, length(path), 2):
        for channel in range(channels_below(path[rank]), channels_below(path[rank + 1])):
            positions[count] = channel
            count += 1
    return positions[:count]
