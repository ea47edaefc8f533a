"""Checks a spanbench certificate of format 1 or 2. It needs Python 3.11 and nothing else.

    python -I -S verify.py INSTANCE.json CERTIFICATE    prints the bounds that are proved
    python -I -S verify.py FOLDER                       checks each NAME.json with its NAME.cert

It exits with 0 if all is proved, 1 if not, and 2 for bad input. spanbench's docs/certificates.md
says why each rule is sound. Arithmetic is decimal and rounds DOWN, except where it says UP.
"""

import decimal
import json
import math
import re
import sys
from collections import defaultdict, deque
from collections.abc import Iterator
from decimal import Context, Decimal, localcontext
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any, NamedTuple


def make_context(digits: int, rounding: str) -> Context:
    """Return a context with every field set, so that it inherits none from `DefaultContext`."""
    traps = [decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow]
    return Context(digits, rounding, -999_999, 999_999, capitals=1, clamp=0, flags=[], traps=traps)


DOWN = make_context(40, decimal.ROUND_FLOOR)
UP = make_context(40, decimal.ROUND_CEILING)
EXACT = make_context(decimal.MAX_PREC, decimal.ROUND_HALF_EVEN)
# These are literals, because arithmetic here would round in the context of whoever imports us.
ZERO = Decimal(0)
ONE = Decimal(1)
INF = Decimal("Infinity")
MARGIN = Decimal("1e-34")  # more than the error of a logarithm below 10,000, taken to 40 digits
SPAN_SLACK = Decimal("1.000000001")  # 1 + 1e-9
TOTAL_SLACK = Decimal("1.0000000002")  # 1 + 2e-10, only for the schedule that is shown
SLACK = Decimal("1.000000000001")  # 1 + 1e-12, likewise

NOT_PROVED = 1
BAD_INPUT = 2
GRID_TOLERANCE = Decimal("1e-6")  # of the width, for a channel in a block
MOST_STEPS = 30_000_000  # of listing a link's modes and walking them
PRICES = ("1", "0", "2", "0.5", "1.4", "0.8", "4", "0.25", "10", "50")  # times target / demand
RANKS = 4096  # a state is RANKS * key + rank
NUMBER = r"-?\d{1,40}(\.\d{1,40})?(e[-+]?[0-2]?\d?\d)?"
WHOLE = r"-?\d{1,15}"
LINE = re.compile(
    rf"(?a)front-end( {WHOLE} {WHOLE} {NUMBER})?|emit {WHOLE} {NUMBER}|lower-bound {NUMBER}"
    rf"|infeasible|refine( {NUMBER}){{7}}"
    rf"|(fix|close)( {NUMBER}){{1,3}}|split (front-ends|key|channels|edge {WHOLE}) (<=|>) {WHOLE}"
)
CLAIMS = ("lower-bound", "infeasible")
ONE_CLAIM = "a certificate has one line that says lower-bound or infeasible"
FILE_KEYS = {"format_version", "name", "demand_mbps", "front_ends", "channel_width_mhz", "radio"}
FILE_KEYS |= {"noise_dbm_per_hz", "max_power_mw", "max_span_mhz", "max_total_power_mw", "channels"}
FILE_KEYS |= {"snr_gap_db", "max_bits_per_hz", "radios", "mcs", "mcs_per"}
RADIO_KEYS = {"alpha1_mw", "alpha2_mw_per_msps", "beta1_mw", "beta2_mw_per_msps", "k_pa"}
LIKE_KEYS = RADIO_KEYS | {"name", "max_span_mhz"}
OWN_KEYS = LIKE_KEYS | {"band_mhz", "blocks_mhz", "max_total_power_mw"}
OWN_KEYS |= {"patterns", "sleep_mw", "airtime"}
PAIR_KEYS = ({"snr_db", "bits_per_hz"}, {"channels", "rate_factor"})
UNCERTIFIED = "a certificate is only for like front ends without levels, or for radios with modes"
CHANNEL_KEYS = {"index", "center_mhz", "gain_db", "max_power_mw", "noise_dbm"}
VERSION_3_KEYS = {"noise_dbm", "snr_gap_db", "max_bits_per_hz"}

Table = dict[str, Any]  # a JSON object
Lines = Iterator[list[str]]  # the words of each line
Prices = dict[int, Decimal]  # by edge


class FrontEnd(NamedTuple):
    """Its power by channel index. Only a link with modes reads the rest."""

    powers: dict[Decimal, Decimal]
    radio: int = 0
    level: int = -1
    """One that its power must reach."""
    duty: Decimal = ONE


Schedule = list[FrontEnd]


class RefusalError(Exception):
    """Nothing is proved. Its arguments are the reason, and the exit code."""


def require(condition: object, reason: str) -> None:
    """Refuse the proof unless a condition holds."""
    if not condition:
        raise RefusalError(reason, NOT_PROVED)


def require_input(condition: object, reason: str) -> None:
    """Refuse the input as malformed or too large unless a condition holds."""
    if not condition:
        raise RefusalError(reason, BAD_INPUT)


def make_dict(pairs: list[tuple[str, Any]]) -> Table:
    """Return a JSON object's pairs as a dict. An unknown key might be a limit, so is refused."""
    table = dict(pairs)
    is_known = any(table.keys() <= keys for keys in (CHANNEL_KEYS, OWN_KEYS, FILE_KEYS, *PAIR_KEYS))
    require_input(is_known and len(table) == len(pairs), "a bad or repeated key")
    return table


def read_number(
    table: Table, key: str, low: float, high: float, default: Decimal | None = None
) -> Decimal:
    """Return a number of the instance, exactly as it is written."""
    value = table.get(key)
    if value is None and default is not None:
        return default
    if isinstance(value, Decimal) and low <= float(value) <= high:
        return value
    raise RefusalError(f"bad {key}", BAD_INPUT)


def read_radio(table: Table, file: Table) -> dict[str, Decimal]:
    """Return what a radio draws, and the lower of its span limit and the link's."""
    radio = {key: read_number(table, key, 0, 1e12) for key in RADIO_KEYS}
    span_limits = (read_number(each, "max_span_mhz", 1e-6, 1e12, INF) for each in (table, file))
    return radio | {"max_span_mhz": min(span_limits)}


class Radio:
    """One of a link with modes. Without `sleep` it is always on the air."""

    def __init__(self, table: Table, file: Table) -> None:
        require_input(table.get("blocks_mhz"), UNCERTIFIED)
        self.draws = read_radio(table, file)
        self.limit = read_number(table, "max_total_power_mw", 1e-12, 1e15, INF)
        self.band = tuple(map(Decimal, table.get("band_mhz") or (-INF, INF)))
        edges = [(Decimal(low), Decimal(high)) for low, high in table["blocks_mhz"]]
        self.blocks = sorted(edges, key=lambda block: block[1] - block[0])
        self.patterns = [
            (pattern["channels"], read_number(pattern, "rate_factor", 0.01, 100))
            for pattern in table.get("patterns") or ()
        ]
        self.sleep = read_number(table, "sleep_mw", 0, 1e12, INF)
        self.airtime = read_number(table, "airtime", 1e-6, 1, ONE)
        if self.sleep == INF:
            require_input(self.airtime == 1, "airtime needs sleep_mw")
        else:
            require_input(self.sleep <= cost_circuits(self.draws, 1, ZERO), "bad sleep_mw")

    def cost(self, span: Decimal, emitted: Decimal, duty: Decimal) -> Decimal:
        """Return what it draws, rounded as the context does."""
        awake = cost_circuits(self.draws, 1, span) + self.draws["k_pa"] * emitted
        return awake if self.sleep == INF else self.sleep + duty * (awake - self.sleep)


def read_levels(tables: list[Table], log_decibel: Decimal) -> list[tuple[Decimal, Decimal]]:
    """Return the SNR, to within `MARGIN`, and the bit/s/Hz of each level that no other beats."""
    given = [
        (read_number(table, "snr_db", -50, 100), read_number(table, "bits_per_hz", 0, 64))
        for table in tables
    ]
    levels: list[tuple[Decimal, Decimal]] = []
    for snr_db, bits in sorted(given, key=lambda level: (level[0], -level[1])):
        if bits > (levels[-1][1] if levels else 0):
            levels.append(((snr_db * log_decibel).exp(), bits))
    return levels


class Channel:
    """A channel, with bounds on its noise floor a, on ln a, and on its rate at its limit."""

    def __init__(self, table: Table, link: "Link") -> None:
        self.index = read_number(table, "index", -1e9, 1e9)
        center_on_grid = EXACT.multiply(self.index, link.width)
        self.center = read_number(table, "center_mhz", -1e9, 1e9, center_on_grid)
        self.given_limit = read_number(table, "max_power_mw", 1e-12, 1e15, link.limit)
        gain_db = read_number(table, "gain_db", -400, 100)
        log_noise = link.log_noise
        if table.get("noise_dbm") is not None:
            log_noise = read_number(table, "noise_dbm", -300, 120) * link.log_decibel
        log_floor = log_noise - (gain_db - link.gap_db) * link.log_decibel
        self.log_floor_low = log_floor - MARGIN
        floor = log_floor.exp()
        self.floor_low = floor * (1 - MARGIN)
        self.floor_high = UP.multiply(floor, 1 + MARGIN)
        # Power beyond the cap carries nothing. A limit that is too high only weakens a bound.
        self.limit = min(self.given_limit, UP.multiply(self.floor_high, link.cap_snr_high))
        self.full_level = UP.add(self.floor_high, self.limit)  # the water level that fills it
        full_snr = UP.divide(self.limit, self.floor_low)
        self.full_rate = UP.add(UP.add(1, full_snr).ln(), MARGIN)


class Link:
    """The instance in a file's text. A rate is in nats, as a sum of ln(1 + p / a)."""

    def __init__(self, text: str) -> None:
        file = json.loads(text, object_pairs_hook=make_dict, parse_float=Decimal, parse_int=Decimal)
        require_input(file["format_version"] in (1, 2, 3, 4, 5), "this format_version is not known")
        for key in VERSION_3_KEYS.intersection(set(file).union(*file["channels"])):
            require_input(file["format_version"] >= 3, f"{key} needs format_version 3")
        self.width = read_number(file, "channel_width_mhz", 1e-6, 1e6)
        self.limit = read_number(file, "max_power_mw", 1e-12, 1e15, INF)
        radios = file["radios"] if "radios" in file else [file["radio"]]
        self.radio, *others = (read_radio(table, file) for table in radios)
        self.has_modes = "mcs" in file
        are_alike = all(other == self.radio for other in others)
        are_alike &= all(table.keys() <= LIKE_KEYS for table in radios)
        shares_levels = file.get("mcs_per") == "front-end"
        require_input(shares_levels if self.has_modes else are_alike, UNCERTIFIED)
        span_limit = self.radio["max_span_mhz"]
        # The furthest that two centres of one front end may lie apart.
        self.reach = UP.subtract(UP.multiply(span_limit, SPAN_SLACK), self.width)
        self.total_limit = read_number(file, "max_total_power_mw", 1e-12, 1e15, INF)
        if "radios" in file:
            front_ends = round(
                read_number(file, "front_ends", 1, len(radios), Decimal(len(radios)))
            )
        else:
            front_ends = round(read_number(file, "front_ends", 1, 1024))
        self.front_ends = min(front_ends, len(file["channels"]))
        self.k_pa = read_number(self.radio, "k_pa", 1e-12, 1e12)
        self.demand_mbps = read_number(file, "demand_mbps", 1e-9, 1e12)
        self.demand = self.demand_mbps / self.width * Decimal(2).ln() * (1 - MARGIN)
        self.log_decibel = Decimal(10).ln() / 10
        noise_dbm_per_hz = read_number(file, "noise_dbm_per_hz", -300, 0)
        self.log_noise = (self.width * 10**6).ln() + noise_dbm_per_hz * self.log_decibel
        self.gap_db = read_number(file, "snr_gap_db", 0, 40, ZERO)
        cap = read_number(file, "max_bits_per_hz", 0.01, 64, INF) * Decimal(2).ln()
        self.cap_low = cap * (1 - MARGIN)  # on a channel's rate
        self.cap_snr_high = UP.subtract(UP.multiply(cap.exp(), 1 + MARGIN), 1)

        self.radios = [Radio(table, file) for table in radios] if self.has_modes else []
        self.levels = read_levels(file.get("mcs", []), self.log_decibel)

        self.channels: list[Channel] = []
        for table in file["channels"]:
            if table["gain_db"] != -INF:  # a null subcarrier carries nothing
                self.channels.append(Channel(table, self))
        self.channels.sort(key=lambda channel: channel.center)
        self.by_index = {channel.index: channel for channel in self.channels}
        require_input(0 < len(self.by_index) == len(self.channels), "the indexes must all differ")
        self.most_arcs = min(100_000 * len(self.channels), 10_000_000)  # in one diagram
        require_input(len(self.channels) * self.front_ends <= self.most_arcs, "it is too large")
        least_spacing = self.width * Decimal("0.999999")
        overlap = "two channels overlap; `spanbench convert` mends rounded centres"
        for low, high in pairwise(self.channels):
            require_input(high.center - low.center >= least_spacing, overlap)


def cost_circuits(radio: dict[str, Decimal], front_ends: int, span_mhz: Decimal) -> Decimal:
    """Return the circuit power of so many front ends with so much span in all."""
    analog = radio["alpha1_mw"] + radio["beta1_mw"]
    per_mhz = 2 * (radio["alpha2_mw_per_msps"] + radio["beta2_mw_per_msps"])
    return front_ends * analog + per_mhz * span_mhz


def bound_every_cost(link: Link) -> Decimal:
    """Return more than any schedule can cost that keeps the limits and wastes no power."""
    with localcontext(UP):
        emitted = min(link.total_limit, sum(channel.limit for channel in link.channels))
        band = link.channels[-1].center - link.channels[0].center + link.width
        circuit = cost_circuits(link.radio, link.front_ends, link.front_ends * band)
        return circuit + link.k_pa * emitted + 1


def cost_schedule(link: Link, schedule: Schedule, slack: Decimal = SLACK) -> Decimal:
    """Return an upper bound on a schedule's cost. A schedule that is not feasible is refused."""
    if link.has_modes:
        slack = max(slack, TOTAL_SLACK)
    lists = [front_end.powers for front_end in schedule]
    powers: dict[Decimal, Decimal] = {}
    for own in lists:
        require(powers.keys().isdisjoint(own), "a channel has two front ends")
        powers.update(own)
    require(powers.keys() <= link.by_index.keys(), "the schedule has an unknown channel")
    require(len(lists) <= link.front_ends and all(lists), "too many or empty front ends")
    for index, power in powers.items():
        limit = link.by_index[index].given_limit
        require(0 <= power <= limit * slack, f"channel {index} breaks its limit")
    with localcontext(UP):
        emitted = sum(powers.values())
    most_emitted = link.total_limit * max(slack, TOTAL_SLACK)
    require(emitted <= min(most_emitted, Decimal("1e280")), "too much power in all")
    ends = []
    for own in lists:
        centers = [link.by_index[index].center for index in own]
        ends.append((min(centers), max(centers)))
    if link.has_modes:
        require(all(low[1] < high[0] for low, high in pairwise(sorted(ends))), "two radios overlap")
        return cost_radios(link, schedule, slack)
    rate = ZERO
    for index, power in powers.items():
        rate += min((1 + power / link.by_index[index].floor_high).ln() - MARGIN, link.cap_low)
    require(rate * slack >= link.demand, "the schedule does not carry the demand")
    with localcontext(UP):
        distances = [highest - lowest for lowest, highest in ends]
        require(max(distances) <= link.reach, "a span is over its limit")
        span = sum(distances) + len(lists) * link.width
        return cost_circuits(link.radio, len(lists), span) + link.k_pa * emitted


def cost_radios(link: Link, schedule: Schedule, slack: Decimal) -> Decimal:
    """Return an upper bound on what the radios of a link with modes draw."""
    used = {front_end.radio for front_end in schedule}
    require(len(used & set(range(len(link.radios)))) == len(schedule), "a bad or repeated radio")
    cost = ZERO
    mbps = ZERO
    for powers, place, level, duty in schedule:
        radio = link.radios[place]
        channels = [channel for channel in link.channels if channel.index in powers]
        fitting = [each for each in list_shapes(link, radio, channels) if each.channels == channels]
        require(fitting, f"radio {place} has no block or pattern for its channels")
        _, span, factor = min(fitting, key=lambda shape: (shape.span, -shape.factor))
        lit = [each for each in channels if powers[each.index] > 0 or radio.patterns]
        least = min((powers[each.index] for each in lit), default=ZERO)
        require(max(powers.values()) <= least * slack, f"radio {place} has unequal powers")
        floor = max((each.floor_high for each in lit), default=INF)
        reached = [bits for snr, bits in link.levels if snr * floor <= least * (slack - MARGIN)]
        require(level < len(reached), f"radio {place} does not reach its level")
        is_kept = duty == 1 if radio.sleep == INF else 0 < duty <= radio.airtime * slack
        require(is_kept, f"radio {place} has a bad duty")
        mbps += duty * factor * len(lit) * link.width * max(reached, default=ZERO)
        with localcontext(UP):
            emitted = sum(powers.values(), ZERO)
            require(emitted <= radio.limit * slack, f"radio {place} breaks its limit")
            cost += radio.cost(span, emitted, duty)
    require(mbps * slack >= link.demand_mbps, "the schedule does not carry the demand")
    return cost


class Shape(NamedTuple):
    """Some channels in a block. With patterns a radio powers them all, and otherwise any."""

    channels: list[Channel]
    span: Decimal
    factor: Decimal


def list_shapes(link: Link, radio: Radio, channels: list[Channel]) -> Iterator[Shape]:
    """Yield those of some channels: each pattern, or else each block. The narrowest come first."""
    half = link.width / 2
    tolerance = GRID_TOLERANCE * link.width
    for low, high in radio.blocks:
        if high - low > radio.draws["max_span_mhz"] * SPAN_SLACK:
            return
        lowest = max(low, radio.band[0]) + half - tolerance
        highest = min(high, radio.band[1]) - half + tolerance
        inside = [channel for channel in channels if lowest <= channel.center <= highest]
        if inside and not radio.patterns:
            yield Shape(inside, high - low, factor=ONE)
        on_grid = {}
        for channel in inside:
            place = round((channel.center - low - half) / link.width)
            if abs(channel.center - low - half - place * link.width) <= tolerance:
                on_grid[place] = channel
        for marks, factor in radio.patterns:
            places = [place for place, mark in enumerate(marks) if mark == "1"]
            is_as_long = abs(len(marks) * link.width - (high - low)) <= tolerance
            if is_as_long and places and on_grid.keys() >= set(places):
                yield Shape([on_grid[place] for place in places], high - low, factor=factor)


class Mode(NamedTuple):
    """No more cost and power, and no less rate, than some channels have at some level."""

    mbps: Decimal
    """At the radio's whole airtime, as `full` is."""
    full: Decimal
    idle: Decimal
    """What it draws at no duty, or `full` if it cannot sleep."""
    emitted: Decimal
    ends: tuple[Decimal, Decimal]
    """The centres between which no other radio may lie."""

    def reduced(self, price: Decimal) -> Decimal:
        """Return the least of its cost less the price of its rate, at any duty."""
        return min(self.idle, self.full - UP.multiply(price, self.mbps))


NOWHERE = (INF, Decimal("-Infinity"))
OFF = Mode(mbps=ZERO, full=ZERO, idle=ZERO, emitted=ZERO, ends=NOWHERE)


class Walk:
    """Proves that no choice of a mode for each radio carries the demand for less than a target."""

    def __init__(self, link: Link, target: Decimal) -> None:
        self.link = link
        self.target = target
        self.steps = 0
        shapes = [list(list_shapes(link, radio, link.channels)) for radio in link.radios]
        reaches = [span_of([each for shape in own for each in shape.channels]) for own in shapes]
        self.modes = []
        for place, (radio, own) in enumerate(zip(link.radios, shapes, strict=True)):
            is_contested = sum(overlap(reaches[place], other) for other in reaches) > 1
            self.modes.append([OFF, *self.undominated(self.list_modes(radio, own, is_contested))])
        unit = target / link.demand_mbps if target < INF else ZERO
        self.prices = [Decimal(factor) * unit for factor in PRICES]
        self.least = [
            [min(mode.reduced(price) for mode in own) for own in self.modes]
            for price in self.prices
        ]
        self.most_mbps = [max(mode.mbps for mode in own) for own in self.modes]

    def spend(self, steps: int) -> None:
        """Refuse a link that takes too many steps."""
        self.steps += steps
        require_input(self.steps <= MOST_STEPS, f"its modes take over {MOST_STEPS:,} steps")

    def list_modes(self, radio: Radio, shapes: list[Shape], is_contested: bool) -> Iterator[Mode]:
        """Yield one for each way to use a radio. Where no other comes near, its place is free."""
        least: dict[tuple[Any, ...], Decimal] = {}
        narrowest: dict[tuple[Channel, ...], Decimal] = {}
        for whole, span, factor in shapes:
            parts = [whole]
            if is_contested and not radio.patterns:
                parts = [whole[a:b] for a, b in combinations(range(len(whole) + 1), 2)]
            for channels in parts:
                if narrowest.setdefault(tuple(channels), span) < span:
                    continue
                ends = span_of(channels) if is_contested else NOWHERE
                for count, bits, power in self.list_powers(channels, bool(radio.patterns)):
                    key = ends, span, factor, count, bits
                    least[key] = min(power, least.get(key, INF))
        for (ends, span, factor, count, bits), power in least.items():
            emitted = count * power
            with localcontext(UP):
                mbps = radio.airtime * factor * count * bits * self.link.width
            if emitted <= radio.limit:
                full, idle = (radio.cost(span, emitted, duty) for duty in (radio.airtime, ZERO))
                yield Mode(mbps=mbps, full=full, idle=idle, emitted=emitted, ends=ends)

    def list_powers(
        self, channels: list[Channel], takes_all: bool
    ) -> Iterator[tuple[int, Decimal, Decimal]]:
        """Yield how many of some channels can share which level, and the least power for that."""
        floors = [channel.floor_low for channel in channels]
        for floor in [max(floors)] if takes_all else floors:
            limits = [each.given_limit for each in channels if each.floor_low <= floor]
            for snr, bits in self.link.levels:
                self.spend(len(channels))
                power = snr * (1 - MARGIN) * floor
                most = sum(power <= limit for limit in limits)
                for count in range(len(channels) if takes_all else 1, most + 1):
                    yield count, bits, power

    def undominated(self, modes: Iterator[Mode]) -> list[Mode]:
        """Return the modes without those that another of the radio's beats in every way."""
        minds_power = self.link.total_limit < INF
        kept: list[Mode] = []
        for mode in sorted(modes, key=lambda each: (-each.mbps, each.full)):
            self.spend(len(kept) // 10)
            if not any(
                rival.full <= mode.full
                and (rival.emitted <= mode.emitted or not minds_power)
                and mode.ends[0] <= rival.ends[0]
                and rival.ends[1] <= mode.ends[1]
                for rival in reversed(kept)
            ):
                kept.append(mode)
        return kept

    def close(self, picks: list[Mode]) -> None:
        """Refuse the proof unless all that begins with some modes is ruled out."""
        self.spend(len(self.prices))
        on = [mode for mode in picks if mode is not OFF]
        left = self.link.front_ends - len(on)
        with localcontext(UP):
            later = sorted(self.most_mbps[len(picks) :], reverse=True)[: max(left, 0)]
            most_mbps = sum(mode.mbps for mode in on) + sum(later)
        if left < 0 or most_mbps < self.link.demand_mbps:
            return
        if sum(mode.emitted for mode in on) > self.link.total_limit:
            return
        if any(overlap(on[-1].ends, other.ends) for other in on[:-1]):
            return
        for price, least in zip(self.prices, self.least, strict=True):
            if self.bound(on, price) + sum(sorted(least[len(picks) :])[:left]) >= self.target:
                return
        if len(picks) == len(self.modes):
            slopes = [(mode.full - mode.idle) / mode.mbps for mode in on]
            is_closed = any(self.bound(on, slope) >= self.target for slope in slopes)
            require(is_closed, "a choice of modes costs less than the claim")
            return
        for mode in self.modes[len(picks)]:
            self.close([*picks, mode])

    def bound(self, picks: list[Mode], price: Decimal) -> Decimal:
        """Return a lower bound on what some modes cost if they carry the demand."""
        return price * self.link.demand_mbps + sum(mode.reduced(price) for mode in picks)


def span_of(channels: list[Channel]) -> tuple[Decimal, Decimal]:
    """Return the lowest and the highest centre of some channels."""
    centers = [channel.center for channel in channels]
    return (min(centers), max(centers)) if centers else NOWHERE


def overlap(one: tuple[Decimal, Decimal], other: tuple[Decimal, Decimal]) -> bool:
    """Return whether two ranges of centres meet."""
    return max(one[0], other[0]) <= min(one[1], other[1])


class Case(NamedTuple):
    """A set of paths. Channel m has the edges 2m and 2m + 1, and a path is its intervals' edges."""

    rows: list[tuple[int, int, list[int]]]
    """By rising edge: the edge, what it adds to a state, and the states that may take it."""
    ends: set[int]
    """The states in which a path may end. It starts in state 0."""
    fewest: int
    most: int
    """Only the paths that cover from `fewest` to `most` channels count."""


def make_first_case(link: Link) -> Case:
    """Return the case that holds every path."""
    last_rank = 2 * link.front_ends
    even_ranks = list(range(0, last_rank, 2))
    odd_ranks = list(range(1, last_rank, 2))
    rows = []
    for position in range(len(link.channels)):
        rows.append((2 * position, 1, even_ranks))
        rows.append((2 * position + 1, 1, odd_ranks))
    ends = set(range(2, last_rank + 1, 2))
    return Case(rows, ends, fewest=0, most=len(link.channels))


def sum_worths(link: Link, level: Decimal, weight: Decimal, bonus: Decimal) -> list[Decimal]:
    """Return for each position an upper bound on the worth of all the channels below it."""
    with localcontext(UP):
        per_mw = weight * link.k_pa
        log_level = level.ln() + MARGIN
        sums = [ZERO]
        for channel in link.channels:
            worth = ZERO  # the most of level * rate - power
            if level >= channel.full_level:
                worth = level * channel.full_rate - channel.limit
            elif level > channel.floor_low:
                worth = level * (log_level - channel.log_floor_low) + channel.floor_high - level
            sums.append(sums[-1] + per_mw * worth + bonus)
    return sums


def price_edges(
    link: Link, case: Case, level: Decimal, weight: Decimal = Decimal(1), bonus: Decimal = ZERO
) -> tuple[Decimal, Prices]:
    """Return a constant and each edge's price, whose sum over a path is at most the path's cost."""
    require(level > 0 and weight >= 1, "a level must be positive, and a weight at least 1")
    channel_count = case.fewest if bonus > 0 else case.most
    constant = weight * link.k_pa * level * link.demand + bonus * channel_count
    if weight > 1:  # the total limit may be infinite, and 0 times that is undefined
        with localcontext(UP):
            refund = (weight - 1) * link.k_pa * link.total_limit
        constant -= refund
    worth_below = sum_worths(link, level, weight, bonus)
    opening = cost_circuits(link.radio, 1, link.width)
    per_mhz = cost_circuits(link.radio, 0, Decimal(1))
    prices = {}
    for edge, _, _ in case.rows:
        position = edge // 2
        center = link.channels[position].center
        if edge % 2 == 0:
            prices[edge] = opening + per_mhz * -center + worth_below[position]
        else:
            prices[edge] = per_mhz * center - worth_below[position + 1]
    return constant, prices


class Sweep:
    """The least price of each state so far, as the edges are passed in one direction."""

    def __init__(self, link: Link, starts: set[int], price: Decimal) -> None:
        self.link = link
        self.closed = dict.fromkeys(starts, price)
        # An odd state is inside an interval. Each way into it has a price and a first centre.
        self.opened: defaultdict[int, deque[tuple[Decimal, Decimal]]] = defaultdict(deque)

    def find_price(self, state: int, edge: int) -> Decimal:
        """Return the least price of a way into a state that can take an edge within the span."""
        if state % 2 == 0:
            return self.closed.get(state, INF)
        ways = self.opened[state]
        center = self.link.channels[edge // 2].center
        while ways:
            price, first_center = ways[0]
            if max(center - first_center, first_center - center) <= self.link.reach:
                return price
            ways.popleft()
        return INF

    def add_way(self, state: int, edge: int, price: Decimal) -> None:
        """Note a way into a state. In an interval it displaces dearer ways, which lapse sooner."""
        if state % 2 == 0:
            self.closed[state] = min(price, self.closed.get(state, INF))
            return
        ways = self.opened[state]
        while ways and ways[-1][0] >= price:
            ways.pop()
        ways.append((price, self.link.channels[edge // 2].center))


def sweep_backward(link: Link, case: Case, prices: Prices) -> tuple[Decimal, list[list[Decimal]]]:
    """Return the least price of a path, and for each arc the least price from there on."""
    sweep = Sweep(link, case.ends, ZERO)
    onwards_by_row = []
    for edge, step, states in reversed(case.rows):
        onwards = [prices[edge] + sweep.find_price(state + step, edge) for state in states]
        for state, onward in zip(states, onwards, strict=True):
            sweep.add_way(state, edge, onward)
        onwards_by_row.append(onwards)
    return sweep.find_price(0, 0), onwards_by_row[::-1]


def prune_case(link: Link, case: Case, numbers: list[Decimal], target: Decimal) -> Case:
    """Return a case without the arcs and ends whose paths all reach the target.

    The numbers are a line's multipliers. In a `refine` a key follows, which splits the states.
    """
    constant, prices = price_edges(link, case, *numbers[:3])
    key = numbers[3:]
    key_steps = compute_key_steps(link, key) if key else []
    _, onwards_by_row = sweep_backward(link, case, prices)
    sweep = Sweep(link, {0}, constant)
    reached = defaultdict(set, {0: {0}})  # the states of each rank
    rows = []
    arcs = 0
    for (edge, step, old_states), onwards in zip(case.rows, onwards_by_row, strict=True):
        if key:
            step = key_steps[edge]
        kept = []
        for old_state, onward in zip(old_states, onwards, strict=True):
            states = reached[old_state] if key else [old_state]
            for state in states:
                so_far = sweep.find_price(state, edge)
                if so_far < INF and onward < INF and so_far + onward < target:
                    next_state = state + step
                    sweep.add_way(next_state, edge, so_far + prices[edge])
                    reached[next_state % RANKS].add(next_state)
                    kept.append(state)
        arcs += len(kept)
        require_input(arcs + 20 * len(sweep.opened) <= link.most_arcs, "the diagram is too large")
        if kept:
            rows.append((edge, step, kept))
    ends = case.ends
    if key:
        ends = {state for rank in case.ends for state in reached[rank]}
    ends = {end for end in ends if sweep.find_price(end, 0) < target}
    return case._replace(rows=rows, ends=ends)


def compute_key_steps(link: Link, key: list[Decimal]) -> list[int]:
    """Return what each edge adds to a refined state. Any key would be sound, so floats will do."""
    factors = [float(factor) for factor in key]
    require_input(all(0 <= factor < 1e60 for factor in factors), "a key is out of range")
    per_mhz, per_front_end, per_channel, per_limit_mw = factors
    lowest_center = float(link.channels[0].center)
    steps = []
    below = 0
    for channel in link.channels:
        place = round(per_mhz * (float(channel.center) - lowest_center))
        steps.append(1 - RANKS * (place + below))
        limit = float(channel.limit) if channel.limit < INF else 1e15
        below += round(per_channel) + round(per_limit_mw * limit)
        steps.append(1 + RANKS * (place + below + round(per_front_end)))
    return steps


def split_case(case: Case, words: list[str]) -> tuple[Case, Case]:
    """Return the paths of a case whose quantity is at most a cut, and then the other paths."""
    quantity = words[0]
    cut = int(words[-1])
    if quantity == "edge":
        return split_by_edge(case, int(words[1]), cut)
    if quantity == "channels":
        at_most = case._replace(most=min(case.most, cut))
        above = case._replace(fewest=max(case.fewest, cut + 1))
        return at_most, above
    if quantity == "key":
        low_ends = {end for end in case.ends if end // RANKS <= cut}
    else:
        low_ends = {end for end in case.ends if end % RANKS // 2 <= cut}
    return case._replace(ends=low_ends), case._replace(ends=case.ends - low_ends)


def split_by_edge(case: Case, rank: int, cut: int) -> tuple[Case, Case]:
    """Return the paths that have an edge of this rank at most at the cut, and then the others."""
    require_input(rank >= 0, "a rank is negative")
    low_rows = []
    high_rows = []
    for edge, step, states in case.rows:
        low_states = states
        high_states = states
        if edge > cut:
            low_states = [state for state in states if state % RANKS > rank]
        else:
            high_states = [state for state in states if state % RANKS < rank]
        if low_states:
            low_rows.append((edge, step, low_states))
        if high_states:
            high_rows.append((edge, step, high_states))
    low_ends = {end for end in case.ends if end % RANKS > rank}
    return case._replace(rows=low_rows, ends=low_ends), case._replace(rows=high_rows)


def check_proof(link: Link, target: Decimal, steps: Lines) -> None:
    """Refuse the steps unless they show that no schedule costs less than the target."""
    cases = [make_first_case(link)]
    sizes = [0]  # the arcs held by each case and those below it
    for place, (rule, *words) in enumerate(steps, 1):
        require(cases, "there are steps after the proof has ended")
        case = cases.pop()
        if rule == "split":
            named, other = split_case(case, words)
            if words[-2] == ">":
                named, other = other, named
            cases += [other, named]
            arcs = sum(10 + len(states) for _, _, states in other.rows)
            sizes.append(sizes[-1] + arcs + 8 * len(case.ends))
            fits = sizes[-1] <= 4 * link.most_arcs and len(cases) < 5_000
            require_input(fits, "it is split too deeply")
        elif rule == "close":
            constant, prices = price_edges(link, case, *map(Decimal, words))
            least = sweep_backward(link, case, prices)[0]
            require(least == INF or constant + least >= target, f"step {place} does not close")
            sizes.pop()
        else:
            has_no_key = all(step == 1 for _, step, _ in case.rows)
            is_allowed = rule == "fix" or (rule == "refine" and has_no_key)
            require(is_allowed, f"step {place} is misplaced")
            cases.append(prune_case(link, case, list(map(Decimal, words)), target))
    require(not cases, "the steps end before every case is closed")


def check_modes(link: Link, target: Decimal, lines: Lines) -> None:
    """Refuse the proof unless no schedule of a link with modes costs less than the target."""
    require(next(lines, None) is None, "a link with modes takes no steps")
    Walk(link, target).close([])


def read_lines(path: Path, most_bytes: int) -> Lines:
    """Yield the words of each line of a certificate after its first."""
    size = path.stat().st_size
    require_input(size <= most_bytes, f"the certificate is over {most_bytes:,} bytes")
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        is_ours = re.fullmatch("spanbench-certificate [12]", file.readline(100).strip())
        require_input(is_ours, "this is not a spanbench certificate of format 1 or 2")
        place = 1
        while line := file.readline(1_000):
            place += 1
            text = line.strip()
            if text:
                is_well_formed = len(line) < 999 and LINE.fullmatch(text)
                require_input(is_well_formed, f"line {place} is malformed")
                yield text.split()


def read_claim(lines: Lines) -> tuple[Schedule, Decimal | None]:
    """Return the schedule and the bound that is claimed, which is None for `infeasible`."""
    schedule: Schedule = []
    for rule, *words in lines:
        if rule == "infeasible":
            return schedule, None
        if rule == "lower-bound":
            return schedule, Decimal(words[0])
        if rule == "front-end" and words:
            radio, level, duty = int(words[0]), int(words[1]), Decimal(words[2])
            schedule.append(FrontEnd({}, radio=radio, level=level, duty=duty))
        elif rule == "front-end":
            schedule.append(FrontEnd({}))
        else:
            require_input(rule == "emit" and schedule, f"{rule} comes too early")
            index, power = map(Decimal, words)
            require_input(index not in schedule[-1].powers, "a channel is given twice")
            schedule[-1].powers[index] = power
    raise RefusalError(ONE_CLAIM, BAD_INPUT)


def verify(instance_text: str, certificate: Path) -> dict[str, Any]:
    """Return the bounds that a certificate proves for the instance in a file's text."""
    most_bytes = 2**23 + len(instance_text)
    # This first pass refuses a malformed certificate before any arithmetic.
    claim_count = sum(words[0] in CLAIMS for words in read_lines(certificate, most_bytes))
    require_input(claim_count == 1, ONE_CLAIM)
    with localcontext(DOWN):
        try:
            link = Link(instance_text)
        except (ValueError, KeyError, TypeError, AttributeError, ArithmeticError, RecursionError):
            raise RefusalError("the instance file is malformed", BAD_INPUT) from None
        lines = read_lines(certificate, most_bytes)
        schedule, claimed_bound = read_claim(lines)
        prove = check_modes if link.has_modes else check_proof
        if claimed_bound is None:
            target = INF if link.has_modes else bound_every_cost(link)
            require(
                link.has_modes or target < INF, "a channel without a limit can carry any demand"
            )
            prove(link, target, lines)
            return {"lower_bound_mw": None, "upper_bound_mw": None, "infeasible": True}
        upper = cost_schedule(link, schedule)
        lower = min(max(claimed_bound, ZERO), upper)
        prove(link, lower, lines)
        lower_mw = math.nextafter(float(lower), 0)
        upper_mw = math.nextafter(float(upper), math.inf)
    return {"lower_bound_mw": lower_mw, "upper_bound_mw": upper_mw, "infeasible": False}


def verify_files(instance: Path, certificate: Path) -> dict[str, Any]:
    """Return the bounds that a certificate proves for an instance file."""
    try:
        require_input(instance.stat().st_size <= 2**28, "the instance file is over 256 MiB")
        content = instance.read_bytes()
        text = content.decode(json.detect_encoding(content), "replace")
        return verify(text, certificate)
    except OSError as error:
        reason = f"{error.filename} cannot be read: {error.strerror}"
        raise RefusalError(reason, BAD_INPUT) from None


def main(arguments: list[str]) -> int:
    """Return the exit code, after checking one pair of files or a folder of them."""
    is_folder = len(arguments) == 1
    pairs = []
    if is_folder:
        for instance in sorted(Path(arguments[0]).glob("*.json")):
            pairs.append((instance, instance.with_suffix(".cert")))
    elif len(arguments) == 2:
        pairs.append((Path(arguments[0]), Path(arguments[1])))
    if not pairs:
        print(__doc__, file=sys.stderr)
        return BAD_INPUT
    worst_code = 0
    for instance, certificate in pairs:
        name = {"instance": instance.name} if is_folder else {}
        try:
            print(json.dumps(name | verify_files(instance, certificate)))
        except RefusalError as refusal:
            reason, code = refusal.args
            print(f"{certificate}: not proved: {reason}", file=sys.stderr)
            worst_code = max(worst_code, code)
    return worst_code


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
