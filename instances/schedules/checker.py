"""The one checker. It works from the instance as given, and shares no arithmetic with a method."""

import math

import numpy as np

from instances.compiling.kernels import Floats, Ints, kernel
from instances.problem.instance import Instance
from instances.schedules.schedule import Schedule, ScheduleError, positions_of, to_arrays

TOLERANCE = 1e-9
"""By how much, relatively, rounding may miss the demand or pass a limit."""

_NO_FAULT = 0
_UNKNOWN = 1
_REPEATED = 2
_NOT_A_POWER = 3
_OVER_LIMIT = 4
_FAULTS = {
    _UNKNOWN: "channel {channel} is not one of the instance's channels",
    _REPEATED: "channel {channel} is scheduled twice",
    _NOT_A_POWER: "channel {channel} has a power of {power:g} mW; it must be finite, not negative",
    _OVER_LIMIT: "channel {channel} has {power:.10g} mW, which is over its limit",
}


def check(instance: Instance, schedule: Schedule) -> None:
    """Raise `ScheduleError` unless the schedule meets every constraint of Problem I."""
    channels, power_mw, starts = to_arrays(schedule)
    in_use = starts.size - 1
    if in_use > instance.front_ends:
        raise ScheduleError(
            f"{in_use} front ends are in use, but the link has {instance.front_ends}"
        )
    noise_dbm = instance.noise_dbm_per_hz + 10 * math.log10(instance.channel_width_mhz * 1e6)
    fault, entry, bits_per_hz = _inspect(
        channels, power_mw, instance.index, instance.gain_db, instance.max_power_mw, noise_dbm
    )
    if fault != _NO_FAULT:
        raise ScheduleError(_FAULTS[fault].format(channel=channels[entry], power=power_mw[entry]))
    rate_mbps = instance.channel_width_mhz * bits_per_hz
    meets_demand = rate_mbps >= instance.demand_mbps * (1 - TOLERANCE)  # False for NaN too
    if not meets_demand:
        raise ScheduleError(
            f"the schedule carries {rate_mbps:.10g} of the {instance.demand_mbps:.10g} Mbps needed"
        )
    if instance.has_link_limits:
        _check_link_limits(instance, channels, power_mw, starts)


def _check_link_limits(instance: Instance, channels: Ints, power_mw: Floats, starts: Ints) -> None:
    centers = instance.center_mhz[positions_of(channels, instance.index)]
    reaches = np.maximum.reduceat(centers, starts[:-1]) - np.minimum.reduceat(centers, starts[:-1])
    widest = int(reaches.argmax())
    span_mhz = reaches[widest] + instance.channel_width_mhz
    if span_mhz > instance.max_span_mhz * (1 + TOLERANCE):
        raise ScheduleError(
            f"front end {widest + 1} spans {span_mhz:.10g} MHz, which is over the span limit "
            f"(max_span_mhz) of {instance.max_span_mhz:.10g} MHz"
        )
    total_mw = power_mw.sum()
    if total_mw > instance.max_total_power_mw * (1 + TOLERANCE):
        raise ScheduleError(
            f"the schedule emits {total_mw:.10g} mW, which is over the total power limit "
            f"(max_total_power_mw) of {instance.max_total_power_mw:.10g} mW"
        )


@kernel
def _inspect(
    channels: Ints, power_mw: Floats, index: Ints, gain_db: Floats, limit: Floats, noise_dbm: float
) -> tuple[int, int, float]:
    """The first fault and its entry, or else the spectral efficiency summed over channels."""
    taken = np.zeros(index.size, np.bool_)
    nats = 0.0
    for entry, position in enumerate(positions_of(channels, index)):
        power = power_mw[entry]
        if position < 0:
            return _UNKNOWN, entry, 0.0
        if taken[position]:
            return _REPEATED, entry, 0.0
        if not 0 <= power < math.inf:
            return _NOT_A_POWER, entry, 0.0
        if power > limit[position] * (1 + TOLERANCE):
            return _OVER_LIMIT, entry, 0.0
        taken[position] = True
        snr_per_mw = math.exp((gain_db[position] - noise_dbm) * (math.log(10) / 10))
        snr = power * snr_per_mw
        if snr < math.inf:
            nats += math.log1p(snr)
        else:  # the product overflowed, and beside it the 1 of ln(1 + snr) is nothing
            nats += math.log(power) + math.log(snr_per_mw)
    return _NO_FAULT, 0, nats / math.log(2)
