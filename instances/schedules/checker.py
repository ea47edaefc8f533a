"""The one checker and cost function. It reads the link as given, and shares nothing with a method.

It takes each channel's front end and power, as draws × channels.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Floats, Ints, Packed, by_reference, leaf, leaf_kernel, unpack
from instances.numerics import NO_FRONT_END
from instances.problem import SPACING_TOLERANCE, Instance
from instances.schedules.as_given import Link, as_given
from instances.schedules.faults import TOLERANCE, Kind

_FINDING = np.dtype(
    [
        ("fault", np.int64),  # the first `Kind`, with what its words need
        ("which", np.int64),
        ("amount", np.float64),
        ("front_ends", np.int64),
        ("transmit_mw", np.float64),
        ("circuit_mw", np.float64),
        ("rate_mbps", np.float64),
    ]
)
_USE = np.dtype(
    [
        ("first", np.int64),  # its lowest position; -1 if it is off
        ("last", np.int64),
        ("emitted_mw", np.float64),
        ("least_mw", np.float64),  # these three are of the channels that have some power
        ("most_mw", np.float64),
        ("weakest_snr_db", np.float64),
        ("low_mhz", np.float64),  # both are NaN if it has no block that holds its channels
        ("span_mhz", np.float64),
    ]
)
_LEVEL_TOLERANCE_DB = 10 * math.log10(1 - TOLERANCE)
_NATS_PER_DB = math.log(10) / 10

Record = Any  # of a structured array


class Examined(NamedTuple):
    """The finding on each draw, and the details of the last."""

    findings: NDArray[Any]
    uses: NDArray[Any]
    """What each front end does."""
    bits_per_hz: Floats
    """What each channel carries."""


class _Draw(NamedTuple):
    gain_db: Floats
    owners: Ints
    power_mw: Floats
    uses: NDArray[Any]
    bits_per_hz: Floats


def examine_each(
    link: Instance, gain_db: Floats, owners: Ints, power_mw: Floats, demand_mbps: float
) -> Examined:
    """Check, measure and cost each draw's schedule. The gains must be read-only."""
    findings = np.zeros(len(owners), _FINDING)
    uses = np.empty(owners.item(owners.argmax()) + 1, _USE)
    bits_per_hz = np.zeros(link.index.size)
    _examine_each(
        as_given(link), (gain_db, owners, power_mw, uses, bits_per_hz), demand_mbps, findings
    )
    return Examined(findings, uses, bits_per_hz=bits_per_hz)


@leaf_kernel
def _examine_each(
    packed: Packed, draws: Packed, demand_mbps: float, findings: NDArray[Any]
) -> None:
    link = by_reference(unpack(Link, packed))
    gain_db, owners, power_mw, uses, bits_per_hz = draws
    for row in range(findings.size):
        draw = _Draw(
            gain_db=gain_db[row],
            owners=owners[row],
            power_mw=power_mw[row],
            uses=uses,
            bits_per_hz=bits_per_hz,
        )
        _examine(link, by_reference(draw), demand_mbps, findings[row])


@leaf
def _examine(link: Link, draw: _Draw, demand_mbps: float, finding: Record) -> None:
    _gather(link, draw)
    emitted_mw = 0.0
    for use in draw.uses:
        finding["front_ends"] += use["first"] >= 0
        emitted_mw += use["emitted_mw"]
    in_use = finding["front_ends"]
    _require(finding, in_use <= link.front_ends, Kind.TOO_MANY_FRONT_ENDS, in_use, 0.0)
    _check_channels(link, draw, finding)
    for owner, use in enumerate(draw.uses):
        if use["first"] >= 0:
            _check_front_end(link, owner, use, finding)
    if not link.is_papers:
        _check_overlap(draw.uses, finding)
    rate_mbps = finding["rate_mbps"] = _rate_mbps(link, draw)
    meets_demand = rate_mbps >= demand_mbps * (1 - TOLERANCE)  # False for NaN too
    _require(finding, meets_demand, Kind.SHORT_OF_DEMAND, 0, rate_mbps)
    _require(finding, _keeps(emitted_mw, link.max_total_power_mw), Kind.OVER_TOTAL, 0, emitted_mw)


@leaf
def _require(finding: Record, holds: bool, kind: Kind, which: int, amount: float) -> None:
    """Enter a fault, unless an earlier one stands."""
    if not holds and finding["fault"] == Kind.NONE.value:
        finding["fault"] = kind.value
        finding["which"] = which
        finding["amount"] = amount


@leaf
def _keeps(amount: float, limit: float) -> bool:
    return amount <= limit * (1 + TOLERANCE)


@leaf
def _gather(link: Link, draw: _Draw) -> None:
    """Sum up each front end's channels."""
    for use in draw.uses:
        use["first"] = -1
        use["emitted_mw"] = 0.0
        use["least_mw"] = math.inf
        use["most_mw"] = 0.0
        use["weakest_snr_db"] = math.inf
    for position, owner in enumerate(draw.owners):
        if owner == NO_FRONT_END:
            continue
        use = draw.uses[owner]
        power_mw = draw.power_mw[position]
        if use["first"] < 0:
            use["first"] = position
        use["last"] = position
        use["emitted_mw"] += power_mw
        if link.shares_level and power_mw > 0:
            use["least_mw"] = min(use["least_mw"], power_mw)
            use["most_mw"] = max(use["most_mw"], power_mw)
            use["weakest_snr_db"] = min(use["weakest_snr_db"], _snr_db(link, draw, position))


@leaf
def _check_channels(link: Link, draw: _Draw, finding: Record) -> None:
    for position, owner in enumerate(draw.owners):
        if owner != NO_FRONT_END:
            channel = link.indexes[position]
            power_mw = draw.power_mw[position]
            _require(finding, 0 <= power_mw < math.inf, Kind.NOT_A_POWER, channel, power_mw)
            is_allowed = _keeps(power_mw, link.limits_mw[position])
            _require(finding, is_allowed, Kind.OVER_LIMIT, channel, power_mw)


@leaf
def _check_front_end(link: Link, owner: int, use: Record, finding: Record) -> None:
    """Check one that is in use, and add what it draws."""
    has_radio = link.is_papers or owner < link.radios.size
    _require(finding, has_radio, Kind.NO_SUCH_RADIO, owner, float(link.radios.size))
    radio = link.radios[min(owner, link.radios.size - 1)]
    _find_span(link, radio, use)
    span_mhz = use["span_mhz"] if has_radio else math.nan
    emitted_mw = use["emitted_mw"]
    is_in_band = _holds(link, radio["low_mhz"], radio["high_mhz"], use)
    _require(finding, is_in_band, Kind.OUT_OF_BAND, owner, 0.0)
    _require(finding, not math.isnan(span_mhz), Kind.NO_BLOCK, owner, 0.0)
    _require(finding, _keeps(span_mhz, link.max_span_mhz), Kind.OVER_SPAN, owner + 1, span_mhz)
    _require(
        finding, _keeps(span_mhz, radio["max_span_mhz"]), Kind.OVER_RADIO_SPAN, owner, span_mhz
    )
    is_allowed = _keeps(emitted_mw, radio["max_total_power_mw"])
    _require(finding, is_allowed, Kind.OVER_RADIO_POWER, owner, emitted_mw)
    _require(finding, _keeps(use["most_mw"], use["least_mw"]), Kind.UNEVEN_POWERS, owner, 0.0)
    finding["transmit_mw"] += radio["k_pa"] * emitted_mw
    finding["circuit_mw"] += radio["analog_mw"] + radio["span_mw_per_mhz"] * span_mhz


@leaf
def _find_span(link: Link, radio: Record, use: Record) -> None:
    """From its lowest to its highest channel, or else the narrowest block that holds them."""
    lowest_mhz = link.center_mhz[use["first"]]
    use["low_mhz"] = lowest_mhz - link.width_mhz / 2
    use["span_mhz"] = link.center_mhz[use["last"]] - lowest_mhz + link.width_mhz
    for block in range(radio["first_block"], radio["stop_block"]):
        low_mhz = link.blocks_mhz[block, 0]
        high_mhz = link.blocks_mhz[block, 1]
        if _holds(link, low_mhz, high_mhz, use):
            use["low_mhz"] = low_mhz
            use["span_mhz"] = high_mhz - low_mhz
            return
        use["low_mhz"] = use["span_mhz"] = math.nan


@leaf
def _holds(link: Link, low_mhz: float, high_mhz: float, use: Record) -> bool:
    """Whether some channels lie wholly between two edges, but for the rounding of their centres."""
    inset_mhz = link.width_mhz * (0.5 - SPACING_TOLERANCE)
    is_above = low_mhz + inset_mhz <= link.center_mhz[use["first"]]
    return bool(is_above and link.center_mhz[use["last"]] <= high_mhz - inset_mhz)


@leaf
def _check_overlap(uses: NDArray[Any], finding: Record) -> None:
    for low, lower in enumerate(uses):
        for high, higher in enumerate(uses):
            overlaps = 0 <= lower["first"] < higher["first"] < lower["last"]
            _require(finding, not overlaps, Kind.OVERLAP, low, float(high))


@leaf
def _rate_mbps(link: Link, draw: _Draw) -> float:
    total = 0.0
    for position, owner in enumerate(draw.owners):
        if owner != NO_FRONT_END and draw.power_mw[position] != 0:
            snr_db = draw.uses[owner]["weakest_snr_db"]
            if not link.shares_level:
                snr_db = _snr_db(link, draw, position)
            draw.bits_per_hz[position] = _bits_per_hz(link, snr_db)
            total += draw.bits_per_hz[position]
    return link.width_mhz * total


@leaf
def _snr_db(link: Link, draw: _Draw, position: int) -> float:
    """A channel's SNR, less the gap."""
    noise_dbm = link.own_noise_dbm[position]
    if noise_dbm == -math.inf:
        noise_dbm = link.noise_dbm_per_hz + 10 * math.log10(link.width_mhz * 1e6)
    received_dbm = 10 * math.log10(draw.power_mw[position]) + draw.gain_db[position]
    return float(received_dbm - noise_dbm - link.snr_gap_db)


@leaf
def _bits_per_hz(link: Link, snr_db: float) -> float:
    """Shannon's rate, or that of the highest level reached. More power is no fault, only wasted."""
    if len(link.levels) == 0:
        log_snr = snr_db * _NATS_PER_DB
        nats = max(log_snr, 0.0) + math.log1p(math.exp(-abs(log_snr)))  # which cannot overflow
        return min(nats / math.log(2), link.max_bits_per_hz)
    bits = 0.0
    for level in range(len(link.levels)):
        if snr_db >= link.levels[level, 0] + _LEVEL_TOLERANCE_DB:
            bits = link.levels[level, 1]
    return bits
