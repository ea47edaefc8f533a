"""The bound at one node: a search for the water level whose cheapest path is dearest.

Any level gives a valid bound, so nothing here but `_probe` bears on exactness; the rest decides
where to look. A path that carries too little says "go higher", one that carries too much "go
lower". When the two kinds meet below the incumbent, the node must be split between them.
"""

import math
from typing import NamedTuple

import numpy as np

from instances.compiling.kernels import inner, leaf
from minlp.exact.band import (
    HIGHEST_LEVEL,
    UNUSED,
    Band,
    copy_path,
    lagrangian,
    likely_level,
    load_of,
    power_error,
    shortfall,
)
from minlp.exact.program import Edges, allows, cheapest, set_prices, strike
from minlp.exact.sums import BELOW, move_to
from minlp.exact.work import BEST, LATEST, LEAN, RICH, Work, cutoff, offer

_MOST_PROBES = 40
_WORTH_PROBING = 0.005  # the share of a node's gap that another level must promise to close
# A sum over n channels strays by about 1/√n of itself, so these are in units of that.
_FIRST_STRIDE = 2.0
_WORTH_STRIKING = 0.8  # at a wider gap the sweep back strikes too little to pay
_NEAR_ENOUGH = 0.5  # for a large root: its rounds will find the level on far fewer edges


class Tangent(NamedTuple):
    """A path's Lagrangian value at a level, with its slope, and its own likely level."""

    level: float
    value: float
    slope: float
    aim: float


class Finding(NamedTuple):
    """What bounding a node showed."""

    kept: int
    """How many of its edges remain."""
    bound: float
    level: float
    """The level that gave the bound."""
    peak: float
    """The most that any level could give, as far as is known."""
    lean_share: float
    """The lean path's share of the blend with the rich one that carries exactly the demand."""


@inner
def tighten(
    band: Band, work: Work, edges: Edges, shortest: int, level: float, roughly: bool
) -> Finding:
    """Bound a node, striking edges in place, and leave the lean and the rich path in `work`."""
    paths, kept = work.paths, edges.shape[0]
    paths[LEAN, 0] = paths[RICH, 0] = UNUSED
    lean = rich = Tangent(np.nan, np.nan, np.nan, np.nan)
    bound, bound_level, peak, daring = -np.inf, level, -np.inf, 1.0
    stride = min(0.2, _FIRST_STRIDE / math.sqrt(band.center_mhz.size))
    for _ in range(_MOST_PROBES):
        kept, tangent = _probe(band, work, edges[:kept], shortest, level)
        if tangent.value > bound:
            bound, bound_level = tangent.value, level
        if bound >= cutoff(work):
            break
        if tangent.slope > 0:
            lean, side, other = tangent, LEAN, RICH
        else:
            rich, side, other = tangent, RICH, LEAN
        copy_path(paths[LATEST], paths[side])
        if allows(edges[:kept], paths[other]):
            level, peak = _between(lean, rich)
            if peak - bound < _WORTH_PROBING * (cutoff(work) - bound):
                break
            if roughly and (peak - bound) * math.sqrt(kept) < _NEAR_ENOUGH * bound:
                break
        else:
            paths[other, 0] = UNUSED
            level = _beyond(tangent, cutoff(work), stride, daring)
            daring *= 2
        if level == tangent.level:
            break
    return Finding(kept, bound, bound_level, peak, rich.slope / (rich.slope - lean.slope))


@inner
def _probe(
    band: Band, work: Work, edges: Edges, shortest: int, level: float
) -> tuple[int, Tangent]:
    """Run the program at one level: a bound, perhaps a better incumbent, and fewer edges."""
    sums, path, kept = work.sums, work.paths[LATEST], edges.shape[0]
    move_to(sums, level)
    set_prices(band, sums, edges, level, 0.0, work.tables.prices)
    error = power_error(band, sums, level)
    offset = math.exp(level) * band.demand - error
    bound = cheapest(edges, shortest, work.tables, path) + offset
    load = load_of(band, sums, path)
    aim = likely_level(load, band.demand, level, sums.before[-1, BELOW])
    if bound < work.costs[BEST] and lagrangian(load, band.demand, aim) < work.costs[BEST]:
        offer(band, work, path, level)
    if 0 < (cutoff(work) - bound) * math.sqrt(kept) < _WORTH_STRIKING * bound:
        # The sweep back rounds differently; a second margin keeps it from striking this very path.
        kept = strike(edges, shortest, work.tables, cutoff(work) - offset + error)
    slope = shortfall(load, band.demand, level)
    if (
        slope < 0 and load.rising == 0
    ):  # its level lies past the corner, and there is no telling how far
        aim = 0.0
    return kept, Tangent(level, bound, slope, aim)


@leaf
def _between(lean: Tangent, rich: Tangent) -> tuple[float, float]:
    """The next level inside a bracket, and the most that the bound can reach there."""
    low, high = math.exp(lean.level), math.exp(rich.level)
    step = (rich.value - lean.value - rich.slope * (high - low)) / (lean.slope - rich.slope)
    crossing = lean.level + math.log1p(max(step, 0.0) / low)
    level = min(max(crossing, rich.aim), lean.aim)
    if not lean.level < level < rich.level:
        level = (lean.level + rich.level) / 2
    return level, lean.value + lean.slope * step


@leaf
def _beyond(tangent: Tangent, target: float, stride: float, daring: float) -> float:
    """The next level with no bracket: far enough for this path to pass the target."""
    needed = (target - tangent.value) / abs(tangent.slope * math.exp(tangent.level))
    step = min(daring * stride, 2 * daring * needed, abs(tangent.aim - tangent.level))
    return min(max(tangent.level + (step if tangent.slope > 0 else -step), 0.0), HIGHEST_LEVEL)
