"""Chooses a mode for each radio, and its duty: a depth-first walk under Lagrangian bounds.

Given the modes, a radio's cost is linear in its rate, so the cheapest bits go first. At most one
radio in use then stays below its airtime.

Once rate has a price, each mode has a reduced cost of its own: the lower of those at no duty and at
its airtime. Those of the modes chosen, the least of each later radio, and the price of the demand
add up to a lower bound at any price. A branch is dropped once that reaches the incumbent.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Flags, Floats, Ints, Packed, clock, fill, kernel, leaf, pack, unpack
from instances.modes.listing import Modes, write_out
from instances.numerics import GAP, LIMIT_SLACK, Choices

_SLICE = 3_000_000  # modes tried between looks at the clock
_BISECTIONS = 6
_WIDEST_RATIO = 100.0  # of the best price to the least that any rate costs
_FACTORS = (1.0, 0.0, 1.6, 0.6, 1e6)  # of the best price; the last rules out too little rate
_UNTRIED = -1

Table = NDArray[Any]


class Goal(NamedTuple):
    """What is asked of every draw. A schedule's value is its cost less what its rate earns."""

    demand: float
    front_ends: int
    most_emitted_mw: float
    surplus_mw_per_rate: float = 0.0
    ceiling_mw: float = math.inf
    """No schedule whose value is as high is wanted."""
    gap: float = GAP
    """The share of its cost by which to undercut the incumbent. If infinite, the first will do."""


class Walked(NamedTuple):
    """For each draw, the best schedule found. Without one, its radios are off."""

    picks: Ints
    """By draw and radio, as `shares` of the airtime are."""
    shares: Floats
    value_mw: Floats
    """Infinite without a schedule."""
    bound_mw: Floats
    timed_out: Flags


class _Bounds(NamedTuple):
    """One draw at a few prices, which are the last axis."""

    prices: Floats
    rest_mw: Floats
    """By radio and by front ends left, the least from it on, with the price of the demand."""


class _Trail(NamedTuple):
    """One draw's modes, and where its walk stands."""

    table: Table
    ranges: Ints
    picks: Ints
    shares: Floats
    spent_mw: Floats
    """The reduced cost of the picks so far, at each price."""


def walk(modes: Modes, goal: Goal, limit: clock.TimeLimit) -> Walked:
    """Each draw's best schedule and a lower bound, once that is proved or its time is up."""
    draws, radios, _ = modes.ranges.shape
    walked = Walked(
        picks=modes.ranges[:, :, 0].copy(),
        shares=np.zeros((draws, radios)),
        value_mw=np.empty(draws),
        bound_mw=np.empty(draws),
        timed_out=np.zeros(draws, np.bool_),
    )
    cursor = np.zeros(radios + 1, np.int64)  # the picks of a walk under way, and then its depth + 1
    row = 0
    while (
        row := _walk_each(modes.table, modes.ranges, pack(goal), pack(walked), cursor, row)
    ) < draws:
        if limit.has_passed(row):
            walked.timed_out[row] = True
            cursor[-1] = 0
            row += 1
    return walked


def choices_of(modes: Modes, walked: Walked) -> Choices:
    """The channels, powers and duties of some schedules."""
    owners = np.empty(modes.draws[0].shape, np.int64)
    power_mw = np.zeros(owners.shape)
    write_out(pack(modes.menu), modes.draws, modes.table, walked.picks, owners, power_mw)
    duty = walked.shares * modes.menu.radios["airtime"]
    return Choices(owners=owners, timed_out=walked.timed_out, power_mw=power_mw, duty=duty)


@kernel
def _walk_each(
    table: Table, ranges: Ints, packed: Packed, found: Packed, cursor: Ints, first: int
) -> int:
    """Go on from a row, and return the first whose walk has not ended within its slice."""
    goal = unpack(Goal, packed)
    walked = unpack(Walked, found)
    radios = ranges.shape[1]
    bounds = _Bounds(np.empty(len(_FACTORS)), np.empty((radios + 1, radios + 1, len(_FACTORS))))
    shares = np.empty(radios)
    spent_mw = np.empty(len(_FACTORS))
    for row in range(first, len(ranges)):
        trail = _Trail(
            table=table, ranges=ranges[row], picks=cursor, shares=shares, spent_mw=spent_mw
        )
        walked.bound_mw[row] = _set_bounds(trail, goal, bounds)
        if cursor[-1] == 0:
            walked.value_mw[row] = np.inf
            cursor[0] = _UNTRIED
            cursor[-1] = 1
        if not _walk(trail, goal, bounds, walked, row):
            return row
    return len(ranges)


@leaf
def _walk(trail: _Trail, goal: Goal, bounds: _Bounds, walked: Walked, row: int) -> bool:
    """Take a slice of steps, and say whether the walk has ended."""
    picks = trail.picks
    last = len(trail.ranges) - 1
    depth = picks[-1] - 1
    cutoff_mw = _cutoff_mw(trail.table, goal, walked, row)
    steps = 0
    while depth >= 0 and steps < _SLICE and cutoff_mw > walked.bound_mw[row]:
        start = max(picks[depth] + 1, trail.ranges[depth, 0])
        picks[depth] = _next_pick(trail, goal, bounds, depth, start, cutoff_mw)
        steps += picks[depth] - start + len(picks)
        if picks[depth] == trail.ranges[depth, 1]:
            depth -= 1
        elif depth < last:
            depth += 1
            picks[depth] = _UNTRIED
        elif _keep_if_below(trail, goal, walked, row, cutoff_mw):
            cutoff_mw = _cutoff_mw(trail.table, goal, walked, row)
    has_ended = depth < 0 or cutoff_mw <= walked.bound_mw[row]
    picks[-1] = 0 if has_ended else depth + 1
    if has_ended:
        walked.bound_mw[row] = cutoff_mw
    return bool(has_ended)


@leaf
def _keep_if_below(trail: _Trail, goal: Goal, walked: Walked, row: int, cutoff_mw: float) -> bool:
    value_mw = _share_demand(trail, goal)
    if value_mw < cutoff_mw:
        walked.value_mw[row] = value_mw
        for radio, share in enumerate(trail.shares):
            walked.picks[row, radio] = trail.picks[radio]
            walked.shares[row, radio] = share
    return value_mw < cutoff_mw


@leaf
def _cutoff_mw(table: Table, goal: Goal, walked: Walked, row: int) -> float:
    """Only a value below this is worth finding."""
    if walked.value_mw[row] == np.inf:
        return goal.ceiling_mw
    cost_mw = walked.value_mw[row]
    for radio, pick in enumerate(walked.picks[row]):
        cost_mw += goal.surplus_mw_per_rate * walked.shares[row, radio] * table[pick]["rate"]
    return float(walked.value_mw[row] - goal.gap * cost_mw)


@leaf
def _next_pick(
    trail: _Trail, goal: Goal, bounds: _Bounds, depth: int, start: int, cutoff_mw: float
) -> int:
    """A radio's first mode from `start` on that fits the earlier picks and may beat the cutoff."""
    table = trail.table
    left = goal.front_ends
    room_mw = goal.most_emitted_mw
    fill(trail.spent_mw, 0.0)
    for radio in range(depth):
        mode = table[trail.picks[radio]]
        left -= mode["level"] >= 0
        room_mw -= mode["emitted_mw"]
        for column, price in enumerate(bounds.prices):
            trail.spent_mw[column] += _reduced_mw(mode, price)
    for pick in range(start, trail.ranges[depth, 1]):
        mode = table[pick]
        still = min(left - (mode["level"] >= 0), len(trail.ranges))
        if still < 0 or mode["emitted_mw"] > room_mw:
            continue
        for column, price in enumerate(bounds.prices):
            rest_mw = bounds.rest_mw[depth + 1, still, column]
            if trail.spent_mw[column] + _reduced_mw(mode, price) + rest_mw >= cutoff_mw:
                break
        else:
            if not _overlaps(trail, depth, mode):
                return pick
    return int(trail.ranges[depth, 1])


@leaf
def _overlaps(trail: _Trail, depth: int, mode: Any) -> bool:
    for radio in range(depth):
        other = trail.table[trail.picks[radio]]
        if max(mode["first"], other["first"]) <= min(mode["last"], other["last"]):
            return True
    return False


@leaf
def _reduced_mw(mode: Any, price: float) -> float:
    return float(min(mode["idle_mw"], mode["full_mw"] - price * mode["rate"]))


@leaf
def _slope(mode: Any) -> float:
    """What a unit of rate costs in a mode that is on."""
    return float((mode["full_mw"] - mode["idle_mw"]) / mode["rate"])


@leaf
def _share_demand(trail: _Trail, goal: Goal) -> float:
    """Set the picks' shares, and return their value: infinite if one would carry nothing."""
    fill(trail.shares, 0.0)
    missing = goal.demand
    value_mw = 0.0
    while True:
        cheapest = -1
        least = np.inf
        for radio in range(trail.shares.size):
            mode = trail.table[trail.picks[radio]]
            if mode["level"] >= 0 and trail.shares[radio] == 0 and _slope(mode) < least:
                cheapest = radio
                least = _slope(mode)
        is_met = missing <= LIMIT_SLACK * goal.demand
        if cheapest < 0:
            return value_mw if is_met and missing < goal.demand else np.inf
        mode = trail.table[trail.picks[cheapest]]
        rate = mode["rate"]
        if least > goal.surplus_mw_per_rate:
            if is_met:
                return np.inf
            rate = min(rate, missing)
        trail.shares[cheapest] = rate / mode["rate"]
        value_mw += mode["idle_mw"] + (least - goal.surplus_mw_per_rate) * rate
        missing -= rate


@leaf
def _set_bounds(trail: _Trail, goal: Goal, bounds: _Bounds) -> float:
    """Choose the prices, fill in `rest_mw`, and return the bound on the whole draw."""
    radios = len(trail.ranges)
    best_price = _best_price(trail, goal)
    highest_mw = -np.inf
    for column, factor in enumerate(_FACTORS):
        price = bounds.prices[column] = goal.surplus_mw_per_rate + factor * best_price
        for left in range(radios + 1):
            bounds.rest_mw[radios, left, column] = (
                factor * best_price * goal.demand * (1 - LIMIT_SLACK)
            )
        for radio in range(radios - 1, -1, -1):
            least_mw = _best_mode(trail, radio, price)[0]
            for left in range(radios + 1):
                rest_mw = bounds.rest_mw[radio + 1, left, column]
                if left > 0:
                    rest_mw = min(rest_mw, least_mw + bounds.rest_mw[radio + 1, left - 1, column])
                bounds.rest_mw[radio, left, column] = rest_mw
        highest_mw = max(highest_mw, bounds.rest_mw[0, min(goal.front_ends, radios), column])
    return highest_mw


@leaf
def _best_price(trail: _Trail, goal: Goal) -> float:
    """About the lowest price at which the radios' best modes carry the demand."""
    low = np.inf
    for radio in range(len(trail.ranges)):
        for mode in trail.table[trail.ranges[radio, 0] : trail.ranges[radio, 1]]:
            if mode["level"] >= 0:
                low = min(low, mode["full_mw"] / mode["rate"])
    if low == np.inf:
        return 1.0
    high = _WIDEST_RATIO * low
    for _ in range(_BISECTIONS):
        price = math.sqrt(low * high)
        rate = 0.0
        for radio in range(len(trail.ranges)):
            rate += _best_mode(trail, radio, price)[1]
        if rate < goal.demand:
            low = price
        else:
            high = price
    return low


@leaf
def _best_mode(trail: _Trail, radio: int, price: float) -> tuple[float, float]:
    """A radio's least reduced cost at a price, which is 0 if it had best be off, and that rate."""
    least_mw = 0.0
    rate = 0.0
    for pick in range(trail.ranges[radio, 0], trail.ranges[radio, 1]):
        mode = trail.table[pick]
        if mode["full_mw"] - price * mode["rate"] < least_mw:
            least_mw = mode["full_mw"] - price * mode["rate"]
            rate = mode["rate"]
    return least_mw, rate
