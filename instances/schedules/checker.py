"""The one checker. It works from the instance as given, and shares no arithmetic with a method."""

import math
from typing import NamedTuple

import numpy as np

from instances.compiling.kernels import Floats, Ints, kernel, leaf
from instances.problem.instance import Instance
from instances.schedules.schedule import Schedule, ScheduleError, positions_of, to_arrays

TOLERANCE = 1e-9
"""By how much, relatively, rounding may miss the demand or pass a limit."""

(
    NO_FAULT,
    _TOO_MANY_FRONT_ENDS,
    _UNKNOWN,
    _REPEATED,
    _NOT_A_POWER,
    _OVER_LIMIT,
    _SHORT_OF_DEMAND,
    _OVER_SPAN,
    _OVER_TOTAL,
) = range(9)
_FAULTS = {
    _TOO_MANY_FRONT_ENDS: "{which} front ends are in use, but the link has {link.front_ends}",
    _UNKNOWN: "channel {which} is not one of the instance's channels",
    _REPEATED: "channel {which} is scheduled twice",
    _NOT_A_POWER: "channel {which} has a power of {amount:g} mW; it must be finite, not negative",
    _OVER_LIMIT: "channel {which} has {amount:.10g} mW, which is over its limit",
    _SHORT_OF_DEMAND: "the schedule carries {amount:.10g} of the "
    "{link.demand_mbps:.10g} Mbps needed",
    _OVER_SPAN: "front end {which} spans {amount:.10g} MHz, which is over the span limit "
    "(max_span_mhz) of {link.max_span_mhz:.10g} MHz",
    _OVER_TOTAL: "the schedule emits {amount:.10g} mW, which is over the total power limit "
    "(max_total_power_mw) of {link.max_total_power_mw:.10g} mW",
}


class Rules(NamedTuple):
    """What a schedule is checked against, apart from the channels."""

    demand_mbps: float
    front_ends: int
    width_mhz: float
    noise_dbm: float
    max_span_mhz: float
    max_total_power_mw: float


def rules_of(instance: Instance) -> Rules:
    """An instance's rules."""
    return Rules(
        instance.demand_mbps,
        instance.front_ends,
        instance.channel_width_mhz,
        instance.noise_dbm_per_hz + 10 * math.log10(instance.channel_width_mhz * 1e6),
        instance.max_span_mhz,
        instance.max_total_power_mw,
    )


def check(instance: Instance, schedule: Schedule) -> None:
    """Raise `ScheduleError` unless the schedule meets every constraint of Problem I."""
    fault, which, amount = first_fault(
        *to_arrays(schedule),
        instance.index,
        instance.center_mhz,
        instance.gain_db,
        instance.max_power_mw,
        rules_of(instance),
    )
    if fault != NO_FAULT:
        raise ScheduleError(_FAULTS[fault].format(which=which, amount=amount, link=instance))


@kernel
def first_fault(
    channels: Ints,
    power_mw: Floats,
    starts: Ints,
    index: Ints,
    center_mhz: Floats,
    gain_db: Floats,
    limits_mw: Floats,
    rules: Rules,
) -> tuple[int, int, float]:
    """A flat schedule's first fault, with the channel or front end and the amount at fault."""
    if starts.size - 1 > rules.front_ends:
        return _TOO_MANY_FRONT_ENDS, starts.size - 1, 0.0
    positions = positions_of(channels, index)
    taken = np.zeros(index.size, np.bool_)
    nats = 0.0
    total_mw = 0.0
    for entry, position in enumerate(positions):
        power = power_mw[entry]
        if position < 0:
            return _UNKNOWN, channels[entry], power
        if taken[position]:
            return _REPEATED, channels[entry], power
        if not 0 <= power < math.inf:
            return _NOT_A_POWER, channels[entry], power
        if power > limits_mw[position] * (1 + TOLERANCE):
            return _OVER_LIMIT, channels[entry], power
        taken[position] = True
        nats += _nats(power, gain_db[position] - rules.noise_dbm)
        total_mw += power
    rate_mbps = rules.width_mhz * nats / math.log(2)
    meets_demand = rate_mbps >= rules.demand_mbps * (1 - TOLERANCE)  # False for NaN too
    if not meets_demand:
        return _SHORT_OF_DEMAND, 0, rate_mbps
    for front_end in range(starts.size - 1):
        own = positions[starts[front_end] : starts[front_end + 1]]
        span_mhz = _reach_mhz(own, center_mhz) + rules.width_mhz
        if span_mhz > rules.max_span_mhz * (1 + TOLERANCE):
            return _OVER_SPAN, front_end + 1, span_mhz
    if total_mw > rules.max_total_power_mw * (1 + TOLERANCE):
        return _OVER_TOTAL, 0, total_mw
    return NO_FAULT, 0, 0.0


@leaf
def _nats(power_mw: float, snr_db_per_mw: float) -> float:
    snr_per_mw = math.exp(snr_db_per_mw * (math.log(10) / 10))
    snr = power_mw * snr_per_mw
    if snr < math.inf:
        return math.log1p(snr)
    # The product overflowed, and beside it the 1 of ln(1 + snr) is nothing.
    return math.log(power_mw) + math.log(snr_per_mw)


@leaf
def _reach_mhz(positions: Ints, center_mhz: Floats) -> float:
    """From the lowest centre of some channels to the highest."""
    low = math.inf
    high = -math.inf
    for position in positions:
        low = min(low, center_mhz[position])
        high = max(high, center_mhz[position])
    return high - low
