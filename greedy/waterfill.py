"""The paper's greedy, but with each step judged by real water-filling within the power limits.

Whatever gap remains is due to short sight alone, not to equal flow. While the chosen channels
cannot carry the demand every candidate costs infinity; it then takes the one that adds the most
capacity, and goes on.
"""

import math

import numpy as np

from greedy.growing import Link, extension_mw, grown, state_of, tie_mw, widen
from instances.compiling.kernels import Floats, Ints, inner, kernel, leaf
from instances.judging.answers import Answer
from instances.problem.instance import Instance
from instances.problem.ranges import MAX_POWER_MW
from instances.schedules.waterfilling import best_powers

_ROUNDING = 1e-12  # transmit powers this close, relatively, are a tie
_SLICE = 2_000_000  # channels water-filled between looks at the clock


def waterfilling_greedy(instance: Instance, deadline: float) -> Answer:
    """Add the best channel and front end while that lowers the true system power."""
    return grown(instance, deadline, _grow, steps=1 + _SLICE // instance.index.size**2)


@kernel
def _grow(link: Link, owner: Ints, steps: int) -> bool:
    spans, chosen, count = state_of(link, owner)
    for _ in range(steps):
        channel, front_end = _best_move(link, owner, spans, chosen, count)
        if channel < 0:
            return True
        owner[channel], chosen[count], count = front_end, channel, count + 1
        widen(spans, front_end, link.center_mhz[channel])
    return False


@inner
def _best_move(link: Link, owner: Ints, spans: Floats, chosen: Ints, count: int) -> tuple[int, int]:
    """The best channel and its front end; channel -1 if it is best to stop."""
    least, tie = _transmit_mw(link, chosen[:count]), tie_mw(link)
    best, best_end, best_added, most_capacity = -1, 0, 0.0, -1.0
    for channel in range(owner.size):
        if owner[channel] >= 0:
            continue
        chosen[count] = channel
        front_end, added = extension_mw(link, spans, channel, tie)
        transmit = _transmit_mw(link, chosen[: count + 1])
        capacity = min(link.limits_mw[channel], MAX_POWER_MW) / link.floors_mw[channel]
        change = _difference(transmit, least) + added - best_added
        if change < -tie or (transmit == least == np.inf and capacity > most_capacity):
            best, best_end, best_added = channel, front_end, added
            least, most_capacity = transmit, capacity
    return best, best_end


@inner
def _transmit_mw(link: Link, chosen: Ints) -> float:
    return link.k_pa * float(best_powers(chosen, link.floors_mw, link.limits_mw, link.demand).sum())


@leaf
def _difference(one: float, other: float) -> float:
    is_tie = math.isfinite(other) and abs(one - other) <= _ROUNDING * other
    return 0.0 if is_tie else one - other
