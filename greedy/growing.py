"""What both greedies share: they start from the best channel, and grow the front ends' spans."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from greedy.limits import answer_within_limits
from instances.compiling.kernels import Flags, Floats, Ints, inner, leaf
from instances.draws.blocks import Block, Choices
from instances.judging import clock
from instances.judging.answers import Answer
from instances.problem.instance import Instance, demand_nats
from instances.problem.link_limits import most_emitted_mw, widest_span_mhz
from instances.schedules.waterfilling import fill_owners

_LOWEST = 0  # the columns of `spans`
_HIGHEST = 1
_CENTER_ROUNDING = 2e-15  # relative: a few units in a float's last place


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
    widest_span_mhz: float
    budget_mw: float


Grow = Callable[[Link, Ints, int], bool]
"""Gives up to so many more channels an owner, and says whether the greedy has ended."""

GrowEach = Callable[[Link, Ints, int, Flags], None]
"""The same for each row of a block of draws."""


def link_of(instance: Instance, floors_mw: Floats, limits_mw: Floats, center_mhz: Floats) -> Link:
    """An instance with these channels."""
    return Link(
        floors_mw=floors_mw,
        limits_mw=limits_mw,
        center_mhz=center_mhz,
        front_ends=instance.front_ends,
        demand=demand_nats(instance),
        width_mhz=instance.channel_width_mhz,
        k_pa=instance.radio.k_pa,
        analog_mw=instance.radio.analog_mw,
        mw_per_mhz=instance.radio.span_mw_per_mhz,
        widest_span_mhz=widest_span_mhz(instance.max_span_mhz),
        budget_mw=most_emitted_mw(instance.max_total_power_mw),
    )


def run_greedy(instance: Instance, deadline: float, grow: Grow, steps: int) -> Answer:
    """Run a greedy, `steps` channels between looks at the clock, and water-fill its choice."""
    link = link_of(instance, instance.noise_floor_mw, instance.max_power_mw, instance.center_mhz)
    owner = np.full(instance.index.size, -1)
    owner[instance.gain_db.argmax()] = 0  # the paper's lines 1-2
    finished = grow(link, owner, steps)
    while not finished and clock.now() < deadline:
        finished = grow(link, owner, steps)
    schedule = fill_owners(instance, owner, keep_dark=True)  # lines 23-25
    return answer_within_limits(instance, schedule, timed_out=not finished)


def choose_greedily(instance: Instance, block: Block, grow_each: GrowEach, steps: int) -> Choices:
    """A greedy's choice for each draw that it ends within so many steps."""
    links = link_of(instance, block.floors_mw, block.limits_mw, block.center_mhz)
    owners = np.full(block.gain_db.shape, -1)
    owners[np.arange(len(owners)), block.gain_db.argmax(axis=1)] = 0
    has_ended = np.zeros(len(owners), np.bool_)
    grow_each(links, owners, steps, has_ended)
    owners[~has_ended] = -1
    return Choices(owners, keep_dark=True)


@inner
def link_in_row(links: Link, row: int) -> Link:
    """One draw of a `Link` whose arrays have a row for each."""
    return Link(links.floors_mw[row], links.limits_mw[row], links.center_mhz[row], *links[3:])


@inner
def state_of(link: Link, owner: Ints) -> tuple[Floats, Ints, int]:
    """Each front end's lowest and highest centre, and the chosen channels with their count."""
    spans = np.empty((link.front_ends, 2))
    for front_end in range(link.front_ends):
        spans[front_end, _LOWEST] = np.inf
        spans[front_end, _HIGHEST] = -np.inf
    chosen = np.empty(owner.size, np.int64)
    count = 0
    for channel in range(owner.size):
        if owner[channel] >= 0:
            widen(spans, owner[channel], link.center_mhz[channel])
            chosen[count] = channel
            count += 1
    return spans, chosen, count


@leaf
def widen(spans: Floats, front_end: int, center: float) -> None:
    """Give a front end a channel."""
    spans[front_end, _LOWEST] = min(spans[front_end, _LOWEST], center)
    spans[front_end, _HIGHEST] = max(spans[front_end, _HIGHEST], center)


@leaf
def tie_mw(link: Link) -> float:
    """Circuit powers this close are equal but for the rounding of the centres."""
    farthest_mhz = float(max(abs(link.center_mhz[0]), abs(link.center_mhz[-1])))
    return _CENTER_ROUNDING * (link.analog_mw + link.mw_per_mhz * farthest_mhz)


@leaf
def extension_mw(link: Link, spans: Floats, channel: int, tie: float) -> tuple[int, float]:
    """The first front end that takes a channel most cheaply, and the circuit power it adds.

    That power is infinite if none can take it within the span limit.
    """
    center = link.center_mhz[channel]
    best_front_end = 0
    least_mw = np.inf
    for front_end in range(link.front_ends):
        low = spans[front_end, _LOWEST]
        high = spans[front_end, _HIGHEST]
        is_off = low > high
        if is_off:
            added_mw = link.mw_per_mhz * link.width_mhz + link.analog_mw
        else:
            added_mw = link.mw_per_mhz * max(low - center, center - high, 0.0)
        if added_mw < least_mw - tie and _fits(link, low, high, center):
            best_front_end = front_end
            least_mw = added_mw
        if is_off:  # they are switched on in order, so the rest are off too
            break
    return best_front_end, least_mw


@leaf
def _fits(link: Link, low: float, high: float, center: float) -> bool:
    """Whether a front end with these outer centres can take another within the span limit."""
    if link.widest_span_mhz == np.inf:
        return True
    return max(high, center) - min(low, center) + link.width_mhz <= link.widest_span_mhz
