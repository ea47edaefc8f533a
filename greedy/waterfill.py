"""The paper's greedy, but with each step judged by real water-filling within the power limits.

Whatever gap remains is due to short sight alone, not to equal flow. While the chosen channels
cannot carry the demand every candidate costs infinity; it then takes the one that adds the most
capacity, and goes on.
"""

import math
import time

import numpy as np

from greedy.spans import extension_mw, new_spans, tie_mw, widen
from instances.compiled import Floats, Ints, inner, kernel
from instances.method import Answer
from instances.problem import Instance, demand_nats
from instances.waterfilling import best_powers, fill_owners

_ROUNDING = 1e-12  # transmit powers this close, relatively, are a tie
_SLICE = 2_000_000  # channels water-filled between looks at the clock


def waterfilling_greedy(instance: Instance, deadline: float) -> Answer:
    """Add the best channel and front end while that lowers the true system power."""
    radio, floors = instance.radio, instance.noise_floor_mw
    owner = np.full(floors.size, -1)
    owner[instance.gain_db.argmax()] = 0
    prices = radio.analog_mw, radio.span_mw_per_mhz, instance.channel_width_mhz
    columns = floors, instance.max_power_mw, instance.center_mhz
    link = *columns, instance.front_ends, demand_nats(instance), radio.k_pa, prices
    steps = 1 + _SLICE // floors.size**2
    finished = _grow(owner, *link, steps)
    while not finished and time.perf_counter() < deadline:
        finished = _grow(owner, *link, steps)
    return Answer(fill_owners(instance, owner, keep_dark=True), timed_out=not finished)


@kernel
def _grow(
    owner: Ints,
    floors: Floats,
    limits: Floats,
    centers: Floats,
    front_ends: int,
    demand: float,
    k_pa: float,
    prices: tuple[float, float, float],
    steps: int,
) -> bool:
    """Add up to `steps` channels, and say whether the greedy has ended."""
    spans, chosen, count = new_spans(front_ends), np.empty(owner.size, np.int64), 0
    for channel in range(owner.size):
        if owner[channel] >= 0:
            widen(spans, owner[channel], centers[channel])
            chosen[count], count = channel, count + 1
    tie = tie_mw(centers, prices)
    for _ in range(steps):
        least = _transmit_mw(chosen[:count], floors, limits, demand, k_pa)
        best, best_end, best_added, most_capacity = -1, 0, 0.0, -1.0
        for channel in range(owner.size):
            if owner[channel] >= 0:
                continue
            chosen[count] = channel
            front_end, added = extension_mw(spans, centers[channel], prices, tie)
            transmit = _transmit_mw(chosen[: count + 1], floors, limits, demand, k_pa)
            capacity = min(limits[channel], 1e250) / floors[channel]
            change = _difference(transmit, least) + added - best_added
            if change < -tie or (transmit == least == np.inf and capacity > most_capacity):
                best, best_end, best_added = channel, front_end, added
                least, most_capacity = transmit, capacity
        if best < 0:
            return True
        owner[best], chosen[count], count = best_end, best, count + 1
        widen(spans, best_end, centers[best])
    return False


@inner
def _transmit_mw(chosen: Ints, floors: Floats, limits: Floats, demand: float, k_pa: float) -> float:
    return k_pa * float(best_powers(chosen, floors, limits, demand).sum())


@inner
def _difference(one: float, other: float) -> float:
    is_tie = math.isfinite(other) and abs(one - other) <= _ROUNDING * other
    return 0.0 if is_tie else one - other
