"""What both greedies share: they start from the best channel, and grow the front ends' spans."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from instances.compiling.kernels import Floats, Ints, inner, leaf
from instances.judging import clock
from instances.judging.answers import Answer
from instances.problem.instance import Instance, demand_nats
from instances.schedules.waterfilling import fill_owners


class Link(NamedTuple):
    """An instance as a kernel can read it; `demand` is in nats."""

    floors_mw: Floats
    limits_mw: Floats
    center_mhz: Floats
    front_ends: int
    demand: float
    width_mhz: float
    k_pa: float
    analog_mw: float
    mw_per_mhz: float


Grow = Callable[[Link, Ints, int], bool]
"""Gives up to so many more channels an owner, and says whether the greedy has ended."""


def grown(instance: Instance, deadline: float, grow: Grow, steps: int) -> Answer:
    """Run a greedy, `steps` channels between looks at the clock, and water-fill its choice."""
    radio = instance.radio
    link = Link(
        instance.noise_floor_mw,
        instance.max_power_mw,
        instance.center_mhz,
        instance.front_ends,
        demand_nats(instance),
        instance.channel_width_mhz,
        radio.k_pa,
        radio.analog_mw,
        radio.span_mw_per_mhz,
    )
    owner = np.full(instance.index.size, -1)
    owner[instance.gain_db.argmax()] = 0  # the paper's lines 1-2
    finished = grow(link, owner, steps)
    while not finished and clock.now() < deadline:
        finished = grow(link, owner, steps)
    schedule = fill_owners(instance, owner, keep_dark=True)  # lines 23-25
    return Answer(schedule, timed_out=not finished)


@inner
def state_of(link: Link, owner: Ints) -> tuple[Floats, Ints, int]:
    """Each front end's lowest and highest centre, and the chosen channels with their count."""
    spans, chosen, count = np.empty((link.front_ends, 2)), np.empty(owner.size, np.int64), 0
    for front_end in range(link.front_ends):
        spans[front_end, 0], spans[front_end, 1] = np.inf, -np.inf
    for channel in range(owner.size):
        if owner[channel] >= 0:
            widen(spans, owner[channel], link.center_mhz[channel])
            chosen[count], count = channel, count + 1
    return spans, chosen, count


@leaf
def widen(spans: Floats, front_end: int, center: float) -> None:
    """Give a front end a channel."""
    spans[front_end, 0] = min(spans[front_end, 0], center)
    spans[front_end, 1] = max(spans[front_end, 1], center)


@leaf
def tie_mw(link: Link) -> float:
    """Circuit powers this close are equal but for the rounding of the centres."""
    farthest_mhz = float(max(abs(link.center_mhz[0]), abs(link.center_mhz[-1])))
    return 2e-15 * (link.analog_mw + link.mw_per_mhz * farthest_mhz)


@leaf
def extension_mw(link: Link, spans: Floats, channel: int, tie: float) -> tuple[int, float]:
    """The first front end that takes a channel most cheaply, and the circuit power it adds."""
    best, least, center = 0, np.inf, link.center_mhz[channel]
    for front_end in range(link.front_ends):
        low, high = spans[front_end, 0], spans[front_end, 1]
        is_off = low > high
        reach_mhz = link.width_mhz if is_off else max(low - center, center - high, 0.0)
        added = link.mw_per_mhz * reach_mhz + (link.analog_mw if is_off else 0.0)
        if added < least - tie:
            best, least = front_end, added
        if is_off:  # they are switched on in order, so the rest are off too
            break
    return best, least
