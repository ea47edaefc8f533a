"""The problem as the search sees it, and its schedules as paths.

Channel m has a lower edge, numbered 2m, and an upper edge, 2m + 1. A schedule of disjoint
intervals is a path: its edges in rising order, lower and upper in turn. An edge's place in the
path is its rank. Ranks that a schedule does not use hold `UNUSED`.

All powers are in units of k_pa × the lowest noise floor.
"""

from typing import Any, NamedTuple

import numpy as np

from instances.compiling.kernels import Floats, Ints, kernel, leaf
from instances.problem.instance import Instance, demand_nats
from instances.problem.link_limits import most_emitted_mw, widest_span_mhz

UNUSED = 2**31 - 1


class Band(NamedTuple):
    """An instance in the search's units; `demand` is in nats."""

    center_mhz: Floats
    floors_mw: Floats
    limits_mw: Floats
    front_ends: int
    demand: float
    width_mhz: float
    analog: float
    per_mhz: float
    lowest_floor_mw: float
    widest_span_mhz: float
    most_transmit: float
    """What the limit on total power comes to. Like the span's, it includes the tolerance."""


def as_band(instance: Instance) -> Band:
    """An instance in the search's units."""
    lowest_floor_mw = float(instance.noise_floor_mw[instance.noise_floor_mw.argmin()])
    return band_of(
        instance,
        instance.center_mhz,
        instance.noise_floor_mw,
        instance.max_power_mw,
        lowest_floor_mw,
    )


def band_of(
    link: Instance, center_mhz: Floats, floors_mw: Floats, limits_mw: Floats, lowest_floor_mw: Any
) -> Band:
    """A link with these channels. For many draws, each field that varies has a row for each."""
    unit_mw = link.radio.k_pa * lowest_floor_mw
    return Band(
        center_mhz,
        floors_mw,
        limits_mw,
        min(link.front_ends, center_mhz.shape[-1]),
        demand_nats(link),
        link.channel_width_mhz,
        link.radio.analog_mw / unit_mw,
        link.radio.span_mw_per_mhz / unit_mw,
        lowest_floor_mw,
        widest_span_mhz(link.max_span_mhz),
        most_emitted_mw(link.max_total_power_mw) / lowest_floor_mw,
    )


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
def is_too_wide(band: Band, path: Ints) -> bool:
    """Whether one of a path's intervals passes the span limit."""
    for rank in range(0, length(path), 2):
        low = band.center_mhz[channel_of(path[rank])]
        high = band.center_mhz[channel_of(path[rank + 1])]
        if high - low + band.width_mhz > band.widest_span_mhz:
            return True
    return False


@leaf
def copy_path(source: Ints, target: Ints) -> None:
    """Copy by hand, since slice assignment takes numba seconds to compile."""
    for rank in range(source.size):
        target[rank] = source[rank]


@kernel
def covered(path: Ints) -> tuple[Ints, Ints]:
    """The positions that a path covers, and where each front end's share of them starts."""
    front_ends = length(path) // 2
    starts = np.zeros(front_ends + 1, np.int64)
    for front_end in range(front_ends):
        channels = channels_below(path[2 * front_end + 1]) - channels_below(path[2 * front_end])
        starts[front_end + 1] = starts[front_end] + channels
    positions = np.empty(starts[-1], np.int64)
    for front_end in range(front_ends):
        first = channel_of(path[2 * front_end])
        for entry in range(starts[front_end], starts[front_end + 1]):
            positions[entry] = first + entry - starts[front_end]
    return positions, starts
