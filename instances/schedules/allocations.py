"""On a link with `radios` or `mcs`: from a choice of channels, or an allocation, to a schedule."""

from itertools import pairwise
from typing import Any

import numpy as np

from instances.blocks import Allocation, Block, allocate
from instances.problem import Instance, device_of
from instances.schedules.faults import worded
from instances.schedules.radio_checker import naming_fault, repetition
from instances.schedules.schedule import (
    FrontEnd,
    Schedule,
    ScheduleError,
    channel_lists,
    from_arrays,
    positions_of,
    radios_of,
    to_arrays,
)


def schedule_of(link: Instance, allocation: Allocation) -> Schedule:
    """An allocation's channels that have some power, in the order of the radios."""
    front_ends = []
    for block in sorted(allocation.cover):
        powered = block.first + np.flatnonzero(allocation.power_mw[block.first : block.stop])
        channels = link.index[powered].tolist()
        front_ends.append(FrontEnd(channels, allocation.power_mw[powered].tolist(), block.radio))
    return Schedule(front_ends)


def unpowered(front_ends: Any) -> Schedule:
    """A list of channels for each radio, as a schedule without any power."""
    return Schedule(
        FrontEnd(channels, [0.0] * len(channels), radio)
        for radio, channels in enumerate(channel_lists(front_ends))
    )


def check_choice(link: Instance, choice: Schedule) -> None:
    """Raise `ScheduleError` for a channel or a radio that the link lacks, or that comes twice."""
    if fault := naming_fault(link, choice) or repetition(choice):
        raise ScheduleError(worded(link, fault))


def with_best_powers(link: Instance, choice: Schedule) -> Schedule | None:
    """A schedule's channels with the powers of least cost that keep every limit on power."""
    check_choice(link, choice)
    channels, _, starts = to_arrays(choice)
    if channels.size == 0:
        return None
    radios = radios_of(choice)
    cover = tuple(
        Block(radio=radio, first=first, stop=stop, circuit_mw=0.0)
        for radio, (first, stop) in zip(radios, pairwise(starts.tolist()), strict=True)
    )
    best = allocate(device_of(link).on(positions_of(channels, link.index)), cover)
    return None if best is None else from_arrays(channels, best.power_mw, starts, radios)
