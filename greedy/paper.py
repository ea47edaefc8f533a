"""The paper's greedy. Comments give the line numbers of its pseudo-code.

With equal flow on n channels, each has the same signal-to-noise ratio 2^(r / nW) - 1, so lines
12-14 come to that ratio times the sum of the noise floors. A candidate is then judged in constant
time, which makes the whole O(M²·I) with the same choices as the literal O(M³·I).

The ratio can overflow a float, and long before that it swamps the circuit terms. So totals are
never formed: candidates are compared by their difference, and line 16 is divided by the ratio.
"""

import math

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
from instances.compiling.kernels import Flags, Floats, Ints, kernel, leaf
from instances.draws.blocks import Block, Choices
from instances.judging.answers import Answer
from instances.problem.instance import Instance

_SLICE = 20_000_000  # candidates between looks at the clock
_MOST_FLOW_NATS = 600.0  # much more would overflow a float


def papers_greedy(instance: Instance, deadline: float) -> Answer:
    """Add the best channel and front end while that does not raise power under equal flow."""
    steps = _steps(instance)
    return run_greedy(instance, deadline, _grow, steps)  # with lines 1-2 before, and 23-25 after


def papers_choices(link: Instance, block: Block) -> Choices:
    """The same for a block of draws."""
    return choose_greedily(link, block, _grow_each, _steps(link))


def _steps(instance: Instance) -> int:
    return 1 + _SLICE // (instance.index.size * instance.front_ends)


@kernel
def _grow_each(links: Link, owners: Ints, steps: int, has_ended: Flags) -> None:
    for row in range(len(owners)):
        has_ended[row] = _grow(link_in_row(links, row), owners[row], steps)


@kernel
def _grow(link: Link, owner: Ints, steps: int) -> bool:
    """Up to `steps` rounds of the loop of lines 4-22."""
    spans, chosen, count = state_of(link, owner)
    floor_sum = 0.0
    for channel in chosen[:count]:
        floor_sum += link.floors_mw[channel]
    for _ in range(steps):  # line 4
        if count == owner.size:
            return True
        flow = min(link.demand / (count + 1), _MOST_FLOW_NATS)
        weight = link.k_pa * math.expm1(flow)  # lines 12-13
        channel, front_end, added_mw = _best_move(link, owner, spans, weight)
        if channel < 0:
            return True
        floor = link.floors_mw[channel]
        if not _is_no_worse(link.demand, count, floor_sum, floor, added_mw / link.k_pa):  # line 16
            return True  # lines 21-22
        owner[channel] = front_end  # lines 17-18
        widen(spans, front_end, link.center_mhz[channel])  # lines 19-20
        count += 1
        floor_sum += floor
    return False


@leaf
def _best_move(link: Link, owner: Ints, spans: Floats, weight: float) -> tuple[int, int, float]:
    """Lines 5-15: the best channel and front end, and the circuit power that they add.

    The channel is -1 if every step would pass the span limit.
    """
    tie = tie_mw(link)
    floors = link.floors_mw
    best_channel = -1
    best_front_end = 0
    best_added_mw = 0.0
    for channel in range(owner.size):  # line 5
        if owner[channel] >= 0:  # line 8
            continue
        front_end, added_mw = extension_mw(link, spans, channel, tie)  # lines 6-7, 9-11
        if best_channel >= 0:  # lines 14-15
            transmit_change = weight * (floors[channel] - floors[best_channel])
            circuit_change = added_mw - best_added_mw
            if abs(circuit_change) <= tie:
                circuit_change = 0.0
            is_better = transmit_change + circuit_change < 0
            if not is_better:
                continue
        if added_mw == math.inf:
            continue
        best_channel = channel
        best_front_end = front_end
        best_added_mw = added_mw
    return best_channel, best_front_end, best_added_mw


@leaf
def _is_no_worse(demand: float, count: int, floor_sum: float, floor: float, added: float) -> bool:
    """Line 16, with both sides divided by 2^(r / nW) and by k_pa."""
    flow = demand / count
    next_flow = demand / (count + 1)
    transmit = -math.expm1(-flow) * floor_sum
    next_transmit = -math.expm1(-next_flow) * math.exp(next_flow - flow) * (floor_sum + floor)
    return next_transmit + added * math.exp(-flow) <= transmit
