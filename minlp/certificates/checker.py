"""Checks a spanbench certificate of format 1. It needs Python 3.11 and nothing else.

    python -I -S verify.py INSTANCE.json CERTIFICATE    prints the bounds that are proved
    python -I -S verify.py FOLDER                       checks each NAME.json with its NAME.cert

It exits with 0 if all is proved, 1 if not, and 2 for bad input. spanbench's docs/certificates.md
says why each rule is sound. Arithmetic is decimal and rounds DOWN, except where it says UP.
"""

import json
import math
import re
import sys
from collections import defaultdict, deque
from collections.abc import Iterator
from decimal import MAX_PREC, ROUND_CEILING, ROUND_FLOOR, Context, Decimal, localcontext
from pathlib import Path
from typing import Any, NamedTuple

DOWN = Context(prec=40, rounding=ROUND_FLOOR)
UP = Context(prec=40, rounding=ROUND_CEILING)
INF = Decimal("Infinity")
MARGIN = Decimal("1e-34")  # more than the error of a logarithm below 10,000, taken to 40 digits
SPAN_SLACK = 1 + Decimal("1e-9")
TOTAL_SLACK = 1 + Decimal("2e-10")  # this and the next only for the schedule that is shown
SLACK = 1 + Decimal("1e-12")
RANKS = 4096  # a state is RANKS * key + rank
NUMBER = r"-?\d{1,40}(\.\d{1,40})?(e[-+]?[0-2]?\d?\d)?"
WHOLE = r"-?\d{1,15}"
LINE = re.compile(
    rf"(?a)front-end|emit {WHOLE} {NUMBER}|lower-bound {NUMBER}|infeasible|refine( {NUMBER}){{7}}"
    rf"|(fix|close)( {NUMBER}){{1,3}}|split (front-ends|key|channels|edge {WHOLE}) (<=|>) {WHOLE}"
)
DEFAULTS = [Decimal(1), Decimal(0)]  # of the weight and the bonus
CLAIMS = ("lower-bound", "infeasible")
RADIO = {"alpha1_mw", "alpha2_mw_per_msps", "beta1_mw", "beta2_mw_per_msps", "k_pa"}
FILE = {"format_version", "name", "demand_mbps", "front_ends", "channel_width_mhz", "radio"}
FILE |= {"noise_dbm_per_hz", "max_power_mw", "max_span_mhz", "max_total_power_mw", "channels"}
TABLES = [FILE, RADIO, {"index", "center_mhz", "gain_db", "max_power_mw"}]  # the keys of each kind
Prices = dict[int, Decimal]  # by edge


class RefusalError(Exception):
    """Nothing is proved. Its arguments are the reason, and the exit code."""


def require(condition: object, reason: str, code: int = 1) -> None:
    """Refuse unless a condition holds."""
    if not condition:
        raise RefusalError(reason, code)


def number(table: dict[str, Any], key: str, low: float, high: float, default: Any = None) -> Any:
    """A number of the instance, exactly as it is written."""
    value = table.get(key)
    if value is None and default is not None:
        return default
    require(isinstance(value, Decimal) and low <= float(value) <= high, f"bad {key}", 2)
    return value


class Channel:
    """A channel, with bounds on its noise floor a, on ln a, and on its rate at its limit."""

    def __init__(self, given: dict[str, Any], link: "Link") -> None:
        self.index = number(given, "index", -1e9, 1e9)
        on_grid = Context(prec=MAX_PREC).multiply(self.index, link.width)  # exact
        self.center = number(given, "center_mhz", -1e9, 1e9, on_grid)
        self.limit = number(given, "max_power_mw", 1e-12, 1e15, link.limit)
        log_floor = link.log_noise - number(given, "gain_db", -400, 100) * link.log_decibel
        self.log_floor_low = log_floor - MARGIN
        floor = log_floor.exp()
        self.floor_low = floor * (1 - MARGIN)
        self.floor_high = UP.multiply(floor, 1 + MARGIN)
        self.full_from = UP.add(self.floor_high, self.limit)  # the water level that fills it
        self.full_rate = UP.add(UP.add(1, UP.divide(self.limit, self.floor_low)).ln(), MARGIN)


class Link:
    """The instance in a file's text. A rate is in nats, as a sum of ln(1 + p / a)."""

    def __init__(self, text: str) -> None:
        exactly: dict[str, Any] = {"parse_float": Decimal, "parse_int": Decimal}
        file = json.loads(text, object_pairs_hook=self._table, **exactly)
        require(file["format_version"] in (1, 2), "this format_version is not known", 2)
        self.width = number(file, "channel_width_mhz", 1e-6, 1e6)
        self.limit = number(file, "max_power_mw", 1e-12, 1e15, INF)
        self.span_limit = number(file, "max_span_mhz", 1e-6, 1e12, INF)
        self.total_limit = number(file, "max_total_power_mw", 1e-12, 1e15, INF)
        self.front_ends = min(round(number(file, "front_ends", 1, 1024)), len(file["channels"]))
        self.radio = {key: number(file["radio"], key, 0, 1e12) for key in RADIO}
        self.k_pa = number(file["radio"], "k_pa", 1e-12, 1e12)
        demand = number(file, "demand_mbps", 1e-9, 1e12) / self.width * Decimal(2).ln()
        self.demand = demand * (1 - MARGIN)
        self.log_decibel = Decimal(10).ln() / 10
        noise = number(file, "noise_dbm_per_hz", -300, 0)
        self.log_noise = (self.width * 10**6).ln() + noise * self.log_decibel
        channels = (Channel(each, self) for each in file["channels"] if each["gain_db"] != -INF)
        self.channels = sorted(channels, key=lambda channel: channel.center)
        self.by_index = {channel.index: channel for channel in self.channels}
        require(0 < len(self.by_index) == len(self.channels), "the indexes must all differ", 2)
        self.room = min(100_000 * len(self.channels), 10_000_000)  # for a diagram, in arcs
        require(len(self.channels) * self.front_ends <= self.room, "it is too large", 2)
        for low, high in zip(self.channels, self.channels[1:], strict=False):
            is_apart = high.center - low.center >= self.width * Decimal("0.999999")
            require(is_apart, "two channels overlap; `spanbench convert` mends rounded centres", 2)
        self.widest = UP.subtract(UP.multiply(self.span_limit, SPAN_SLACK), self.width)

    @staticmethod
    def _table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        is_known = any(dict(pairs).keys() <= keys for keys in TABLES)
        require(is_known and len(dict(pairs)) == len(pairs), "a bad or repeated key", 2)
        return dict(pairs)

    def circuit(self, front_ends: int, span_mhz: Decimal) -> Decimal:
        """What so many front ends draw with so much span in all."""
        analog = self.radio["alpha1_mw"] + self.radio["beta1_mw"]
        per_mhz = 2 * (self.radio["alpha2_mw_per_msps"] + self.radio["beta2_mw_per_msps"])
        return Decimal(front_ends * analog + per_mhz * span_mhz)

    def dearest(self) -> Decimal:
        """More than any schedule within the limits can cost."""
        with localcontext(UP):
            emitted = min(self.total_limit, sum(channel.limit for channel in self.channels))
            band = self.channels[-1].center - self.channels[0].center + self.width
            circuit = self.circuit(self.front_ends, self.front_ends * band)
            return Decimal(circuit + self.k_pa * emitted + 1)


def cost_of(link: Link, schedule: list[dict[Decimal, Decimal]]) -> Decimal:
    """Check a schedule, which has a power by index for each front end, and bound its cost."""
    powers = {index: mw for front_end in schedule for index, mw in front_end.items()}
    require(len(powers) == sum(map(len, schedule)), "a channel has two front ends")
    require(powers.keys() <= link.by_index.keys(), "the schedule has an unknown channel")
    require(len(schedule) <= link.front_ends and all(schedule), "too many or empty front ends")
    rate = Decimal(0)
    for index, mw in powers.items():
        require(0 <= mw <= link.by_index[index].limit * SLACK, f"channel {index} breaks its limit")
        rate += (1 + mw / link.by_index[index].floor_high).ln() - MARGIN
    require(rate * SLACK >= link.demand, "the schedule does not carry the demand")
    with localcontext(UP):
        emitted = sum(powers.values())
        require(emitted <= min(link.total_limit * TOTAL_SLACK, 10**280), "too much power in all")
        span = Decimal(0)
        for front_end in schedule:
            centers = [link.by_index[index].center for index in front_end]
            require(max(centers) - min(centers) <= link.widest, "a span is over its limit")
            span += max(centers) - min(centers) + link.width
        return Decimal(link.circuit(len(schedule), span) + link.k_pa * emitted)


class Case(NamedTuple):
    """A set of paths. Channel m has the edges 2m and 2m + 1, and a path is its intervals' edges."""

    rows: list[tuple[int, int, list[int]]]
    """By rising edge: the edge, what it adds to a state, and the states that may take it."""
    ends: set[int]
    """The states in which a path may end. It starts in state 0."""
    fewest: int
    most: int
    """Only the paths that cover from `fewest` to `most` channels count."""


def prices(link: Link, case: Case, multipliers: list[Decimal]) -> tuple[Decimal, Prices]:
    """A constant and a price for each edge, whose sum over a path is at most the path's cost."""
    level, weight, bonus = multipliers + DEFAULTS[len(multipliers) - 1 :]
    require(level > 0 and weight >= 1, "a level must be positive, and a weight at least 1")
    constant = weight * link.k_pa * level * link.demand
    constant += bonus * (case.fewest if bonus > 0 else case.most)
    with localcontext(UP):
        refund = 0 if weight == 1 else (weight - 1) * link.k_pa * link.total_limit
        per_mw = weight * link.k_pa
        log_level = level.ln() + MARGIN
        worths = [Decimal(0)]  # of the channels below each position, together
        for channel in link.channels:
            worth = Decimal(0)
            if level >= channel.full_from:
                worth = level * channel.full_rate - channel.limit
            elif level > channel.floor_low:
                worth = level * (log_level - channel.log_floor_low) + channel.floor_high - level
            worths.append(worths[-1] + per_mw * worth + bonus)
    opening = link.circuit(1, link.width)
    per_mhz = link.circuit(0, Decimal(1))
    price = {}
    for edge, _, _ in case.rows:
        center = link.channels[edge // 2].center
        if edge % 2 == 0:
            price[edge] = opening + per_mhz * -center + worths[edge // 2]
        else:
            price[edge] = per_mhz * center - worths[edge // 2 + 1]
    return constant - refund, price


class Sweep:
    """The least price of each state so far, as the edges are passed in one direction."""

    def __init__(self, link: Link, starts: set[int], price: Decimal) -> None:
        self.link = link
        self.closed = dict.fromkeys(starts, price)
        self.opened: defaultdict[int, deque[tuple[Decimal, Decimal]]] = defaultdict(deque)

    def least(self, state: int, edge: int) -> Decimal:
        """The cheapest way into a state from which an edge can be taken."""
        if state % 2 == 0:
            return self.closed.get(state, INF)
        ways = self.opened[state]
        center = self.link.channels[edge // 2].center
        while ways and max(center - ways[0][1], ways[0][1] - center) > self.link.widest:
            ways.popleft()
        return ways[0][0] if ways else INF

    def enter(self, state: int, edge: int, price: Decimal) -> None:
        """Note a way into a state. In an interval it displaces dearer ways, which lapse sooner."""
        if state % 2 == 0:
            self.closed[state] = min(price, self.closed.get(state, INF))
            return
        ways = self.opened[state]
        while ways and ways[-1][0] >= price:
            ways.pop()
        ways.append((price, self.link.channels[edge // 2].center))


def backward(link: Link, case: Case, price: Prices) -> tuple[Decimal, list[list[Decimal]]]:
    """The least price of a path, and for each arc the least price from there on."""
    sweep = Sweep(link, case.ends, Decimal(0))
    onwards = []
    for edge, step, states in reversed(case.rows):
        onwards.append([price[edge] + sweep.least(state + step, edge) for state in states])
        for state, onward in zip(states, onwards[-1], strict=True):
            sweep.enter(state, edge, onward)
    return sweep.least(0, 0), onwards[::-1]


def pruned(link: Link, case: Case, numbers: list[Decimal], target: Decimal) -> Case:
    """A case without the arcs and ends whose paths all reach the target; with a key, refined."""
    constant, price = prices(link, case, numbers[:3])
    steps = key_steps(link, list(map(float, numbers[3:]))) if numbers[3:] else None
    sweep = Sweep(link, {0}, constant)
    reached = defaultdict(set, {0: {0}})  # the states of each rank
    rows = []
    size = 0
    _, all_onwards = backward(link, case, price)
    for (edge, step, states), onwards in zip(case.rows, all_onwards, strict=True):
        step = steps[edge] if steps else step
        kept = []
        for old_state, onward in zip(states, onwards, strict=True):
            for state in reached[old_state] if steps else [old_state]:
                so_far = sweep.least(state, edge)
                if so_far < INF and onward < INF and so_far + onward < target:
                    sweep.enter(state + step, edge, so_far + price[edge])
                    reached[(state + step) % RANKS].add(state + step)
                    kept.append(state)
        size += len(kept)
        require(size + 20 * len(sweep.opened) <= link.room, "the diagram is too large", 2)
        rows += [(edge, step, kept)] if kept else []
    ends = {state for rank in case.ends for state in reached[rank]} if steps else case.ends
    return case._replace(rows=rows, ends={end for end in ends if sweep.least(end, 0) < target})


def key_steps(link: Link, key: list[float]) -> list[int]:
    """What each edge adds to a refined state. Any key would be sound, so floats will do."""
    per_mhz, per_front_end, per_channel, per_limit_mw = key
    require(all(0 <= factor < 1e30 for factor in key), "a key is out of range", 2)
    steps = []
    below = 0
    for channel in link.channels:
        place = round(per_mhz * (float(channel.center) - float(link.channels[0].center)))
        steps.append(1 - RANKS * (place + below))
        below += round(per_channel) + round(per_limit_mw * min(float(channel.limit), 1e15))
        steps.append(1 + RANKS * (place + below + round(per_front_end)))
    return steps


def side(case: Case, words: list[str], is_at_most: bool) -> Case:
    """The paths of a case for which something is at most a number, or those for which it is not."""
    kind = words[0]
    cut = int(words[-1])
    if kind == "channels":
        if is_at_most:
            return case._replace(most=min(case.most, cut))
        return case._replace(fewest=max(case.fewest, cut + 1))
    if kind != "edge":
        values = {end: end // RANKS if kind == "key" else end % RANKS // 2 for end in case.ends}
        return case._replace(ends={end for end in values if (values[end] <= cut) == is_at_most})
    rank = int(words[1])
    require(rank >= 0, "a rank is negative", 2)
    rows = []
    for edge, step, states in case.rows:
        if is_at_most and edge > cut:
            states = [state for state in states if state % RANKS > rank]
        elif not is_at_most and edge <= cut:
            states = [state for state in states if state % RANKS < rank]
        rows += [(edge, step, states)] if states else []
    ends = {end for end in case.ends if end % RANKS > rank or not is_at_most}
    return case._replace(rows=rows, ends=ends)


def prove(link: Link, target: Decimal, steps: Iterator[list[str]]) -> None:
    """Follow some steps, which must show that no schedule costs less than the target."""
    states = [list(range(parity, 2 * link.front_ends, 2)) for parity in (0, 1)]
    rows = [(edge, 1, states[edge % 2]) for edge in range(2 * len(link.channels))]
    cases = [Case(rows, set(range(2, 2 * link.front_ends + 1, 2)), 0, len(link.channels))]
    sizes = [0]  # the arcs held by each case and those below it
    for place, (rule, *words) in enumerate(steps, 1):
        require(cases, "there are steps after the proof has ended")
        case = cases.pop()
        if rule == "split":
            cases += [side(case, words, words[-2] == ">"), side(case, words, words[-2] == "<=")]
            arcs = sum(10 + len(states) for _, _, states in cases[-2].rows)
            sizes.append(sizes[-1] + arcs + 8 * len(case.ends))
            require(sizes[-1] <= 4 * link.room and len(cases) < 5_000, "it is split too deeply", 2)
        elif rule == "close":
            constant, price = prices(link, case, list(map(Decimal, words)))
            least = backward(link, case, price)[0]
            require(least == INF or constant + least >= target, f"step {place} does not close")
            sizes.pop()
        else:
            is_plain = all(step == 1 for _, step, _ in case.rows)
            require(rule == "fix" or (rule == "refine" and is_plain), f"step {place} is misplaced")
            cases.append(pruned(link, case, list(map(Decimal, words)), target))
    require(not cases, "the steps end before every case is closed")


def lines_of(path: Path, most_bytes: int) -> Iterator[list[str]]:
    """The words of each line of a certificate after its first."""
    require(path.stat().st_size <= most_bytes, f"the certificate is over {most_bytes:,} bytes", 2)
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        is_ours = file.readline(100).strip() == "spanbench-certificate 1"
        require(is_ours, "this is not a spanbench certificate of format 1", 2)
        for place, line in enumerate(iter(lambda: file.readline(1_000), ""), 2):
            if text := line.strip():
                require(len(line) < 999 and LINE.fullmatch(text), f"line {place} is malformed", 2)
                yield text.split()


def verify(instance_text: str, certificate: Path) -> dict[str, Any]:
    """The bounds that a certificate proves for the instance in a file's text."""
    most_bytes = 2**23 + len(instance_text)
    kinds = [words[0] for words in lines_of(certificate, most_bytes) if words[0] in CLAIMS]
    require(len(kinds) == 1, "a certificate has one line that says lower-bound or infeasible", 2)
    with localcontext(DOWN):
        try:
            link = Link(instance_text)
        except (ValueError, KeyError, TypeError, AttributeError, ArithmeticError, RecursionError):
            raise RefusalError("the instance file is malformed", 2) from None
        lines = lines_of(certificate, most_bytes)
        schedule: list[dict[Decimal, Decimal]] = []
        for rule, *words in lines:
            if rule in CLAIMS:
                break
            if rule == "front-end":
                schedule.append({})
            else:
                require(rule == "emit" and schedule, f"{rule} comes too early", 2)
                require(Decimal(words[0]) not in schedule[-1], "a channel is given twice", 2)
                schedule[-1][Decimal(words[0])] = Decimal(words[1])
        if rule == "infeasible":
            require(link.dearest() < INF, "a channel without a limit can carry any demand")
            prove(link, link.dearest(), lines)
            return {"lower_bound_mw": None, "upper_bound_mw": None, "infeasible": True}
        upper = cost_of(link, schedule)
        lower = min(max(Decimal(words[0]), Decimal(0)), upper)
        prove(link, lower, lines)
    lower_mw = math.nextafter(float(lower), 0)
    upper_mw = math.nextafter(float(upper), math.inf)
    return {"lower_bound_mw": lower_mw, "upper_bound_mw": upper_mw, "infeasible": False}


def verify_files(instance: Path, certificate: Path) -> dict[str, Any]:
    """As `verify`, for an instance file."""
    try:
        require(instance.stat().st_size <= 2**28, "the instance file is over 256 MiB", 2)
        content = instance.read_bytes()
        return verify(content.decode(json.detect_encoding(content), "replace"), certificate)
    except OSError as error:
        raise RefusalError(f"{error.filename} cannot be read: {error.strerror}", 2) from None


def main(arguments: list[str]) -> int:
    """Check one pair of files or a folder of them, and return the exit code."""
    paths = list(map(Path, arguments))
    pairs = [(paths[0], paths[1])] if len(paths) == 2 else []
    if len(paths) == 1:
        pairs = [(path, path.with_suffix(".cert")) for path in sorted(paths[0].glob("*.json"))]
    if not pairs:
        print(__doc__, file=sys.stderr)
        return 2
    code = 0
    for instance, certificate in pairs:
        name = {"instance": instance.name} if len(paths) == 1 else {}
        try:
            print(json.dumps(name | verify_files(instance, certificate)))
        except RefusalError as refusal:
            print(f"{certificate}: not proved: {refusal.args[0]}", file=sys.stderr)
            code = max(code, refusal.args[1])
    return code


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
