"""A node's Lagrangian bound: a search for the water level whose cheapest path is dearest.

Any level gives a valid bound, so nothing here but `evaluate` bears on exactness; the rest decides
where to look. The bound is concave in e^level, and each cheapest path gives a tangent. A path that
is short of the demand says "go higher", and one with a surplus "go lower".
"""

import math
from typing import NamedTuple

import numpy as np

from instances.compiling import leaf
from minlp.intervals.graph import Node, holds, runs_of
from minlp.intervals.incumbent import offer
from minlp.intervals.journal import note_bound, size_of
from minlp.intervals.lagrangian import (
    Multipliers,
    clip_level,
    constant_part,
    highest_level,
    lagrangian,
    lowest_level,
    own_level,
    shortfall,
    totals_of,
)
from minlp.intervals.paths import copy_path
from minlp.intervals.program import cheapest, fix_by_reduced_cost, set_prices
from minlp.intervals.state import Draw, cutoff
from minlp.intervals.sums import BELOW, move_to
from minlp.intervals.workspace import LATEST, SHORT, SURPLUS, Workspace

_MOST_LEVELS = 40
_LEAST_PROMISE = 0.005  # the share of a node's gap that another level must promise to close
# A sum over n channels strays by about 1/√n of itself, so these three are in units of that.
_FIRST_STEP = 2.0
_FIXING_GAP = 0.8  # at a wider gap the sweep back removes too little to pay
_ROUGH_GAP = 0.5  # for a large root: its rounds will find the level on far fewer arcs
_LONGEST_FIRST_STEP = 0.2


class Tangent(NamedTuple):
    """The cheapest path at a level: its Lagrangian value and slope, and what else is known."""

    level: float
    value: float
    slope: float
    own_level: float
    circuit: float
    end: int


class Bracket(NamedTuple):
    """The last tangents on either side of the best level, whose paths are SHORT and SURPLUS."""

    short: Tangent
    surplus: Tangent
    latest: Tangent
    is_closed: bool
    """Whether there is one on each side, and the node still holds both paths."""
    peak: float
    """The most that any level could give, as far as is known."""
    bound: float
    level: float
    """That gave the bound."""


@leaf
def bound_by_level(
    draw: Draw, work: Workspace, node: Node, weight: float, level: float, is_rough: bool
) -> Bracket:
    """Try levels, from the one given, until more promise too little."""
    tangent = Tangent(
        level=np.nan, value=-np.inf, slope=np.nan, own_level=np.nan, circuit=np.nan, end=-1
    )
    short = tangent
    surplus = tangent
    is_closed = False
    lowest = lowest_level(draw, weight)
    highest = highest_level(weight)
    level = min(max(level, lowest), highest)
    best_level = level
    bound = -np.inf
    peak = -np.inf
    first_step = min(_LONGEST_FIRST_STEP, _FIRST_STEP / math.sqrt(draw.center_mhz.size))
    step_factor = 1.0
    for _ in range(_MOST_LEVELS):
        tangent = evaluate(
            draw, work, node, Multipliers(level=level, weight=weight, bonus=0.0, channels=0.0)
        )
        if tangent.value > bound:
            bound = tangent.value
            best_level = level
        gap = cutoff(work.state) - bound
        if gap <= 0:
            break
        if tangent.slope > 0:
            short = tangent
            own_side = SHORT
            other_side = SURPLUS
        else:
            surplus = tangent
            own_side = SURPLUS
            other_side = SHORT
        copy_path(work.paths[LATEST], work.paths[own_side])
        runs = runs_of(work.pool, node)
        is_closed = min(short.end, surplus.end) >= 0 and holds(
            runs, node, work.tables.keys, work.paths[other_side]
        )
        if is_closed:
            level, peak = _between(short, surplus)
            if peak - bound < _LEAST_PROMISE * gap:
                break
            if is_rough and (peak - bound) * math.sqrt(runs.size) < _ROUGH_GAP * bound:
                break
        else:
            level = _beyond(tangent, cutoff(work.state), first_step, step_factor)
            step_factor *= 2
        level = min(max(level, lowest), highest)
        if level == tangent.level:
            break
    return Bracket(
        short=short,
        surplus=surplus,
        latest=tangent,
        is_closed=is_closed,
        peak=peak,
        bound=bound,
        level=best_level,
    )


@leaf
def evaluate(draw: Draw, work: Workspace, node: Node, multipliers: Multipliers) -> Tangent:
    """Run the program at one level: a bound, perhaps a better incumbent, and fewer arcs."""
    runs = runs_of(work.pool, node)
    path = work.paths[LATEST]
    level = multipliers.level
    move_to(work.sums, level)
    set_prices(draw, work.sums, runs, multipliers, work.tables.prices)
    constant, error = constant_part(draw, work.sums, multipliers)
    price, end = cheapest(draw, runs, node, work.tables, path)
    bound = price + constant - error

    totals = totals_of(draw, work.sums, path)
    slope = multipliers.weight * shortfall(totals, draw.demand_nats, level)
    likely_level = own_level(totals, draw.demand_nats, level, work.sums.before[-1, BELOW])
    likely_cost = max(bound, lagrangian(totals, draw.demand_nats, likely_level))
    if likely_cost < work.state["cost"] or draw.surplus_mw_per_nat > 0:
        offer(draw, work.sums, work.state, work.paths, LATEST, level)
    if slope < 0 and totals.rising == 0:  # it lies past the corner, and there is no telling how far
        likely_level = 0.0

    gap = cutoff(work.state) - bound
    size = size_of(work.journal, runs, node)
    if 0 < gap * math.sqrt(runs.size) < _FIXING_GAP * bound:
        # The sweep back rounds differently; a second margin keeps it from removing this very path.
        fix_by_reduced_cost(
            draw, runs, node, work.tables, cutoff(work.state) - constant + 2 * error
        )
    if gap <= 0 or size_of(work.journal, runs_of(work.pool, node), node) < size:
        note_bound(work.journal, gap <= 0, multipliers)
    return Tangent(
        level=level,
        value=bound,
        slope=slope,
        own_level=likely_level,
        circuit=totals.circuit,
        end=end,
    )


@leaf
def short_share(bracket: Bracket) -> float:
    """The short path's share of the blend with the surplus one that carries just the demand."""
    return bracket.surplus.slope / (bracket.surplus.slope - bracket.short.slope)


@leaf
def _between(short: Tangent, surplus: Tangent) -> tuple[float, float]:
    """The next level inside a bracket, and the bound where its two tangents cross."""
    low = math.exp(short.level)
    high = math.exp(surplus.level)
    rise = surplus.value - short.value - surplus.slope * (high - low)
    step = rise / (short.slope - surplus.slope)
    crossing = short.level + math.log1p(max(step, 0.0) / low)
    level = min(max(crossing, surplus.own_level), short.own_level)
    if not short.level < level < surplus.level:
        level = (short.level + surplus.level) / 2
    return level, short.value + short.slope * step


@leaf
def _beyond(tangent: Tangent, goal: float, first_step: float, step_factor: float) -> float:
    """The next level with no bracket: far enough for this path to pass the goal."""
    needed = (goal - tangent.value) / abs(tangent.slope * math.exp(tangent.level))
    step = step_factor * min(first_step, 2 * needed)
    step = min(step, abs(tangent.own_level - tangent.level))
    return clip_level(tangent.level + step if tangent.slope > 0 else tangent.level - step)
