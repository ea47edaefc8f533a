"""The paper's greedy. Comments give the line numbers of its pseudo-code.

With equal flow on n channels, each has the same signal-to-noise ratio 2^(r / nW) - 1, so lines
12-14 come to that ratio times the sum of the noise floors. A candidate is then judged in constant
time, which makes the whole O(M²·I) with the same choices as the literal O(M³·I).

The ratio can overflow a float, and long before that it swamps the circuit terms. So totals are
never formed: candidates are compared by their difference, and line 16 is divided by the ratio.
"""

import math

from greedy.growing import extension_mw, run_greedy, state_of, tie_mw, widen
from instances.compiling import Floats, Ints, inner, kernel, leaf
from instances.judging import Batch
from instances.numerics import Choices, Problem, draw_at

_SLICE = 20_000_000  # candidates between looks at the clock
_MOST_FLOW_NATS = 600.0  # much more would overflow a float


def papers_greedy(batch: Batch) -> Choices:
    """Add the best channel and front end while that does not raise power under equal flow."""
    steps = 1 + _SLICE // (batch.problem.floors_mw.shape[1] * batch.problem.front_ends)
    return run_greedy(batch, _grow_each, steps)  # with lines 1-2 before, and 23-25 after


@kernel
def _grow_each(problem: Problem, owners: Ints, first: int, steps: int) -> int:
    for row in range(first, len(owners)):
        if not _grow(draw_at(problem, row), owners[row], steps):
            return row
    return len(owners)


@inner
def _grow(draw: Problem, owner: Ints, steps: int) -> bool:
    """Up to `steps` rounds of the loop of lines 4-22."""
    spans, chosen, count = state_of(draw, owner)
    floor_sum = 0.0
    for channel in chosen[:count]:
        floor_sum += draw.floors_mw[channel]
    for _ in range(steps):  # line 4
        if count == owner.size:
            return True
        flow = min(draw.demand_nats / (count + 1), _MOST_FLOW_NATS)
        weight = draw.k_pa * math.expm1(flow)  # lines 12-13
        channel, front_end, added_mw = _best_move(draw, owner, spans, weight)
        if channel < 0:
            return True
        floor = draw.floors_mw[channel]
        if not _is_no_worse(
            draw.demand_nats, count, floor_sum, floor, added_mw / draw.k_pa
        ):  # line 16
            return True  # lines 21-22
        owner[channel] = front_end  # lines 17-18
        widen(spans, front_end, draw.center_mhz[channel])  # lines 19-20
        count += 1
        floor_sum += floor
    return False


@leaf
def _best_move(draw: Problem, owner: Ints, spans: Floats, weight: float) -> tuple[int, int, float]:
    """Lines 5-15: the best channel and front end, and the circuit power that they add.

    The channel is -1 if every step would pass the span limit.
    """
    tie = tie_mw(draw)
    floors = draw.floors_mw
    best_channel = -1
    best_front_end = 0
    best_added_mw = 0.0
    for channel in range(owner.size):  # line 5
        if owner[channel] >= 0:  # line 8
            continue
        transmit_change = -math.inf
        if best_channel >= 0:
            transmit_change = weight * (floors[channel] - floors[best_channel])
        if transmit_change >= best_added_mw:  # it would lose even with its circuits free
            continue
        front_end, added_mw = extension_mw(draw, spans, channel, tie)  # lines 6-7, 9-11
        # As one condition, these tests compile to code that is three times slower on equal gains.
        if best_channel >= 0:  # lines 14-15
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
