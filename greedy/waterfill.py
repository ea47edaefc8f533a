"""The paper's greedy, but with each step judged by real water-filling within the power limits.

Whatever gap remains is due to short sight alone, not to equal flow. While the chosen channels
cannot carry the demand every candidate costs infinity; it then takes the one that adds the most
capacity, and goes on.
"""

import math

import numpy as np

from greedy.growing import Link, extension_mw, run_greedy, state_of, tie_mw, widen
from instances.compiling.kernels import Floats, Ints, inner, kernel, leaf
from instances.judging.answers import Answer
from instances.problem.instance import Instance
from instances.problem.ranges import MAX_POWER_MW
from instances.schedules.waterfilling import best_powers

_ROUNDING = 1e-12  # transmit powers this close, relatively, are a tie
_SLICE = 2_000_000  # channels water-filled between looks at the clock


def waterfilling_greedy(instance: Instance, deadline: float) -> Answer:
    """Add the best channel and front end while that lowers the true system power."""
    steps = 1 + _SLICE // instance.index.size**2
    return run_greedy(instance, deadline, _grow, steps)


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
    # The move to beat is to stop, which adds nothing.
    best_channel = -1
    best_front_end = 0
    best_transmit_mw = _transmit_mw(link, chosen[:count])
    best_added_mw = 0.0
    best_peak_snr = -1.0
    for channel in range(owner.size):
        if owner[channel] >= 0:
            continue
        chosen[count] = channel
        front_end, added_mw = extension_mw(link, spans, channel, tie)
        transmit_mw = _transmit_mw(link, chosen[: count + 1])
        change_mw = _difference(transmit_mw, best_transmit_mw) + added_mw - best_added_mw
        # A channel's capacity rises with the signal-to-noise ratio at its limit.
        peak_snr = min(link.limits_mw[channel], MAX_POWER_MW) / link.floors_mw[channel]
        both_fall_short = transmit_mw == np.inf and best_transmit_mw == np.inf
        if change_mw < -tie or (both_fall_short and peak_snr > best_peak_snr):
            best_channel = channel
            best_front_end = front_end
            best_transmit_mw = transmit_mw
            best_added_mw = added_mw
            best_peak_snr = peak_snr
    return best_channel, best_front_end


@inner
def _transmit_mw(link: Link, chosen: Ints) -> float:
    return link.k_pa * float(best_powers(chosen, link.floors_mw, link.limits_mw, link.demand).sum())


@leaf
def _difference(one: float, other: float) -> float:
    is_tie = math.isfinite(other) and abs(one - other) <= _ROUNDING * other
    return 0.0 if is_tie else one - other
