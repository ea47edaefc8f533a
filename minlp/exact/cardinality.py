"""A second bound, for bands of equal channels: a schedule covers a whole number of them.

The Lagrangian bound is the cost of a blend of the short and the surplus path, which may cover 412.3
channels. Where gains tie, thousands of schedules share that bound and branching does not move it.
But every schedule covers at most 412 or at least 413. Each side's constraint gets a multiplier: a
bonus per covered channel, of the sign that can only flatter that side. Once one side is pruned, the
other's bound holds for the whole node, and serves for reduced-cost fixing too.
"""

from typing import NamedTuple

import numpy as np

from instances.compiling.kernels import Ints, kernel, leaf
from minlp.exact.band import Band
from minlp.exact.branching import BY_CHANNELS
from minlp.exact.graph import Node
from minlp.exact.incumbent import cutoff, offer
from minlp.exact.journal import note_bound, note_split
from minlp.exact.lagrangian import (
    HIGHEST_WEIGHT,
    Multipliers,
    Totals,
    constant_part,
    lagrangian,
    own_level,
    shortfall,
    totals_of,
)
from minlp.exact.program import cheapest, fix_by_reduced_cost, set_prices
from minlp.exact.sums import BELOW, Sums, move_to
from minlp.exact.workspace import BLEND, SHORT, SURPLUS, Workspace, runs_of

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
def is_promising(band: Band, sums: Sums, paths: Ints, node: Node, goal: float) -> bool:
    """Whether this bound may well close most of the gap between a node's bound and the goal."""
    _, _, promise = _sides(band, sums, paths, node["level"], goal)
    return bool(promise >= goal - _LEFT_OPEN * (goal - node["bound"]))


@kernel
def bound_by_cardinality(band: Band, work: Workspace, place: int) -> None:
    """Prune the node just bounded, or remove some of its arcs, if its dearer side can be pruned."""
    node = work.nodes[place]
    dearer, cheaper, _ = _sides(band, work.sums, work.paths, node["level"], cutoff(work.incumbent))
    price, constant, multipliers = _side_bound(band, work, node, dearer)
    if price + constant < cutoff(work.incumbent):
        return
    fewer = int(min(dearer.channels, cheaper.channels))
    note_split(work.journal, BY_CHANNELS, fewer, dearer.sense == _AT_MOST)
    note_bound(work.journal, True, multipliers)
    price, constant, multipliers = _side_bound(band, work, node, cheaper)
    note_bound(work.journal, price + constant >= cutoff(work.incumbent), multipliers)
    node["bound"] = max(node["bound"], min(price + constant, cutoff(work.incumbent)))
    if node["bound"] < cutoff(work.incumbent):
        runs = runs_of(work.pool, node)
        fix_by_reduced_cost(runs, node, work.tables, cutoff(work.incumbent) - constant)


@leaf
def _sides(
    band: Band, sums: Sums, paths: Ints, level: float, goal: float
) -> tuple[_Side, _Side, float]:
    """The side that seems dearer, the other, and the bound that the two promise together."""
    move_to(sums, level)
    corner = sums.before[-1, BELOW]
    short = totals_of(band, sums, paths[SHORT])
    surplus = totals_of(band, sums, paths[SURPLUS])
    missing = shortfall(short, band.demand, level)
    spare = -shortfall(surplus, band.demand, level)
    if not (missing > 0 and spare > 0 and short.channels < surplus.channels):
        return _Side(_AT_MOST, 0.0, level, 1.0), _Side(_AT_LEAST, 0.0, level, 1.0), -np.inf
    more = (surplus.channels - short.channels) * missing / (missing + spare)
    fewer = np.floor(short.channels + more)

    below = _blend(short, surplus, fewer)
    high = min(own_level(below, band.demand, level, corner), level + _HIGHEST_RISE)
    at_high = lagrangian(below, band.demand, high)
    above = _blend(short, surplus, fewer + 1)
    low = min(own_level(above, band.demand, level, corner), level + _HIGHEST_RISE)
    at_low = above.circuit + above.power  # with every channel full, no lower level shows more
    if above.rising > 0:
        at_low = lagrangian(above, band.demand, low)

    weight = 1.0
    excess = at_high - below.circuit - band.most_transmit
    if excess > 0:  # so few channels would pass the limit on total power
        weight = min(1 + 2 * max(goal - at_high, 0.0) / excess, HIGHEST_WEIGHT)
        at_high += (weight - 1) * excess
    at_most = _Side(_AT_MOST, fewer, high, weight)
    at_least = _Side(_AT_LEAST, fewer + 1, low, 1.0)
    if at_high > at_low:
        return at_most, at_least, at_low
    return at_least, at_most, at_high


@leaf
def _blend(short: Totals, surplus: Totals, channels: float) -> Totals:
    share = (channels - short.channels) / (surplus.channels - short.channels)
    return Totals(
        short.circuit + share * (surplus.circuit - short.circuit),
        channels,
        short.rising + share * (surplus.rising - short.rising),
        short.rate + share * (surplus.rate - short.rate),
        short.power + share * (surplus.power - short.power),
    )


@leaf
def _settled_level(band: Band, sums: Sums, paths: Ints, side: _Side) -> float:
    """A level nearer to the blend's own, past the corners at which channels leave their limits."""
    level = side.level
    for _ in range(_MOST_CORNERS):
        level = max(np.nextafter(level, -np.inf), 0.0)
        move_to(sums, level)
        short = totals_of(band, sums, paths[SHORT])
        surplus = totals_of(band, sums, paths[SURPLUS])
        blend = _blend(short, surplus, side.channels)
        level = min(own_level(blend, band.demand, level, sums.before[-1, BELOW]), level + 1)
    return level


@leaf
def _side_bound(
    band: Band, work: Workspace, node: Node, side: _Side
) -> tuple[float, float, Multipliers]:
    """A side's bound: the cheapest price, whose sweep stays in the tables, and the constant."""
    sums = work.sums
    runs = runs_of(work.pool, node)
    level = side.level
    if side.sense == _AT_LEAST:
        level = _settled_level(band, sums, work.paths, side)
    move_to(sums, level)
    few = totals_of(band, sums, work.paths[SHORT])
    many = totals_of(band, sums, work.paths[SURPLUS])
    price = -np.inf
    constant = 0.0
    for _ in range(_MOST_BONUSES):  # each is the one at which the nearest paths on either side tie
        rise = lagrangian(many, band.demand, level) - lagrangian(few, band.demand, level)
        rise += (side.weight - 1) * (rise - (many.circuit - few.circuit))
        bonus = side.sense * max(0.0, side.sense * rise / (many.channels - few.channels))
        multipliers = Multipliers(level, side.weight, bonus, side.channels)
        set_prices(band, sums, runs, multipliers, work.tables.prices)
        constant, error = constant_part(band, sums, multipliers)
        constant -= error
        price, _end = cheapest(runs, node, work.tables, work.paths[BLEND])
        found = totals_of(band, sums, work.paths[BLEND])
        is_between = few.channels < found.channels < many.channels
        if price + constant >= cutoff(work.incumbent) or not is_between:
            break
        if found.channels == side.channels:
            offer(band, sums, work.incumbent, work.paths[BLEND], level)
            break
        if found.channels < side.channels:
            few = found
        else:
            many = found
    return price, constant, multipliers
