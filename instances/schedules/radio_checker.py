"""The checker's rules for a link with `radios` or `mcs`, from the instance as it was given."""

import math
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from instances.compiling import Floats, Ints
from instances.problem import PER_FRONT_END, SPACING_TOLERANCE, Instance, Radio
from instances.schedules.faults import TOLERANCE, Fault, Kind
from instances.schedules.schedule import Schedule, positions_of, radios_of, to_arrays


class Use(NamedTuple):
    """What a schedule has one radio do."""

    radio: int
    positions: Ints
    power_mw: Floats
    low_mhz: float
    """The lower edge of its span. Both are NaN if it has no block that holds its channels."""
    span_mhz: float


def uses_of(link: Instance, schedule: Schedule) -> list[Use]:
    """Each front end's, in a schedule whose channels and radios the link has."""
    channels, power_mw, starts = to_arrays(schedule)
    positions = positions_of(channels, link.index)
    uses = []
    for radio, (start, stop) in zip(radios_of(schedule), pairwise(starts), strict=True):
        low_mhz, span_mhz = _span_of(link, link.radios[radio], positions[start:stop])
        uses.append(
            Use(
                radio=radio,
                positions=positions[start:stop],
                power_mw=power_mw[start:stop],
                low_mhz=low_mhz,
                span_mhz=span_mhz,
            )
        )
    return uses


def naming_fault(link: Instance, schedule: Schedule) -> Fault | None:
    """A channel or a radio that the link lacks."""
    channels, _, _ = to_arrays(schedule)
    for channel in channels[positions_of(channels, link.index) < 0]:
        return Fault(kind=Kind.UNKNOWN, which=channel, amount=0.0)
    for radio in radios_of(schedule):
        if not 0 <= radio < len(link.radios):
            return Fault(kind=Kind.NO_SUCH_RADIO, which=radio, amount=len(link.radios))
    return None


def repetition(schedule: Schedule) -> Fault | None:
    """A channel or a radio that comes twice."""
    channels, _, _ = to_arrays(schedule)
    for kind, names in {
        Kind.REPEATED: channels.tolist(),
        Kind.RADIO_TWICE: radios_of(schedule),
    }.items():
        for name, count in Counter(names).most_common(1):
            if count > 1:
                return Fault(kind=kind, which=name, amount=0.0)
    return None


def first_fault(link: Instance, uses: list[Use], demand_mbps: float) -> Fault | None:
    """The first of the other rules that a schedule breaks."""
    if len(uses) > link.front_ends:
        return Fault(kind=Kind.TOO_MANY_FRONT_ENDS, which=len(uses), amount=0.0)
    for find in (_channel_fault, _radio_fault, _overlap):
        if fault := find(link, uses):
            return fault
    rate = carried_mbps(link, uses)
    if not rate >= demand_mbps * (1 - TOLERANCE):
        return Fault(kind=Kind.SHORT_OF_DEMAND, which=0, amount=rate)
    emitted_mw = sum(use.power_mw.sum() for use in uses)
    if emitted_mw > link.max_total_power_mw * (1 + TOLERANCE):
        return Fault(kind=Kind.OVER_TOTAL, which=0, amount=emitted_mw)
    return None


def carried_mbps(link: Instance, uses: list[Use]) -> float:
    """What a schedule carries."""
    return link.channel_width_mhz * sum(float(bits_per_hz(link, use).sum()) for use in uses)


def bits_per_hz(link: Instance, use: Use) -> Floats:
    """What each of a front end's channels carries."""
    thermal_dbm = link.noise_dbm_per_hz + 10 * math.log10(link.channel_width_mhz * 1e6)
    own_dbm = link.noise_dbm[use.positions]
    noise_dbm = np.where(own_dbm > -math.inf, own_dbm, thermal_dbm)
    with np.errstate(divide="ignore", invalid="ignore"):
        power_dbm = 10 * np.log10(use.power_mw)
        snr_db = power_dbm + link.gain_db[use.positions] - noise_dbm - link.snr_gap_db
        if link.mcs is None:
            bits: Floats = np.logaddexp2(0, snr_db * math.log2(10) / 10)
            return np.minimum(bits, link.max_bits_per_hz)
    is_powered = use.power_mw > 0
    if link.mcs_per == PER_FRONT_END:
        snr_db[is_powered] = snr_db[is_powered].min(initial=math.inf)
    bits = np.zeros(snr_db.size)
    for level in link.mcs:
        bits[snr_db >= level.snr_db + 10 * math.log10(1 - TOLERANCE)] = level.bits_per_hz
    return bits


def _channel_fault(link: Instance, uses: list[Use]) -> Fault | None:
    for use in uses:
        for position, power_mw in zip(use.positions.tolist(), use.power_mw.tolist(), strict=True):
            channel = link.index.item(position)
            if not 0 <= power_mw < math.inf:
                return Fault(kind=Kind.NOT_A_POWER, which=channel, amount=power_mw)
            if power_mw > link.max_power_mw.item(position) * (1 + TOLERANCE):
                return Fault(kind=Kind.OVER_LIMIT, which=channel, amount=power_mw)
    return None


def _radio_fault(link: Instance, uses: list[Use]) -> Fault | None:
    for use in uses:
        radio = link.radios[use.radio]
        span_mhz = use.span_mhz
        powered_mw = use.power_mw[use.power_mw > 0]
        is_uneven = powered_mw.max(initial=0) > powered_mw.min(initial=math.inf) * (1 + TOLERANCE)
        if radio.band_mhz is not None and not _holds(link, radio.band_mhz, use.positions):
            return Fault(kind=Kind.OUT_OF_BAND, which=use.radio, amount=0.0)
        if math.isnan(span_mhz):
            return Fault(kind=Kind.NO_BLOCK, which=use.radio, amount=0.0)
        if span_mhz > min(radio.max_span_mhz, link.max_span_mhz) * (1 + TOLERANCE):
            return Fault(kind=Kind.OVER_RADIO_SPAN, which=use.radio, amount=span_mhz)
        if powered_mw.sum() > radio.max_total_power_mw * (1 + TOLERANCE):
            return Fault(kind=Kind.OVER_RADIO_POWER, which=use.radio, amount=powered_mw.sum())
        if is_uneven and link.mcs_per == PER_FRONT_END:
            return Fault(kind=Kind.UNEVEN_POWERS, which=use.radio, amount=0.0)
    return None


def _overlap(_link: Instance, uses: list[Use]) -> Fault | None:
    for low, high in pairwise(sorted(uses, key=lambda use: use.positions.min())):
        if low.positions.max() > high.positions.min():
            return Fault(kind=Kind.OVERLAP, which=low.radio, amount=high.radio)
    return None


def _span_of(link: Instance, radio: Radio, positions: Ints) -> tuple[float, float]:
    if radio.blocks_mhz is None:
        centers = link.center_mhz[positions]
        width_mhz = link.channel_width_mhz
        return float(centers.min()) - width_mhz / 2, float(np.ptp(centers)) + width_mhz
    by_width = sorted(radio.blocks_mhz, key=lambda block: block[1] - block[0])
    outermost = np.array([positions.min(), positions.max()])
    for low_mhz, high_mhz in by_width:
        if _holds(link, (low_mhz, high_mhz), outermost):
            return low_mhz, high_mhz - low_mhz
    return math.nan, math.nan


def _holds(link: Instance, edges_mhz: tuple[float, float], positions: Ints) -> bool:
    """Whether some channels lie wholly between two edges, but for the rounding of their centres."""
    low_mhz, high_mhz = edges_mhz
    inset_mhz = link.channel_width_mhz * (0.5 - SPACING_TOLERANCE)
    centers = link.center_mhz[positions].tolist()
    return bool(low_mhz + inset_mhz <= min(centers) and max(centers) <= high_mhz - inset_mhz)
