"""A second bound, for bands of equal channels: a schedule covers a whole number of them.

The Lagrangian bound is the cost of a blend of the short and the surplus path, which may cover 412.3
channels. Where gains tie, thousands of schedules share that bound and branching does not move it.
But every schedule covers at most 412 or at least 413. Each side's constraint gets a multiplier: a
bonus per covered channel, of the sign that can only flatter that side. Once one side is pruned, the
other's bound holds for the whole node, and serves for reduced-cost fixing too.
"""

from typing import NamedTuple

import numpy as np

from instances.compiling import Ints, by_reference, leaf, leaf_kernel
from minlp.intervals.branching import BY_CHANNELS
from minlp.intervals.graph import Node, runs_of
from minlp.intervals.incumbent import offer
from minlp.intervals.journal import note_bound, note_split
from minlp.intervals.lagrangian import (
    SAFE_WEIGHT,
    Multipliers,
    Totals,
    constant_part,
    lagrangian,
    lowest_level,
    own_level,
    shortfall,
    totals_of,
)
from minlp.intervals.program import cheapest, fix_by_reduced_cost, set_prices
from minlp.intervals.state import Draw, cutoff, most_transmit
from minlp.intervals.sums import BELOW, Sums, move_to
from minlp.intervals.workspace import BLEND, SHORT, SURPLUS, Workspace

_AT_MOST = -1.0
_AT_LEAST = 1.0
_LEFT_OPEN = 0.05  # of a node's gap: this bound is tried only where it promises to close the rest
_MOST_BONUSES = 12
_MOST_CORNERS = 4
_HIGHEST_RISE = 3.0  # of the level


class _Side(NamedTuple):
    """The schedules that cover `_AT_MOST` or `_AT_LEAST` so many channels, and multipliers."""

    sense: float
    channels: float
    level: float
    weight: float


@leaf
def is_promising(draw: Draw, sums: Sums, paths: Ints, node: Node, goal: float) -> bool:
    """Whether this bound may well close most of the gap between a node's bound and the goal."""
    _, _, promise = _sides(draw, sums, paths, node["level"], goal)
    return bool(promise >= goal - _LEFT_OPEN * (goal - node["bound"]))


@leaf_kernel
def bound_by_cardinality(draw: Draw, work: Workspace) -> None:
    """Prune the top node, or remove some of its arcs, if its dearer side can be pruned."""
    _bound_both_sides(by_reference(draw), by_reference(work))


@leaf
def _bound_both_sides(draw: Draw, work: Workspace) -> None:
    node = work.nodes[work.state["open_nodes"] - 1]
    dearer, cheaper, _ = _sides(draw, work.sums, work.paths, node["level"], cutoff(work.state))
    price, constant, multipliers = _side_bound(draw, work, node, dearer)
    if price + constant < cutoff(work.state):
        return
    fewer = int(min(dearer.channels, cheaper.channels))
    note_split(work.journal, BY_CHANNELS, fewer, dearer.sense == _AT_MOST)
    note_bound(work.journal, True, multipliers)
    price, constant, multipliers = _side_bound(draw, work, node, cheaper)
    note_bound(work.journal, price + constant >= cutoff(work.state), multipliers)
    node["bound"] = max(node["bound"], min(price + constant, cutoff(work.state)))
    if node["bound"] < cutoff(work.state):
        runs = runs_of(work.pool, node)
        fix_by_reduced_cost(draw, runs, node, work.tables, cutoff(work.state) - constant)


@leaf
def _sides(
    draw: Draw, sums: Sums, paths: Ints, level: float, goal: float
) -> tuple[_Side, _Side, float]:
    """The side that seems dearer, the other, and the bound that the two promise together."""
    move_to(sums, level)
    corner = sums.before[-1, BELOW]
    short = totals_of(draw, sums, paths[SHORT])
    surplus = totals_of(draw, sums, paths[SURPLUS])
    missing = shortfall(short, draw.demand_nats, level)
    spare = -shortfall(surplus, draw.demand_nats, level)
    if not (missing > 0 and spare > 0 and short.channels < surplus.channels):
        return (
            _Side(sense=_AT_MOST, channels=0.0, level=level, weight=1.0),
            _Side(sense=_AT_LEAST, channels=0.0, level=level, weight=1.0),
            -np.inf,
        )
    more = (surplus.channels - short.channels) * missing / (missing + spare)
    fewer = np.floor(short.channels + more)

    below = _blend(short, surplus, fewer)
    high = min(own_level(below, draw.demand_nats, level, corner), level + _HIGHEST_RISE)
    at_high = lagrangian(below, draw.demand_nats, high)
    above = _blend(short, surplus, fewer + 1)
    low = min(own_level(above, draw.demand_nats, level, corner), level + _HIGHEST_RISE)
    at_low = above.circuit + above.power  # with every channel full, no lower level shows more
    if above.rising > 0:
        at_low = lagrangian(above, draw.demand_nats, low)

    weight = 1.0
    excess = at_high - below.circuit - most_transmit(draw)
    if excess > 0:  # so few channels would pass the limit on total power
        weight = min(1 + 2 * max(goal - at_high, 0.0) / excess, SAFE_WEIGHT)
        at_high += (weight - 1) * excess
    at_most = _Side(sense=_AT_MOST, channels=fewer, level=high, weight=weight)
    at_least = _Side(sense=_AT_LEAST, channels=fewer + 1, level=low, weight=1.0)
    if at_high > at_low:
        return at_most, at_least, at_low
    return at_least, at_most, at_high


@leaf
def _blend(short: Totals, surplus: Totals, channels: float) -> Totals:
    share = (channels - short.channels) / (surplus.channels - short.channels)
    return Totals(
        circuit=short.circuit + share * (surplus.circuit - short.circuit),
        channels=channels,
        rising=short.rising + share * (surplus.rising - short.rising),
        rate=short.rate + share * (surplus.rate - short.rate),
        power=short.power + share * (surplus.power - short.power),
    )


@leaf
def _settled_level(draw: Draw, sums: Sums, paths: Ints, side: _Side) -> float:
    """A level nearer to the blend's own, past the corners at which channels leave their limits."""
    level = side.level
    for _ in range(_MOST_CORNERS):
        level = max(np.nextafter(level, -np.inf), 0.0)
        move_to(sums, level)
        short = totals_of(draw, sums, paths[SHORT])
        surplus = totals_of(draw, sums, paths[SURPLUS])
        blend = _blend(short, surplus, side.channels)
        level = min(own_level(blend, draw.demand_nats, level, sums.before[-1, BELOW]), level + 1)
    return level


@leaf
def _side_bound(
    draw: Draw, work: Workspace, node: Node, side: _Side
) -> tuple[float, float, Multipliers]:
    """A side's bound: the cheapest price, whose sweep stays in the tables, and the constant."""
    sums = work.sums
    runs = runs_of(work.pool, node)
    level = side.level
    if side.sense == _AT_LEAST:
        level = _settled_level(draw, sums, work.paths, side)
    level = max(level, lowest_level(draw, side.weight))
    move_to(sums, level)
    few = totals_of(draw, sums, work.paths[SHORT])
    many = totals_of(draw, sums, work.paths[SURPLUS])
    price = -np.inf
    constant = 0.0
    for _ in range(_MOST_BONUSES):  # each is the one at which the nearest paths on either side tie
        rise = lagrangian(many, draw.demand_nats, level) - lagrangian(few, draw.demand_nats, level)
        rise += (side.weight - 1) * (rise - (many.circuit - few.circuit))
        bonus = side.sense * max(0.0, side.sense * rise / (many.channels - few.channels))
        multipliers = Multipliers(
            level=level, weight=side.weight, bonus=bonus, channels=side.channels
        )
        set_prices(draw, sums, runs, multipliers, work.tables.prices)
        constant, error = constant_part(draw, sums, multipliers)
        constant -= error
        price, _end = cheapest(draw, runs, node, work.tables, work.paths[BLEND])
        found = totals_of(draw, sums, work.paths[BLEND])
        is_between = few.channels < found.channels < many.channels
        if price + constant >= cutoff(work.state) or not is_between:
            break
        if found.channels == side.channels:
            offer(draw, sums, work.state, work.paths, BLEND, level)
            break
        if found.channels < side.channels:
            few = found
        else:
            many = found
    return price, constant, multipliers
