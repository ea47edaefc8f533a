"""The paper's greedy. Comments give the line numbers of its pseudo-code.

With equal flow on n channels, each has the same signal-to-noise ratio 2^(r / nW) - 1, so lines
12-14 come to that ratio times the sum of the noise floors. A candidate is then judged in constant
time, which makes the whole O(M²·I) with the same choices as the literal O(M³·I).

The ratio can overflow a float, and long before that it swamps the circuit terms. So totals are
never formed: candidates are compared by their difference, and line 16 is divided by the ratio.
"""

import math
import time

import numpy as np

from greedy.spans import extension_mw, new_spans, tie_mw, widen
from instances.compiled import Floats, Ints, kernel, leaf
from instances.method import Answer
from instances.problem import Instance, demand_nats
from instances.waterfilling import fill_owners

_SLICE = 20_000_000  # candidates between looks at the clock


def papers_greedy(instance: Instance, deadline: float) -> Answer:
    """Add the best channel and front end while that does not raise power under equal flow."""
    radio, floors = instance.radio, instance.noise_floor_mw
    owner = np.full(floors.size, -1)
    owner[instance.gain_db.argmax()] = 0  # lines 1-2
    prices = radio.analog_mw, radio.span_mw_per_mhz, instance.channel_width_mhz
    link = floors, instance.center_mhz, instance.front_ends, demand_nats(instance), radio.k_pa
    steps = 1 + _SLICE // (floors.size * instance.front_ends)
    finished = _grow(owner, *link, prices, steps)
    while not finished and time.perf_counter() < deadline:
        finished = _grow(owner, *link, prices, steps)
    schedule = fill_owners(instance, owner, keep_dark=True)  # lines 23-25
    return Answer(schedule, timed_out=not finished)


@kernel
def _grow(
    owner: Ints,
    floors: Floats,
    centers: Floats,
    front_ends: int,
    demand: float,
    k_pa: float,
    prices: tuple[float, float, float],
    steps: int,
) -> bool:
    """Run up to `steps` rounds of the loop of lines 4-22, and say whether it has ended."""
    spans, count, floor_sum = new_spans(front_ends), 0, 0.0
    for channel in range(owner.size):
        if owner[channel] >= 0:
            widen(spans, owner[channel], centers[channel])
            count, floor_sum = count + 1, floor_sum + floors[channel]
    for _ in range(steps):  # line 4
        if count == owner.size:
            return True
        weight = k_pa * math.expm1(min(demand / (count + 1), 700.0))  # lines 12-13
        channel, front_end, added_mw = _best_move(owner, floors, centers, spans, weight, prices)
        if not _is_no_worse(demand, count, floor_sum, floors[channel], added_mw / k_pa):  # line 16
            return True  # lines 21-22
        owner[channel] = front_end  # lines 17-18
        widen(spans, front_end, centers[channel])  # lines 19-20
        count, floor_sum = count + 1, floor_sum + floors[channel]
    return False


@leaf
def _best_move(
    owner: Ints,
    floors: Floats,
    centers: Floats,
    spans: Floats,
    weight: float,
    prices: tuple[float, float, float],
) -> tuple[int, int, float]:
    """Lines 5-15: the best channel and front end, and the circuit power that they add."""
    best, best_end, best_added, tie = -1, 0, 0.0, tie_mw(centers, prices)
    for channel in range(owner.size):  # line 5
        if owner[channel] >= 0:  # line 8
            continue
        front_end, added = extension_mw(spans, centers[channel], prices, tie)  # lines 6-7, 9-11
        circuit = added - best_added if abs(added - best_added) > tie else 0.0
        if best < 0 or weight * (floors[channel] - floors[best]) + circuit < 0:  # lines 14-15
            best, best_end, best_added = channel, front_end, added
    return best, best_end, best_added


@leaf
def _is_no_worse(demand: float, count: int, floor_sum: float, floor: float, added: float) -> bool:
    """Line 16, with both sides divided by 2^(r / nW) and by k_pa."""
    flow, next_flow = demand / count, demand / (count + 1)
    now = -math.expm1(-flow) * floor_sum
    then = -math.expm1(-next_flow) * math.exp(next_flow - flow) * (floor_sum + floor)
    return then + added * math.exp(-flow) <= now
