"""A node's bound under a limit on total power: a search for that limit's multiplier.

The multiplier makes transmit power dearer by a weight of at least 1. Any weight gives a valid
bound, and the bound is concave in it. At each weight `bounding` finds the best level. The blend of
paths that it ends with draws more than the limit, which says "go higher", or less.
"""

import math
from typing import NamedTuple

import numpy as np

from instances.compiling import Ints, leaf
from minlp.intervals.bounding import Bracket, Tangent, bound_by_level, short_share
from minlp.intervals.graph import Node
from minlp.intervals.lagrangian import HIGHEST_WEIGHT, clip_level
from minlp.intervals.paths import copy_path
from minlp.intervals.state import Draw, cutoff, most_transmit
from minlp.intervals.workspace import LATEST, OVER, SHORT, SURPLUS, UNDER, Workspace

_MOST_WEIGHTS = 20
_LEAST_PROMISE = 0.02  # the share of a node's gap that another weight must promise to close
_ROUGH_GAP = 0.5  # as in `bounding`
_LONGEST_STEP = 1.5  # of the weight's logarithm
_HEAVY_WEIGHT = 1e3  # past which circuits hardly count: the level stays, and steps can be longer
_LEVEL_PER_WEIGHT = 0.4  # roughly how the best level falls as that logarithm rises


class _Trial(NamedTuple):
    """A weight with its best level and bound. The bound's slope is the power above the limit."""

    weight: float
    level: float
    value: float
    slope: float
    end: int


class _Trials(NamedTuple):
    """The last on either side of the best weight, and the next to try; NaN if there is none."""

    over: _Trial
    under: _Trial
    weight: float
    level: float
    peak: float


@leaf
def bound_node(draw: Draw, work: Workspace, node: Node, is_rough: bool) -> Bracket:
    """Raise a node's bound, and remove its arcs, by the best multipliers that can be found."""
    none = _Trial(weight=np.nan, level=np.nan, value=np.nan, slope=np.nan, end=-1)
    trials = _Trials(
        over=none, under=none, weight=node["weight"], level=node["level"], peak=-np.inf
    )
    best = -np.inf
    for _ in range(_MOST_WEIGHTS):
        bracket = bound_by_level(draw, work, node, trials.weight, trials.level, is_rough)
        if bracket.bound > best:
            best = bracket.bound
            node["weight"] = trials.weight
            node["level"] = bracket.level
        goal = cutoff(work.state)
        trials = _next_trial(draw, work.paths, trials, bracket, best, goal, is_rough)
        if math.isnan(trials.weight):
            break
    node["bound"] = max(node["bound"], best)
    return _bracket_to_branch_on(work.paths, trials, bracket)


@leaf
def _next_trial(
    draw: Draw,
    paths: Ints,
    trials: _Trials,
    bracket: Bracket,
    best: float,
    goal: float,
    is_rough: bool,
) -> _Trials:
    """The trials with the outcome at the last weight, and with the next weight to try."""
    over = trials.over
    under = trials.under
    weight = trials.weight
    if most_transmit(draw) == np.inf or best >= goal:
        return _Trials(over=over, under=under, weight=np.nan, level=np.nan, peak=-np.inf)
    circuit = bracket.latest.circuit
    value = bracket.latest.value
    if bracket.is_closed:
        share = short_share(bracket)
        circuit = share * bracket.short.circuit + (1 - share) * bracket.surplus.circuit
        value = bracket.peak
    slope = (value - circuit - most_transmit(draw)) / weight
    if draw.surplus_mw_per_nat > 0 and not bracket.is_closed and bracket.latest.slope < 0:
        # The level is held at its lowest, which falls as the weight rises.
        slope -= math.exp(bracket.latest.level) * bracket.latest.slope / weight
    row, end = _path_of_trial(bracket, slope)
    trial = _Trial(weight=weight, level=bracket.level, value=value, slope=slope, end=end)
    if slope > 0:
        over = trial
        copy_path(paths[row], paths[OVER])
    else:
        under = trial
        copy_path(paths[row], paths[UNDER])

    if over.weight < under.weight:
        rise = under.value - over.value - under.slope * (under.weight - over.weight)
        share = min(
            max(rise / (over.slope - under.slope) / (under.weight - over.weight), 0.02), 0.98
        )
        weight = over.weight + share * (under.weight - over.weight)
        peak = min(_along(over, weight), _along(under, weight))
        is_near = is_rough and (peak - best) * math.sqrt(draw.center_mhz.size) < _ROUGH_GAP * best
        if is_near or peak - best < _LEAST_PROMISE * (goal - best):
            weight = np.nan
        level = over.level + share * (under.level - over.level)
        return _Trials(over=over, under=under, weight=weight, level=level, peak=peak)

    # With no bracket, go far enough for this blend to pass the goal.
    step = 2 * max(goal - value, goal - best) / abs(slope)
    is_heavy = weight > _HEAVY_WEIGHT
    longest = math.sqrt(weight) if is_heavy else math.exp(_LONGEST_STEP)
    if slope > 0:
        weight = min(min(weight + step, weight * longest), HIGHEST_WEIGHT)
    else:
        weight = max(max(weight - step, weight / longest), 1.0)
    level = trial.level
    if not is_heavy:
        level = clip_level(level - _LEVEL_PER_WEIGHT * math.log(weight / trial.weight))
    if weight == trial.weight:
        weight = np.nan
    return _Trials(over=over, under=under, weight=weight, level=level, peak=-np.inf)


@leaf
def _path_of_trial(bracket: Bracket, slope: float) -> tuple[int, int]:
    """The row and the end of the path that puts a blend over the limit, or under it.

    Were both trials to keep like paths, a split between them would only sort ties.
    """
    if not bracket.is_closed:
        return LATEST, bracket.latest.end
    if slope > 0:
        return SHORT, bracket.short.end
    return SURPLUS, bracket.surplus.end


@leaf
def _along(trial: _Trial, weight: float) -> float:
    return trial.value + trial.slope * (weight - trial.weight)


@leaf
def _bracket_to_branch_on(paths: Ints, trials: _Trials, bracket: Bracket) -> Bracket:
    """The last bracket, or the paths over and under the limit where those make the better split.

    They do if the bracket has only one path, or if only they differ in their key or front ends.
    """
    if not trials.over.weight < trials.under.weight:
        return bracket
    short = bracket.short
    surplus = bracket.surplus
    only_those_differ = short.end == surplus.end and trials.over.end != trials.under.end
    if not bracket.is_closed or only_those_differ:
        copy_path(paths[OVER], paths[SHORT])
        copy_path(paths[UNDER], paths[SURPLUS])
        short = Tangent(
            level=np.nan,
            value=np.nan,
            slope=trials.over.slope,
            own_level=np.nan,
            circuit=np.nan,
            end=trials.over.end,
        )
        surplus = Tangent(
            level=np.nan,
            value=np.nan,
            slope=trials.under.slope,
            own_level=np.nan,
            circuit=np.nan,
            end=trials.under.end,
        )
    return Bracket(
        short=short,
        surplus=surplus,
        latest=bracket.latest,
        is_closed=True,
        peak=max(bracket.peak, trials.peak),
        bound=bracket.bound,
        level=bracket.level,
    )
