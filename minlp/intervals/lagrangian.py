"""One path's Lagrangian value at a water level, and how far rounding can move it.

The demand is dropped, and the rate that is missing is paid for at the price e^level. By weak
duality that value is never above the path's cost, and it equals it at the path's own water level.

A limit on total power is dropped likewise. Its multiplier weighs the transmit part by some w ≥ 1,
and gives back (w - 1) times the limit, which is no less than it adds to any path within the limit.

Where surplus rate earns a price, all that still holds at the levels that price rate no lower.
"""

import math
from typing import NamedTuple

from instances.compiling import Ints, leaf
from instances.numerics import SLACK
from minlp.intervals.paths import channel_of, length
from minlp.intervals.state import Draw, most_transmit
from minlp.intervals.sums import BLOCK_BITS, EXCESS, POWER, RATE, RISING, Sums, prefix

HIGHEST_LEVEL = 675.0  # its exponential is past any instance's power, yet short of overflow
SAFE_WEIGHT = 1e9  # with which even that level does not overflow
HIGHEST_WEIGHT = 1e40
EPSILON = 2.0**-53


class Multipliers(NamedTuple):
    """Of the demand, of the limit on total power, and of a limit on the channels covered."""

    level: float
    weight: float
    bonus: float
    """What each channel covered earns."""
    channels: float
    """The limit: the least covered if the bonus is positive, and the most if it is negative."""


class Totals(NamedTuple):
    """A path's circuit power, its channel count, and its `Sums` at the level last moved to."""

    circuit: float
    channels: float
    rising: float
    rate: float
    power: float


@leaf
def totals_of(draw: Draw, sums: Sums, path: Ints) -> Totals:
    """Add up a path's intervals."""
    circuit = draw.fixed_mw
    channels = 0.0
    rising = 0.0
    rate = 0.0
    power = 0.0
    for rank in range(0, length(path), 2):
        first = channel_of(path[rank])
        last = channel_of(path[rank + 1])
        span = draw.center_mhz[last] - draw.center_mhz[first] + draw.width_mhz
        left = prefix(sums.within, sums.before, first)
        right = prefix(sums.within, sums.before, last + 1)
        circuit += draw.analog_mw + draw.span_mw_per_mhz * span
        channels += last - first + 1
        rising += right[RISING] - left[RISING]
        rate += right[RATE] - left[RATE]
        power += right[POWER] - left[POWER]
    return Totals(circuit=circuit, channels=channels, rising=rising, rate=rate, power=power)


@leaf
def shortfall(totals: Totals, demand: float, level: float) -> float:
    """The rate still missing at a level: the slope of `lagrangian` against e^level."""
    return demand - (totals.rising * level + totals.rate)


@leaf
def lagrangian(totals: Totals, demand: float, level: float) -> float:
    """Power drawn at a level, plus the missing rate at that level's price."""
    return lagrangian_at(totals, demand, level, math.expm1(level))


@leaf
def lagrangian_at(totals: Totals, demand: float, level: float, excess: float) -> float:
    """The same, where e^level - 1 is known."""
    power = totals.rising * excess + totals.power
    return totals.circuit + power + (excess + 1) * shortfall(totals, demand, level)


@leaf
def own_level(totals: Totals, demand: float, level: float, corner_below: float) -> float:
    """A path's own water level, if no channel changed state on the way there."""
    missing = shortfall(totals, demand, level)
    if totals.rising > 0:
        return clip_level(level + missing / totals.rising)
    return HIGHEST_LEVEL if missing > 0 else corner_below


@leaf
def clip_level(level: float) -> float:
    """The nearest level that the search may use."""
    return min(max(level, 0.0), HIGHEST_LEVEL)


@leaf
def lowest_level(draw: Draw, weight: float) -> float:
    """The lowest level that gives a valid bound with a weight."""
    if draw.surplus_mw_per_nat <= weight:
        return 0.0
    return math.log(draw.surplus_mw_per_nat / weight)


@leaf
def highest_level(weight: float) -> float:
    """The highest level that does not overflow with a weight."""
    if weight <= SAFE_WEIGHT:
        return HIGHEST_LEVEL
    return HIGHEST_LEVEL - math.log(weight / SAFE_WEIGHT)


@leaf
def rate_error(draw: Draw, sums: Sums, level: float) -> float:
    """How far rounding can move a rate computed from the sums."""
    rising = sums.before[-1, RISING]
    rate = sums.before[-1, RATE]
    additions = len(sums.blocks) + (4 << BLOCK_BITS) * draw.front_ends
    return float(EPSILON * additions * (2 * rising * level + rate) + 2 * SLACK * draw.demand_nats)


@leaf
def power_error(draw: Draw, sums: Sums, level: float) -> float:
    """How far rounding can move a Lagrangian value, at the level last moved to."""
    whole_span = draw.span_mw_per_mhz * float(draw.center_mhz[-1] - draw.center_mhz[0])
    span_error = 8 * EPSILON * draw.front_ends * whole_span
    return span_error + 2 * float(sums.level[EXCESS] + 1) * rate_error(draw, sums, level)


@leaf
def constant_part(draw: Draw, sums: Sums, multipliers: Multipliers) -> tuple[float, float]:
    """A path's value less its edges' prices, and how far rounding can move a value."""
    weight = multipliers.weight
    bonus = multipliers.bonus
    price = sums.level[EXCESS] + 1
    constant = weight * price * draw.demand_nats + bonus * multipliers.channels + draw.fixed_mw
    error = weight * power_error(draw, sums, multipliers.level)
    error += 8 * EPSILON * draw.front_ends * abs(bonus) * draw.center_mhz.size
    if weight > 1:
        constant -= (weight - 1) * most_transmit(draw)
        error += 8 * EPSILON * weight * most_transmit(draw)
    return constant, error
