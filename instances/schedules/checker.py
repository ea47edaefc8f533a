"""The one checker and cost function. It reads the link as given, and shares nothing with a method.

It takes each channel's front end and power, as draws × channels, and each front end's duty.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Floats, Ints, Packed, by_reference, leaf, leaf_kernel, unpack
from instances.numerics import NO_FRONT_END
from instances.problem import MAX_PATTERN_LENGTH, SPACING_TOLERANCE, Instance
from instances.schedules.as_given import Link, as_given
from instances.schedules.faults import TOLERANCE, Kind
from instances.schedules.schedule import Burst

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
        ("duty", np.float64),
        ("level", np.int64),  # -1 unless its channels share one
        ("last", np.int64),
        ("emitted_mw", np.float64),
        ("has_dark", np.int64),
        ("least_mw", np.float64),  # these three are of the channels that have some power
        ("most_mw", np.float64),
        ("weakest_snr_db", np.float64),
        ("rate_factor", np.float64),
        ("low_mhz", np.float64),  # both are NaN if it has no block that holds its channels
        ("span_mhz", np.float64),
    ]
)
_LEVEL_TOLERANCE_DB = 10 * math.log10(1 - TOLERANCE)
_NO_DUTY = np.zeros((1, 0))
_NATS_PER_DB = math.log(10) / 10

Record = Any  # of a structured array


class Examined(NamedTuple):
    """The finding on each draw, and the details of the last."""

    findings: NDArray[Any]
    uses: NDArray[Any]
    """What each front end does."""
    bits_per_hz: Floats
    """What each channel carries while on the air."""

    def bursts(self) -> dict[int, Burst]:
        """The duty and the level of each front end that has a level."""
        return {
            owner: Burst(duty, None if level < 0 else level)
            for owner, (first, duty, level, *_) in enumerate(self.uses.tolist())
            if first >= 0 and (level >= 0 or duty != 1)
        }


class _Draw(NamedTuple):
    gain_db: Floats
    owners: Ints
    power_mw: Floats
    duty: Floats
    """A front end beyond these is always on the air."""
    uses: NDArray[Any]
    bits_per_hz: Floats


class Schedules(NamedTuple):
    """A schedule for each of some draws."""

    owners: Ints
    power_mw: Floats
    duty: Floats | None = None
    """Draws × front ends."""


def examine_each(
    link: Instance, gain_db: Floats, schedules: Schedules, demand_mbps: float
) -> Examined:
    """Check, measure and cost each draw's schedule. The gains must be read-only."""
    owners, power_mw, duty = schedules
    findings = np.zeros(len(owners), _FINDING)
    uses = np.empty(owners.item(owners.argmax()) + 1, _USE)
    bits_per_hz = np.zeros(link.index.size)
    _examine_each(
        as_given(link),
        (gain_db, owners, power_mw, _NO_DUTY if duty is None else duty, uses, bits_per_hz),
        demand_mbps,
        findings,
    )
    return Examined(findings, uses, bits_per_hz=bits_per_hz)


@leaf_kernel
def _examine_each(
    packed: Packed, draws: Packed, demand_mbps: float, findings: NDArray[Any]
) -> None:
    link = by_reference(unpack(Link, packed))
    gain_db, owners, power_mw, duty, uses, bits_per_hz = draws
    for row in range(findings.size):
        draw = _Draw(
            gain_db=gain_db[row],
            owners=owners[row],
            power_mw=power_mw[row],
            duty=duty[min(row, len(duty) - 1)],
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
            _check_front_end(link, draw, owner, finding)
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
    for owner, use in enumerate(draw.uses):
        use["first"] = -1
        use["duty"] = draw.duty[owner] if owner < draw.duty.size else 1.0
        use["has_dark"] = False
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
        use["has_dark"] |= power_mw == 0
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
def _check_front_end(link: Link, draw: _Draw, owner: int, finding: Record) -> None:
    """Check one that is in use, and add what it draws."""
    use = draw.uses[owner]
    has_radio = link.is_papers or owner < link.radios.size
    _require(finding, has_radio, Kind.NO_SUCH_RADIO, owner, float(link.radios.size))
    radio = link.radios[min(owner, link.radios.size - 1)]
    _find_span(link, draw, radio, owner)
    use["level"] = _level(link, use["weakest_snr_db"]) if use["most_mw"] > 0 else -1
    span_mhz = use["span_mhz"] if has_radio else math.nan
    emitted_mw = use["emitted_mw"]
    is_in_band = _holds(link, radio["low_mhz"], radio["high_mhz"], use)
    _require(finding, is_in_band, Kind.OUT_OF_BAND, owner, 0.0)
    has_patterns = radio["first_pattern"] < radio["stop_pattern"]
    unfit = Kind.NO_PATTERN if has_patterns else Kind.NO_BLOCK
    _require(finding, not math.isnan(span_mhz), unfit, owner, 0.0)
    _require(finding, _keeps(span_mhz, link.max_span_mhz), Kind.OVER_SPAN, owner + 1, span_mhz)
    _require(
        finding, _keeps(span_mhz, radio["max_span_mhz"]), Kind.OVER_RADIO_SPAN, owner, span_mhz
    )
    is_allowed = _keeps(emitted_mw, radio["max_total_power_mw"])
    _require(finding, is_allowed, Kind.OVER_RADIO_POWER, owner, emitted_mw)
    least_mw = 0.0 if has_patterns and use["has_dark"] else use["least_mw"]
    _require(finding, _keeps(use["most_mw"], least_mw), Kind.UNEVEN_POWERS, owner, 0.0)
    duty = use["duty"]
    can_sleep = not math.isnan(radio["sleep_mw"])
    is_kept = duty > 0 and _keeps(duty, radio["airtime"]) if can_sleep else duty == 1
    _require(finding, is_kept, Kind.BAD_DUTY, owner, duty)
    finding["transmit_mw"] += duty * radio["k_pa"] * emitted_mw
    finding["circuit_mw"] += duty * (radio["analog_mw"] + radio["span_mw_per_mhz"] * span_mhz)
    if can_sleep:
        finding["circuit_mw"] += (1 - duty) * radio["sleep_mw"]


@leaf
def _find_span(link: Link, draw: _Draw, radio: Record, owner: int) -> None:
    """From its lowest to its highest channel, or else the narrowest block that they fit."""
    use = draw.uses[owner]
    use["rate_factor"] = 0.0
    use["low_mhz"] = use["span_mhz"] = math.nan
    if radio["first_block"] == radio["stop_block"]:
        lowest_mhz = link.center_mhz[use["first"]]
        use["rate_factor"] = 1.0
        use["low_mhz"] = lowest_mhz - link.width_mhz / 2
        use["span_mhz"] = link.center_mhz[use["last"]] - lowest_mhz + link.width_mhz
    for block in range(radio["first_block"], radio["stop_block"]):
        low_mhz = link.blocks_mhz[block, 0]
        high_mhz = link.blocks_mhz[block, 1]
        if high_mhz - low_mhz > use["span_mhz"]:
            return
        if _holds(link, low_mhz, high_mhz, use):
            rate_factor = _rate_factor(link, draw, radio, owner, block)
            if rate_factor > use["rate_factor"]:
                use["rate_factor"] = rate_factor
                use["low_mhz"] = low_mhz
                use["span_mhz"] = high_mhz - low_mhz


@leaf
def _rate_factor(link: Link, draw: _Draw, radio: Record, owner: int, block: int) -> float:
    """That of the pattern that some channels make in a block that holds them, or else 0."""
    if radio["first_pattern"] == radio["stop_pattern"]:
        return 1.0
    low_mhz = link.blocks_mhz[block, 0]
    length = (link.blocks_mhz[block, 1] - low_mhz) / link.width_mhz
    bits = 0
    for position in range(draw.uses[owner]["first"], draw.uses[owner]["last"] + 1):
        if draw.owners[position] == owner:
            place = (link.center_mhz[position] - low_mhz) / link.width_mhz - 0.5
            if abs(place - round(place)) > SPACING_TOLERANCE or place > MAX_PATTERN_LENGTH:
                return 0.0
            bits |= 1 << round(place)
    for pattern in link.patterns[radio["first_pattern"] : radio["stop_pattern"]]:
        if pattern["bits"] == bits and abs(pattern["length"] - length) <= SPACING_TOLERANCE:
            return float(pattern["rate_factor"])
    return 0.0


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
            use = draw.uses[owner]
            snr_db = use["weakest_snr_db"] if link.shares_level else _snr_db(link, draw, position)
            draw.bits_per_hz[position] = use["rate_factor"] * _bits_per_hz(link, snr_db)
            total += use["duty"] * draw.bits_per_hz[position]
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
    level = _level(link, snr_db)
    return 0.0 if level < 0 else float(link.levels[level, 1])


@leaf
def _level(link: Link, snr_db: float) -> int:
    """The highest that an SNR reaches; -1 if there is none."""
    level = -1
    while (
        level + 1 < len(link.levels) and snr_db >= link.levels[level + 1, 0] + _LEVEL_TOLERANCE_DB
    ):
        level += 1
    return level
