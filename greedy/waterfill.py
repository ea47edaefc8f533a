"""The paper's greedy, but with each step judged by real water-filling within the power limits.

Whatever gap remains is due to short sight alone, not to equal flow. While the chosen channels
cannot carry the demand every candidate costs infinity; it then takes the one that adds the most
capacity, and goes on. Once only the total power limit is in the way, it takes the one that lowers
the emitted power most.
"""

import math

import numpy as np

from greedy.growing import (
    Link,
    choose_greedily,
    extension_mw,
    link_in_row,
    run_greedy,
    state_of,
    tie_mw,
    widen,
)
from greedy.screening import drawn_mw, falls_short, is_outclassed, screen_for
from instances.compiling.arrays import sum_of
from instances.compiling.kernels import Flags, Floats, Ints, inner, kernel, leaf
from instances.draws.blocks import Block, Choices
from instances.judging.answers import Answer
from instances.problem.instance import Instance
from instances.problem.ranges import MAX_POWER_MW
from instances.schedules.waterfilling import best_powers

_ROUNDING = 1e-12  # transmit powers this close, relatively, are a tie
_SLICE = 2_000_000  # channels water-filled between looks at the clock


def waterfilling_greedy(instance: Instance, deadline: float) -> Answer:
    """Add the best channel and front end while that lowers the true system power."""
    return run_greedy(instance, deadline, _grow, _steps(instance))


def waterfilling_choices(link: Instance, block: Block) -> Choices:
    """The same for a block of draws."""
    return choose_greedily(link, block, _grow_each, _steps(link))


def _steps(instance: Instance) -> int:
    return 1 + _SLICE // instance.index.size**2


@kernel
def _grow_each(links: Link, owners: Ints, steps: int, has_ended: Flags) -> None:
    for row in range(len(owners)):
        has_ended[row] = _grow(link_in_row(links, row), owners[row], steps)


@kernel
def _grow(link: Link, owner: Ints, steps: int) -> bool:
    spans, chosen, count = state_of(link, owner)
    for _ in range(steps):
        channel, front_end = _best_move(link, owner, spans, chosen, count)
        if channel < 0:
            return True
        owner[channel] = front_end
        chosen[count] = channel
        count += 1
        widen(spans, front_end, link.center_mhz[channel])
    return False


@inner
def _best_move(link: Link, owner: Ints, spans: Floats, chosen: Ints, count: int) -> tuple[int, int]:
    """The best channel and its front end; channel -1 if it is best to stop."""
    tie = tie_mw(link)
    powers_mw = best_powers(chosen[:count], link.floors_mw, link.limits_mw, link.demand)
    screen = screen_for(link, owner, spans, chosen, powers_mw)
    # The move to beat is to stop, which adds nothing.
    best_channel = -1
    best_front_end = 0
    best_emitted_mw = sum_of(powers_mw)
    best_transmit_mw = drawn_mw(link, best_emitted_mw)
    best_added_mw = 0.0
    best_peak_snr = -1.0
    for channel in range(owner.size):
        if owner[channel] >= 0:
            continue
        chosen[count] = channel
        front_end, added_mw = extension_mw(link, spans, channel, tie)
        if added_mw == np.inf or is_outclassed(link, screen, channel, added_mw):
            continue
        emitted_mw = np.inf
        if not falls_short(link, screen, channel):
            emitted_mw = _emitted_mw(link, chosen[: count + 1])
        transmit_mw = drawn_mw(link, emitted_mw)
        change_mw = _difference(transmit_mw, best_transmit_mw) + added_mw - best_added_mw
        # A channel's capacity rises with the signal-to-noise ratio at its limit.
        peak_snr = min(link.limits_mw[channel], MAX_POWER_MW) / link.floors_mw[channel]
        if min(transmit_mw, best_transmit_mw) < np.inf:
            is_better = change_mw < -tie
        elif link.budget_mw < np.inf and min(emitted_mw, best_emitted_mw) < np.inf:
            is_better = _difference(emitted_mw, best_emitted_mw) < 0
        else:
            is_better = peak_snr > best_peak_snr
        if is_better:
            best_channel = channel
            best_front_end = front_end
            best_emitted_mw = emitted_mw
            best_transmit_mw = transmit_mw
            best_added_mw = added_mw
            best_peak_snr = peak_snr
    return best_channel, best_front_end


@inner
def _emitted_mw(link: Link, chosen: Ints) -> float:
    return sum_of(best_powers(chosen, link.floors_mw, link.limits_mw, link.demand))


@leaf
def _difference(one: float, other: float) -> float:
    is_tie = math.isfinite(other) and abs(one - other) <= _ROUNDING * other
    return 0.0 if is_tie else one - other
