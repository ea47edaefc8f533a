"""The one checker. It works from the instance as given, and shares no arithmetic with a method."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.compiling import (
    Floats,
    Ints,
    Packed,
    by_reference,
    fill,
    inner,
    leaf,
    leaf_kernel,
    pack,
    sum_of,
    unpack,
)
from instances.problem import Instance, findings_of
from instances.schedules.faults import TOLERANCE, Fault, Kind, worded
from instances.schedules.radio_checker import (
    Use,
    carried_mbps,
    first_fault,
    naming_fault,
    repetition,
    uses_of,
)
from instances.schedules.schedule import Schedule, ScheduleError, Schedules, positions_of, to_arrays

_FINDING = np.dtype(
    [
        ("fault", np.int64),  # the first, or 0
        ("emitted_mw", np.float64),
        ("span_mhz", np.float64),  # of all front ends together
        ("front_ends", np.int64),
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
    kind: int = 0
    """Of the fault, on a link with `radios` or `mcs`."""
    uses: list[Use] | None = None
    """What each radio does on such a link, unless a channel or a radio is unknown."""


class _Found(NamedTuple):
    """A schedule's first `Fault`, and the totals of its `Finding`."""

    kind: int
    which: int
    amount: float
    emitted_mw: float
    span_mhz: float
    front_ends: int
    rate_mbps: float


class _Link(NamedTuple):
    """What schedules are checked against, beside the gains, which differ from draw to draw."""

    indexes: Ints
    center_mhz: Floats
    limits_mw: Floats
    own_noise_dbm: Floats
    """-inf where a channel has the thermal noise."""
    demand_mbps: float
    front_ends: int
    width_mhz: float
    noise_dbm_per_hz: float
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
    if instance.is_extended:
        demand_mbps = instance.demand_mbps if demand_mbps is None else demand_mbps
        return _examine_radios(instance, schedule, demand_mbps)
    link = _own_link(instance) if demand_mbps is None else _link_of(instance, demand_mbps)
    channels, power_mw, starts = to_arrays(schedule)
    found = _examine(link, instance.gain_db, channels, power_mw, starts)
    words = ""
    if found.kind:
        words = worded(instance, Fault(kind=found.kind, which=found.which, amount=found.amount))
    return Finding(
        fault=words,
        emitted_mw=found.emitted_mw,
        span_mhz=found.span_mhz,
        front_ends=found.front_ends,
        rate_mbps=found.rate_mbps,
    )


def examine_each(link: Instance, gain_db: Floats, schedules: Schedules) -> NDArray[Any]:
    """For each row of gains and its schedule, the fault, if any, and the totals that are priced."""
    findings = np.empty(len(gain_db), _FINDING)
    _examine_each(_own_link(link), gain_db, schedules, findings)
    return findings


def _examine_radios(link: Instance, schedule: Schedule, demand_mbps: float) -> Finding:
    fault = naming_fault(link, schedule)
    uses = [] if fault else uses_of(link, schedule)
    is_named_rightly = fault is None
    fault = fault or repetition(schedule) or first_fault(link, uses, demand_mbps)
    return Finding(
        fault=worded(link, fault) if fault else "",
        emitted_mw=sum(float(use.power_mw.sum()) for use in uses),
        span_mhz=sum(use.span_mhz for use in uses),
        front_ends=len(uses),
        rate_mbps=carried_mbps(link, uses),
        kind=fault.kind if fault else 0,
        uses=uses if is_named_rightly else None,
    )


def _own_link(instance: Instance) -> Packed:
    known = findings_of(instance)
    if known.as_given is None:
        known.as_given = _link_of(instance, instance.demand_mbps)
    return known.as_given


def _link_of(instance: Instance, demand_mbps: float) -> Packed:
    link = _Link(
        indexes=instance.index,
        center_mhz=instance.center_mhz,
        limits_mw=instance.max_power_mw,
        own_noise_dbm=instance.noise_dbm,
        demand_mbps=demand_mbps,
        front_ends=instance.front_ends,
        width_mhz=instance.channel_width_mhz,
        noise_dbm_per_hz=instance.noise_dbm_per_hz,
        snr_gap_db=instance.snr_gap_db,
        max_bits_per_hz=instance.max_bits_per_hz,
        max_span_mhz=instance.max_span_mhz,
        max_total_power_mw=instance.max_total_power_mw,
    )
    return pack(link)


@leaf_kernel
def _examine(
    link: Packed, gain_db: Floats, channels: Ints, power_mw: Floats, starts: Ints
) -> _Found:
    return _check_schedule(by_reference(unpack(_Link, link)), gain_db, channels, power_mw, starts)


@leaf_kernel
def _examine_each(
    link: Packed, gain_db: Floats, schedules: Schedules, findings: NDArray[Any]
) -> None:
    for row in range(findings.size):
        starts = schedules.starts[schedules.firsts[row] : schedules.firsts[row + 1] + 1]
        found = _examine(link, gain_db[row], schedules.channels, schedules.power_mw, starts)
        findings[row]["fault"] = found.kind
        findings[row]["emitted_mw"] = found.emitted_mw
        findings[row]["span_mhz"] = found.span_mhz
        findings[row]["front_ends"] = found.front_ends


@inner
def _check_schedule(
    link: _Link, gain_db: Floats, channels: Ints, power_mw: Floats, starts: Ints
) -> _Found:
    """Check and measure the schedule that lies between the first and the last of `starts`."""
    channels = channels[starts[0] : starts[-1]]
    power_mw = power_mw[starts[0] : starts[-1]]
    positions = positions_of(channels, link.indexes)
    front_ends = starts.size - 1
    emitted_mw = sum_of(power_mw)
    rate_mbps = _rate_mbps(link, gain_db, positions, power_mw)
    span_mhz, span_fault = _check_spans(link, positions, starts)
    channel_fault = _check_channels(link, gain_db, channels, positions, power_mw)
    meets_demand = rate_mbps >= link.demand_mbps * (1 - TOLERANCE)  # False for NaN too
    if front_ends > link.front_ends:
        fault = Fault(kind=Kind.TOO_MANY_FRONT_ENDS.value, which=front_ends, amount=0.0)
    elif channel_fault.kind != Kind.NONE.value:
        fault = channel_fault
    elif not meets_demand:
        fault = Fault(kind=Kind.SHORT_OF_DEMAND.value, which=0, amount=rate_mbps)
    elif span_fault.kind != Kind.NONE.value:
        fault = span_fault
    elif emitted_mw > link.max_total_power_mw * (1 + TOLERANCE):
        fault = Fault(kind=Kind.OVER_TOTAL.value, which=0, amount=emitted_mw)
    else:
        fault = Fault(kind=Kind.NONE.value, which=0, amount=0.0)
    return _Found(
        kind=fault.kind,
        which=fault.which,
        amount=fault.amount,
        emitted_mw=emitted_mw,
        span_mhz=span_mhz,
        front_ends=front_ends,
        rate_mbps=rate_mbps,
    )


@inner
def _check_channels(
    link: _Link, gain_db: Floats, channels: Ints, positions: Ints, powers_mw: Floats
) -> Fault:
    """The first fault in a schedule's channels or their powers."""
    uses = np.empty(link.indexes.size, np.int64)
    fill(uses, 0)
    for entry, position in enumerate(positions):
        channel = channels[entry]
        power_mw = powers_mw[entry]
        if _is_unknown(gain_db, position):
            return Fault(kind=Kind.UNKNOWN.value, which=channel, amount=power_mw)
        uses[position] += 1
        if uses[position] > 1:
            return Fault(kind=Kind.REPEATED.value, which=channel, amount=power_mw)
        if not 0 <= power_mw < math.inf:
            return Fault(kind=Kind.NOT_A_POWER.value, which=channel, amount=power_mw)
        if power_mw > link.limits_mw[position] * (1 + TOLERANCE):
            return Fault(kind=Kind.OVER_LIMIT.value, which=channel, amount=power_mw)
    return Fault(kind=Kind.NONE.value, which=0, amount=0.0)


@leaf
def _check_spans(link: _Link, positions: Ints, starts: Ints) -> tuple[float, Fault]:
    """The sum of the front ends' spans, and the first span that is too wide."""
    total_mhz = 0.0
    fault = Fault(kind=Kind.NONE.value, which=0, amount=0.0)
    for front_end in range(starts.size - 1):
        low = math.inf
        high = -math.inf
        for entry in range(starts[front_end], starts[front_end + 1]):
            center_mhz = link.center_mhz[positions[entry - starts[0]]]
            low = min(low, center_mhz)
            high = max(high, center_mhz)
        span_mhz = high - low + link.width_mhz
        total_mhz += span_mhz
        if span_mhz > link.max_span_mhz * (1 + TOLERANCE) and fault.kind == Kind.NONE.value:
            fault = Fault(kind=Kind.OVER_SPAN.value, which=front_end + 1, amount=span_mhz)
    return total_mhz, fault


@leaf
def _rate_mbps(link: _Link, gain_db: Floats, positions: Ints, power_mw: Floats) -> float:
    """What a schedule carries on those of its channels that the link has."""
    thermal_noise_dbm = link.noise_dbm_per_hz + 10 * math.log10(link.width_mhz * 1e6)
    most_nats = link.max_bits_per_hz * math.log(2)  # power beyond it is no fault, only wasted
    nats = 0.0
    for entry, position in enumerate(positions):
        if _is_unknown(gain_db, position):
            continue
        noise_dbm = link.own_noise_dbm[position]
        if noise_dbm == -math.inf:
            noise_dbm = thermal_noise_dbm
        uncapped = _nats(power_mw[entry], gain_db[position] - noise_dbm - link.snr_gap_db)
        nats += most_nats if uncapped > most_nats else uncapped  # NaN stays NaN
    return link.width_mhz * nats / math.log(2)


@leaf
def _is_unknown(gain_db: Floats, position: int) -> bool:
    """Whether the link lacks a channel, or it is a null subcarrier in this draw."""
    return bool(position < 0 or gain_db[position] == -math.inf)


@leaf
def _nats(power_mw: float, snr_db_per_mw: float) -> float:
    snr_per_mw = math.exp(snr_db_per_mw * (math.log(10) / 10))
    snr = power_mw * snr_per_mw
    if snr < math.inf:
        return math.log1p(snr)
    # The product overflowed, and beside it the 1 of ln(1 + snr) is nothing.
    return math.log(power_mw) + math.log(snr_per_mw)
