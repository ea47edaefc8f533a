"""With a level for each channel, good powers for a cover at once: the cheapest bits go first.

The result is within about one level of one channel of the best, unless a limit gets in the way.
"""

import numpy as np

from instances.allocation.device import Channels, Cover, Device
from instances.allocation.incumbent import Allocation
from instances.compiling import Floats, Ints, kernel


def load_bits(device: Device, cover: Cover, power_price: float) -> Allocation | None:
    """Raise one channel by one level at a time, until the demand is met and no more rate pays."""
    channels = device.channels
    owners = np.full(channels.floors_mw.size, -1)
    for block in cover:
        owners[block.first : block.stop] = block.radio
    (positions,) = (owners >= 0).nonzero()
    k_pa = device.k_pa[owners[positions]]
    prices = np.outer((k_pa + power_price) * channels.floors_mw[positions], _slopes(channels))
    turns = positions[prices.argsort(axis=None, kind="stable") // channels.snrs.size]
    paying = int(np.count_nonzero(prices < device.surplus_mw_per_rate))
    room_mw = np.append(device.own_limits_mw, device.most_emitted_mw)
    power_mw = np.zeros(owners.size)
    rate = _raise_in_turn(channels, owners, turns, device.demand, paying, room_mw, power_mw)
    if rate < device.demand or rate == 0:
        return None
    cost_mw = float(k_pa @ power_mw[positions]) + sum(block.circuit_mw for block in cover)
    return Allocation(cover=cover, power_mw=power_mw, rate=rate, cost_mw=cost_mw)


@kernel
def _slopes(channels: Channels) -> Floats:
    """For each level, the SNR that a unit of rate costs there on the levels' convex hull."""
    slopes = np.zeros(channels.snrs.size)
    for first in range(slopes.size):
        snr = channels.snrs[first - 1] if first else 0.0
        rate = channels.rates[first - 1] if first else 0.0
        least = np.inf
        for level in range(slopes.size - 1, first - 1, -1):
            least = min(least, (channels.snrs[level] - snr) / (channels.rates[level] - rate))
            slopes[level] = max(slopes[level], least)
    return slopes


@kernel
def _raise_in_turn(
    channels: Channels,
    owners: Ints,
    turns: Ints,
    demand: float,
    paying: int,
    room_mw: Floats,
    power_mw: Floats,
) -> float:
    """Fill in the powers, and return their rate. The room is each radio's, and then the link's."""
    levels = np.zeros(owners.size, np.int64)
    rate = 0.0
    for turn, channel in enumerate(turns):
        if rate >= demand and turn >= paying:
            break
        level = levels[channel]
        needed_mw = channels.snrs[level] * channels.floors_mw[channel]
        added_mw = needed_mw - power_mw[channel]
        fits = added_mw <= min(room_mw[owners[channel]], room_mw[-1])
        if fits and needed_mw <= channels.limits_mw[channel]:
            rate += channels.rates[level] - (channels.rates[level - 1] if level else 0.0)
            room_mw[owners[channel]] -= added_mw
            room_mw[-1] -= added_mw
            power_mw[channel] = needed_mw
            levels[channel] += 1
    return rate
