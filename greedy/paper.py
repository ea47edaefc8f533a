"""The paper's greedy. Comments give the line numbers of its pseudo-code.

With equal flow on n channels, each has the same signal-to-noise ratio 2^(r / nW) - 1, so lines
12-14 come to that ratio times the sum of the noise floors. A candidate is then judged in constant
time, which makes the whole O(M²·I) with the same choices as the literal O(M³·I).

The ratio can overflow a float, and long before that it swamps the circuit terms. So totals are
never formed: candidates are compared by their difference, and line 16 is divided by the ratio.

With unlike radios, each floor has its amplifier's weight. With levels, a flow needs the SNR that
lies between its two neighbouring levels in dB, and the greedy goes on while it is above them all.
"""

import math

import numpy as np

from greedy.growing import Rack, extension_mw, run_greedy, state_of, tie_mw, widen
from instances.compiling import Floats, Ints, Packed, inner, kernel, leaf, unpack
from instances.judging import Batch, Method
from instances.numerics import LIMIT_SLACK, NO_FRONT_END, Choices, Problem, draw_at
from instances.problem import ON_DEVICES, Structure

_SLICE = 20_000_000  # candidates between looks at the clock
_HIGHEST_LOG_SNR = 600.0  # much more would overflow a float


def _choose(batch: Batch) -> Choices:
    """Add the best channel and front end while that does not raise power under equal flow."""
    problem = batch.lowered.problem
    steps = 1 + _SLICE // (problem.floors_mw.shape[1] * problem.front_ends)
    owners = np.full(problem.floors_mw.shape, NO_FRONT_END)
    return run_greedy(batch, _grow_each, owners, steps)  # with lines 23-25 after


METHOD = Method(
    "greedy", "The paper's greedy", dict.fromkeys([Structure.PAPERS, *ON_DEVICES], _choose)
)


@kernel
def _grow_each(problem: Problem, rack: Packed, owners: Ints, first: int, steps: int) -> int:
    for row in range(first, len(owners)):
        if not _grow(draw_at(problem, row), unpack(Rack, rack), owners[row], steps):
            return row
    return len(owners)


@inner
def _grow(draw: Problem, rack: Rack, owner: Ints, steps: int) -> bool:
    """Up to `steps` rounds of the loop of lines 4-22. The first one is lines 1-2."""
    spans, chosen, count = state_of(draw, rack, owner)
    k_pa = rack.radios[0]["k_pa"] / rack.radios[0]["weight"]
    floor_sum = 0.0
    for channel in chosen[:count]:
        floor_sum += rack.radios[owner[channel]]["weight"] * draw.floors_mw[channel]
    for _ in range(steps):  # line 4
        log_snr = _log_snr(rack, draw.demand_nats / (count + 1))  # lines 12-13
        mw_per_floor = k_pa * math.exp(min(log_snr, _HIGHEST_LOG_SNR))
        channel, front_end, added_mw = _best_move(draw, rack, owner, spans, mw_per_floor)
        if channel < 0:
            return True
        floor = rack.radios[front_end]["weight"] * draw.floors_mw[channel]
        if count > 0 and not _is_above_the_levels(rack, draw.demand_nats / count):
            before = _log_snr(rack, draw.demand_nats / count)
            transmit = math.exp(log_snr - before) * (floor_sum + floor)
            if transmit + added_mw / k_pa * math.exp(-before) > floor_sum:  # line 16
                return True  # lines 21-22
        owner[channel] = front_end  # lines 17-18
        widen(spans, front_end, draw.center_mhz[channel])  # lines 19-20
        count += 1
        floor_sum += floor
    return False


@leaf
def _best_move(
    draw: Problem, rack: Rack, owner: Ints, spans: Floats, mw_per_floor: float
) -> tuple[int, int, float]:
    """Lines 5-15: the best channel and front end, and the circuit power that they add.

    The channel is -1 if none is left that a front end can take.
    """
    tie = 0.0
    radios = rack.radios
    for radio in radios:
        tie = max(tie, tie_mw(draw, radio["analog_mw"], radio["span_mw_per_mhz"]))
    best_channel = -1
    best_front_end = 0
    best_floor = math.inf
    best_added_mw = 0.0
    for channel, floor in enumerate(draw.floors_mw):  # line 5
        if owner[channel] >= 0:  # line 8
            continue
        if mw_per_floor * (floor - best_floor) >= best_added_mw:  # it would lose, circuits free
            continue
        # Lines 6-7 and 9-11.
        front_end, added_mw = extension_mw(draw, rack, spans, channel, mw_per_floor, tie)
        weighted = radios[front_end]["weight"] * floor
        circuit_change = added_mw - best_added_mw
        if abs(circuit_change) <= tie:
            circuit_change = 0.0
        if mw_per_floor * (weighted - best_floor) + circuit_change < 0:  # lines 14-15
            best_channel = channel
            best_front_end = front_end
            best_floor = weighted
            best_added_mw = added_mw
    return best_channel, best_front_end, best_added_mw


@leaf
def _log_snr(rack: Rack, nats: float) -> float:
    """The logarithm of the SNR at which a channel carries a flow."""
    if rack.snrs.size == 0:
        return nats + math.log(-math.expm1(-nats))
    rate = nats * rack.rate_per_nat
    log_snr = math.log(rack.snrs[0])
    for level in range(1, rack.snrs.size):
        share = (rate - rack.rates[level - 1]) / (rack.rates[level] - rack.rates[level - 1])
        log_snr += min(max(share, 0.0), 1.0) * math.log(rack.snrs[level] / rack.snrs[level - 1])
    return log_snr


@leaf
def _is_above_the_levels(rack: Rack, nats: float) -> bool:
    return rack.snrs.size > 0 and nats * rack.rate_per_nat * (1 - LIMIT_SLACK) > rack.rates[-1]
