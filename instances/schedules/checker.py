"""The one checker. It works from the instance as given, and shares no arithmetic with a method."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Floats, Ints, Packed, by_reference, fill, inner, leaf, leaf_kernel
from instances.problem import Instance
from instances.schedules.schedule import Schedule, ScheduleError, Schedules, positions_of, to_arrays

TOLERANCE = 1e-9
"""By how much, relatively, rounding may miss the demand or pass a limit."""

(
    _NO_FAULT,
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
REASONS = {
    _TOO_MANY_FRONT_ENDS: "uses more front ends than the link has",
    _UNKNOWN: "uses a channel that the link lacks",
    _REPEATED: "uses a channel twice",
    _NOT_A_POWER: "has a power that is no number",
    _OVER_LIMIT: "breaks a channel's power limit",
    _SHORT_OF_DEMAND: "cannot carry the demand",
    _OVER_SPAN: "breaks the span limit",
    _OVER_TOTAL: "breaks the total power limit",
}
"""Each fault that `examine_each` finds, in words that hold for any schedule."""
_FINDING = np.dtype(
    [
        ("fault", np.int64),  # the first, or 0
        ("which", np.int64),  # the channel or front end at fault
        ("amount", np.float64),
        ("emitted_mw", np.float64),
        ("span_mhz", np.float64),  # of all front ends together
        ("front_ends", np.int64),
        ("rate_mbps", np.float64),
    ],
    align=True,
)


class Finding(NamedTuple):
    """A schedule's first fault in words, if it has any, and its totals."""

    fault: str
    emitted_mw: float
    span_mhz: float
    front_ends: int
    rate_mbps: float


class _Link(NamedTuple):
    """What schedules are checked against. Only the gains have a row for each draw."""

    indexes: Ints
    center_mhz: Floats
    gain_db: Floats
    limits_mw: Floats
    own_noise_dbm: Floats
    """-inf where a channel has the thermal noise."""
    demand_mbps: float
    front_ends: int
    width_mhz: float
    thermal_noise_dbm: float
    snr_gap_db: float
    max_bits_per_hz: float
    max_span_mhz: float
    max_total_power_mw: float


def check(instance: Instance, schedule: Schedule) -> None:
    """Check a schedule against every constraint of the problem.

    Args:
        instance: The link, with its demand and its limits.
        schedule: The channels and powers to check.

    Raises:
        ScheduleError: If a constraint is broken. The message names it.
    """
    fault = examine(instance, schedule).fault
    if fault:
        raise ScheduleError(fault)


def examine(instance: Instance, schedule: Schedule, demand_mbps: float | None = None) -> Finding:
    """Check and measure one schedule, against the instance's demand unless another is given."""
    channels, power_mw, starts = to_arrays(schedule)
    schedules = (channels, power_mw, starts, _firsts_of_one_draw(starts.size - 1))
    findings = examine_each(instance, instance.gain_db[np.newaxis], schedules, demand_mbps)
    fault, which, amount, emitted_mw, span_mhz, front_ends, rate_mbps = findings.item(0)
    words = _FAULTS[fault].format(which=which, amount=amount, link=instance) if fault else ""
    return Finding(words, emitted_mw, span_mhz, front_ends, rate_mbps)


@lru_cache
def _firsts_of_one_draw(front_ends: int) -> Ints:
    return np.array([0, front_ends])


def examine_each(
    link: Instance, gain_db: Floats, schedules: Packed, demand_mbps: float | None = None
) -> NDArray[Any]:
    """For each row of gains and its one of some `Schedules`, the fields of a `Finding`."""
    given = (
        link.index,
        link.center_mhz,
        gain_db,
        link.max_power_mw,
        link.noise_dbm,
        link.demand_mbps if demand_mbps is None else demand_mbps,
        link.front_ends,
        link.channel_width_mhz,
        link.noise_dbm_per_hz + 10 * math.log10(link.channel_width_mhz * 1e6),
        link.snr_gap_db,
        link.max_bits_per_hz,
        link.max_span_mhz,
        link.max_total_power_mw,
    )
    findings = np.zeros(len(gain_db), _FINDING)
    _examine_each(given, schedules, findings)
    return findings


@leaf_kernel
def _examine_each(link: Packed, schedules: Packed, findings: NDArray[Any]) -> None:
    _check_draws(by_reference(_Link(*link)), by_reference(Schedules(*schedules)), findings)


@inner
def _check_draws(link: _Link, schedules: Schedules, findings: NDArray[Any]) -> None:
    positions = positions_of(schedules.channels, link.indexes)
    for row in range(findings.size):
        finding = findings[row]
        starts = schedules.starts[schedules.firsts[row] : schedules.firsts[row + 1] + 1]
        finding["front_ends"] = starts.size - 1
        if starts.size - 1 > link.front_ends:
            _note_fault(finding, _TOO_MANY_FRONT_ENDS, starts.size - 1, 0.0)
        _check_channels(link, row, schedules, positions, starts, finding)
        _check_spans(link, positions, starts, finding)
        if finding["emitted_mw"] > link.max_total_power_mw * (1 + TOLERANCE):
            _note_fault(finding, _OVER_TOTAL, 0, finding["emitted_mw"])


@inner
def _check_channels(
    link: _Link, row: int, schedules: Schedules, positions: Ints, starts: Ints, finding: Any
) -> None:
    """Check each channel of a draw's schedule and the rate of them all, and add up their power."""
    uses = np.empty(link.indexes.size, np.int64)
    fill(uses, 0)
    most_nats = link.max_bits_per_hz * math.log(2)  # power beyond it is no fault, only wasted
    nats = 0.0
    for entry in range(starts[0], starts[-1]):
        channel = schedules.channels[entry]
        power_mw = schedules.power_mw[entry]
        position = positions[entry]
        finding["emitted_mw"] += power_mw
        if position < 0 or link.gain_db[row, position] == -math.inf:
            _note_fault(finding, _UNKNOWN, channel, power_mw)
            continue
        uses[position] += 1
        if uses[position] > 1:
            _note_fault(finding, _REPEATED, channel, power_mw)
        if not 0 <= power_mw < math.inf:
            _note_fault(finding, _NOT_A_POWER, channel, power_mw)
        if power_mw > link.limits_mw[position] * (1 + TOLERANCE):
            _note_fault(finding, _OVER_LIMIT, channel, power_mw)
        noise_dbm = link.own_noise_dbm[position]
        if noise_dbm == -math.inf:
            noise_dbm = link.thermal_noise_dbm
        uncapped = _nats(power_mw, link.gain_db[row, position] - noise_dbm - link.snr_gap_db)
        nats += most_nats if uncapped > most_nats else uncapped  # NaN stays NaN
    rate_mbps = link.width_mhz * nats / math.log(2)
    finding["rate_mbps"] = rate_mbps
    meets_demand = rate_mbps >= link.demand_mbps * (1 - TOLERANCE)  # False for NaN too
    if not meets_demand:
        _note_fault(finding, _SHORT_OF_DEMAND, 0, rate_mbps)


@leaf
def _check_spans(link: _Link, positions: Ints, starts: Ints, finding: Any) -> None:
    """Check the span of each front end of a draw's schedule, and add them up."""
    for front_end in range(starts.size - 1):
        low = math.inf
        high = -math.inf
        for entry in range(starts[front_end], starts[front_end + 1]):
            low = min(low, link.center_mhz[positions[entry]])
            high = max(high, link.center_mhz[positions[entry]])
        span_mhz = high - low + link.width_mhz
        finding["span_mhz"] += span_mhz
        if span_mhz > link.max_span_mhz * (1 + TOLERANCE):
            _note_fault(finding, _OVER_SPAN, front_end + 1, span_mhz)


@leaf
def _note_fault(finding: Any, fault: int, which: int, amount: float) -> None:
    if finding["fault"] == _NO_FAULT:
        finding["fault"] = fault
        finding["which"] = which
        finding["amount"] = amount


@leaf
def _nats(power_mw: float, snr_db_per_mw: float) -> float:
    snr_per_mw = math.exp(snr_db_per_mw * (math.log(10) / 10))
    snr = power_mw * snr_per_mw
    if snr < math.inf:
        return math.log1p(snr)
    # The product overflowed, and beside it the 1 of ln(1 + snr) is nothing.
    return math.log(power_mw) + math.log(snr_per_mw)
