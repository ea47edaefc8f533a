"""A second bound, for bands of equal channels: a schedule covers a whole number of them.

The first bound is the cost of a blend of the lean and the rich path, which may cover 412.3
channels. Where gains tie, thousands of schedules share that bound and splitting does not move it.
But every schedule covers at most 412 or at least 413. Paying a bonus per covered channel, of the
sign that can only flatter the side in question, gives a valid bound for each side. Once one side
is ruled out, the other's bound strikes edges as the first bound does.
"""

import math

import numpy as np

from instances.compiling.kernels import Ints, inner, leaf
from minlp.exact.band import (
    UNUSED,
    Band,
    Load,
    lagrangian,
    length,
    likely_level,
    load_of,
    power_error,
    shortfall,
)
from minlp.exact.program import Edges, cheapest, set_prices, strike
from minlp.exact.sums import BELOW, move_to
from minlp.exact.work import LATEST, LEAN, RICH, Work, cutoff, offer

_NEARLY = 0.05  # of a node's gap: counting is tried only where it promises to close the rest
_MOST_BONUSES = 12


@inner
def offer_blends(band: Band, work: Work, level: float, lean_share: float) -> None:
    """Try the paths between the lean and the rich one: where gains tie, one of them is best."""
    lean, rich = work.paths[LEAN], work.paths[RICH]
    if length(lean) != length(rich):
        return
    blend = np.full(lean.size, UNUSED)
    for rounding in (0.0, 0.999):
        for rank in range(length(lean)):
            channel = (rich[rank] >> 1) + lean_share * ((lean[rank] >> 1) - (rich[rank] >> 1))
            edge = 2 * int(channel + rounding) + (rank & 1)
            if rank and edge <= blend[rank - 1]:  # only rounding can put them out of order
                return
            blend[rank] = edge
        offer(band, work, blend, level)


@inner
def kept_by_counting(
    band: Band, work: Work, edges: Edges, shortest: int, level: float, bound: float
) -> int:
    """How many of a node's edges remain, with both sides of the blend's count bounded."""
    move_to(work.sums, level)
    corner, kept = work.sums.before[-1, BELOW], len(edges)
    lean, rich = _loads(band, work, work.paths[LEAN], work.paths[RICH])
    missing, spare = shortfall(lean, band.demand, level), -shortfall(rich, band.demand, level)
    if not (missing > 0 and spare > 0 and lean.covered < rich.covered):
        return kept
    fewer = math.floor(lean.covered + (rich.covered - lean.covered) * missing / (missing + spare))
    below, above = _blend(lean, rich, fewer), _blend(lean, rich, fewer + 1)
    high = min(likely_level(below, band.demand, level, corner), level + 3)
    low = min(likely_level(above, band.demand, level, corner), level + 3)
    # With every channel at its limit, the cost there is the most that a lower level can show.
    at_low = lagrangian(above, band.demand, low) if above.rising else above.circuit + above.power
    at_high = lagrangian(below, band.demand, high)
    if min(at_low, at_high) < cutoff(work) - _NEARLY * (cutoff(work) - bound):
        return kept
    sides = (high, fewer, -1.0), (_settled(band, work, low, fewer + 1), fewer + 1, 1.0)
    dearer, cheaper = sides if at_high > at_low else (sides[1], sides[0])
    price, offset = _side_bound(band, work, edges, shortest, *dearer)
    if price + offset < cutoff(work):
        return kept
    price, offset = _side_bound(band, work, edges, shortest, *cheaper)
    if price + offset >= cutoff(work):
        return 0
    return strike(edges, shortest, work.tables, cutoff(work) - offset)


@leaf
def _settled(band: Band, work: Work, level: float, covered: int) -> float:
    """A level nearer to the blend's own, past the corners at which channels leave their limits."""
    for _ in range(4):
        level = max(np.nextafter(level, -np.inf), 0.0)
        move_to(work.sums, level)
        lean, rich = _loads(band, work, work.paths[LEAN], work.paths[RICH])
        blend, corner = _blend(lean, rich, covered), work.sums.before[-1, BELOW]
        level = min(likely_level(blend, band.demand, level, corner), level + 1)
    return level


@leaf
def _loads(band: Band, work: Work, one: Ints, other: Ints) -> tuple[Load, Load]:
    return load_of(band, work.sums, one), load_of(band, work.sums, other)


@leaf
def _blend(lean: Load, rich: Load, covered: int) -> Load:
    share = (covered - lean.covered) / (rich.covered - lean.covered)
    return Load(
        lean.circuit + share * (rich.circuit - lean.circuit),
        float(covered),
        lean.rising + share * (rich.rising - lean.rising),
        lean.rate + share * (rich.rate - lean.rate),
        lean.power + share * (rich.power - lean.power),
    )


@inner
def _side_bound(
    band: Band, work: Work, edges: Edges, shortest: int, level: float, covered: int, side: float
) -> tuple[float, float]:
    """A bound for schedules that cover at least (`side` 1) or at most (-1) so many channels.

    It comes as the cheapest path's price, whose program is left in the tables, and the rest.
    """
    sums, path = work.sums, work.paths[LATEST]
    move_to(sums, level)
    few, many = _loads(band, work, work.paths[LEAN], work.paths[RICH])
    price, offset = -np.inf, 0.0
    for _ in range(_MOST_BONUSES):  # each is the one at which the nearest paths on either side tie
        rise = lagrangian(many, band.demand, level) - lagrangian(few, band.demand, level)
        bonus = side * max(0.0, side * rise / (many.covered - few.covered))
        set_prices(band, sums, edges, level, bonus, work.tables.prices)
        bonus_error = 1e-15 * band.front_ends * abs(bonus) * len(band.center_mhz)
        error = power_error(band, sums, level) + bonus_error
        offset = bonus * covered + math.exp(level) * band.demand - error
        price = cheapest(edges, shortest, work.tables, path)
        found = load_of(band, sums, path)
        if price + offset >= cutoff(work) or not few.covered < found.covered < many.covered:
            break
        if found.covered == covered:
            offer(band, work, path, level)
            break
        few, many = (found, many) if found.covered < covered else (few, found)
    return price, offset
