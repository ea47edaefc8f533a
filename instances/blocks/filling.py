"""Without levels, the best powers for a cover: water-filling, with a level for each radio.

A radio's power has a weight, its `k_pa`. With floors and limits scaled by the weights, that is
plain water-filling. A radio's own limit stops its level, which comes to a lower limit on each of
its channels. A limit on total power moves the weights towards being equal.
"""

import numpy as np

from instances.blocks.device import Block, Cover, Device
from instances.blocks.incumbent import Allocation
from instances.compiling import Floats
from instances.numerics import least_powers, level_spending

_BISECTIONS = 55


def water_filled(device: Device, cover: Cover) -> Allocation | None:
    """A cover with its best powers, if it can carry the demand."""
    positions = np.concatenate([np.arange(block.first, block.stop) for block in cover])
    lengths = [block.stop - block.first for block in cover]
    k_pa = device.k_pa[[block.radio for block in cover]].repeat(lengths)
    floors_mw = device.channels.floors_mw[positions]
    limits_mw = np.concatenate([_limits_mw(device, block) for block in cover])

    def powers_mw(evenness: float) -> Floats:
        share = (1 - evenness) / k_pa.max()
        weights: Floats = share * k_pa + evenness
        surplus_levels_mw = share * device.surplus_mw_per_rate / weights
        paying_mw: Floats = np.clip(surplus_levels_mw - floors_mw, 0, limits_mw)
        if np.log1p(paying_mw / floors_mw).sum() >= device.demand:
            return paying_mw
        everyone = np.arange(positions.size)
        scaled = least_powers(everyone, weights * floors_mw, weights * limits_mw, device.demand)
        return np.divide(scaled, weights)

    best_mw = powers_mw(0.0)
    if best_mw.sum() > device.most_emitted_mw:
        low = 0.0
        high = 1.0
        best_mw = powers_mw(high)
        for _ in range(_BISECTIONS if best_mw.sum() <= device.most_emitted_mw else 0):
            middle = (low + high) / 2
            tried_mw = powers_mw(middle)
            if tried_mw.sum() > device.most_emitted_mw:
                low = middle
            else:
                high = middle
                best_mw = tried_mw
    if best_mw.sum() > device.most_emitted_mw or best_mw[0] == np.inf:
        return None
    power_mw = np.zeros(device.center_mhz.size)
    power_mw[positions] = best_mw
    return Allocation(
        cover=cover,
        power_mw=power_mw,
        rate=float(np.log1p(best_mw / floors_mw).sum()),
        cost_mw=float(k_pa @ best_mw) + sum(block.circuit_mw for block in cover),
    )


def _limits_mw(device: Device, block: Block) -> Floats:
    """What each of a block's channels emits when its radio emits all that it may."""
    limits_mw = device.channels.limits_mw[block.first : block.stop]
    own_mw = device.radios[block.radio].most_emitted_mw
    if limits_mw.sum() <= own_mw:
        return limits_mw
    depths_mw = device.channels.floors_mw[block.first : block.stop]
    for _ in range(2):  # a level far above the limit has too few digits, so start again from it
        depths_mw = depths_mw - level_spending(depths_mw, limits_mw, own_mw)
    filled_mw: Floats = np.clip(-depths_mw, 0, limits_mw)
    return filled_mw
