"""At Shannon's rate, the cheapest powers for a choice: water-filling, with a level for each radio.

A radio's power has a weight, its `k_pa`. With floors and limits scaled by the weights, that is
plain water-filling. A radio's own limit stops its level, which comes to a lower limit on each of
its channels. A limit on total power moves the weights towards being equal.
"""

import math
from typing import NamedTuple

import numpy as np

from instances.compiling import Floats, Ints, inner, kernel, sum_of
from instances.numerics.waterfilling import least_powers, level_spending

_BISECTIONS = 55


class Demand(NamedTuple):
    """What some powers must achieve."""

    nats: float
    most_emitted_mw: float
    earning_mw_per_nat: float
    """They carry more than the demand wherever that costs less than this."""


class _Chosen(NamedTuple):
    """Some channels of a draw."""

    floors_mw: Floats
    limits_mw: Floats
    weights: Floats
    """Each one's `k_pa`, as a share of the highest."""


@kernel
def cheapest_powers(
    floors_mw: Floats, limits_mw: Floats, radios: Ints, k_pa: Floats, own_mw: Floats, demand: Demand
) -> Floats:
    """The power for each of some channels; all infinite if they cannot carry the demand.

    `radios` has each one's place in `k_pa` and in `own_mw`, the radios' limits. If no powers keep
    the limit on their total, these are the least. `limits_mw` is overwritten.
    """
    highest_k_pa = 0.0
    for radio in radios:
        highest_k_pa = max(highest_k_pa, k_pa[radio])
    chosen = _Chosen(floors_mw=floors_mw, limits_mw=limits_mw, weights=np.empty(radios.size))
    for entry, radio in enumerate(radios):
        chosen.weights[entry] = k_pa[radio] / highest_k_pa
    for radio, most_mw in enumerate(own_mw):
        if most_mw < math.inf:
            _share_out(chosen, radios, radio, most_mw)
    level_mw = demand.earning_mw_per_nat / highest_k_pa
    return _within_total(chosen, demand.nats, level_mw, demand.most_emitted_mw)


@inner
def _share_out(chosen: _Chosen, radios: Ints, radio: int, most_mw: float) -> None:
    """Lower the limits of a radio's channels to what each emits when it emits all that it may."""
    entries = np.empty(radios.size, np.int64)
    depths_mw = np.empty(radios.size)
    limits_mw = np.empty(radios.size)
    count = 0
    for entry in range(radios.size):
        if radios[entry] == radio:
            entries[count] = entry
            depths_mw[count] = chosen.floors_mw[entry]
            limits_mw[count] = chosen.limits_mw[entry]
            count += 1
    if sum_of(limits_mw[:count]) <= most_mw:
        return
    for _ in range(2):  # a level far above the limit has too few digits, so start again from it
        level_mw = level_spending(depths_mw[:count], limits_mw[:count], most_mw)
        for own in range(count):
            depths_mw[own] -= level_mw
    for own in range(count):
        chosen.limits_mw[entries[own]] = min(max(-depths_mw[own], 0.0), limits_mw[own])


@inner
def _within_total(chosen: _Chosen, demand: float, level_mw: float, most_mw: float) -> Floats:
    """The powers with the least evenness of the weights that keeps the limit, by bisection."""
    best_mw = _powers_at(chosen, demand, level_mw, 0.0)
    if sum_of(best_mw) <= most_mw:
        return best_mw
    low = 0.0
    high = 1.0
    best_mw = _powers_at(chosen, demand, level_mw, high)
    for _ in range(_BISECTIONS if sum_of(best_mw) <= most_mw else 0):
        middle = (low + high) / 2
        tried_mw = _powers_at(chosen, demand, level_mw, middle)
        if sum_of(tried_mw) > most_mw:
            low = middle
        else:
            high = middle
            best_mw = tried_mw
    return best_mw


@inner
def _powers_at(chosen: _Chosen, demand: float, level_mw: float, evenness: float) -> Floats:
    """The powers at a water level, or at the higher one that the demand needs."""
    count = chosen.weights.size
    everyone = np.empty(count, np.int64)
    weights = np.empty(count)
    floors_mw = np.empty(count)
    limits_mw = np.empty(count)
    power_mw = np.empty(count)
    nats = 0.0
    for entry in range(count):
        everyone[entry] = entry
        weights[entry] = (1 - evenness) * chosen.weights[entry] + evenness
        floors_mw[entry] = weights[entry] * chosen.floors_mw[entry]
        limits_mw[entry] = weights[entry] * chosen.limits_mw[entry]
        depth_mw = (1 - evenness) * level_mw - floors_mw[entry]
        power_mw[entry] = min(max(depth_mw, 0.0), limits_mw[entry])
        if depth_mw > 0:
            nats += math.log1p(power_mw[entry] / floors_mw[entry])
    if nats < demand or nats == 0:
        power_mw = least_powers(everyone, floors_mw, limits_mw, demand)
    for entry in range(count):
        power_mw[entry] /= weights[entry]
    return power_mw
