"""Depth-first branch and bound, in slices, so that Python can watch the clock and Ctrl-C.

The optimum usually lies just above the root's bound, and far below the first incumbents. So a
large root is searched in rounds: each looks only for schedules below a hopeful target, which
strikes out nearly every edge. A round that finds none has proved its target to be a bound, and the
next aims higher.
"""

import math

import numpy as np

from instances.compiling.kernels import Floats, Ints, inner, kernel, leaf
from minlp.exact.band import HIGHEST_LEVEL, Band
from minlp.exact.bounding import tighten
from minlp.exact.branching import NO_SPLIT, any_split, parting
from minlp.exact.counting import kept_by_counting, offer_blends
from minlp.exact.program import Edges, all_edges, allows
from minlp.exact.stack import BOUND, LEVEL, SHORTEST, START, STOP, Stack, doubled, new_stack, split
from minlp.exact.sums import Sums, move_to, prefix
from minlp.exact.work import (
    BEST,
    HOPE,
    LATEST,
    LEAN,
    RICH,
    TARGET,
    Work,
    cutoff,
    new_work,
    offer,
)

# These steer the search. None bears on its result.
_NODE_OVERHEAD = 50  # what a visit costs apart from its edges and from moving the level, in edges
_ROUNDS_FROM, _ROUGH_FROM = 100, 500  # edges
_FIRST_HOPE, _HOPE_GROWTH = 1 / 128, 4  # a share of the root's gap, and its factor per round


@kernel
def advance(
    band: Band, edges: Edges, nodes: Floats, incumbent: Ints, costs: Floats, budget: int
) -> tuple[Edges, Floats, float]:
    """Search on through about `budget` edges, from the start if there is no incumbent yet.

    Updates `incumbent` and `costs`. Returns the nodes still open, and a bound on the optimum.
    """
    work = new_work(band, incumbent, costs)
    stack = Stack(edges, nodes, nodes.shape[0])
    if costs[BEST] == np.inf:
        stack = new_stack(all_edges(band.center_mhz.size, band.front_ends), _begin(band, work))
    while stack.size and budget > 0:
        top = stack.nodes[stack.size - 1]
        budget -= int(top[STOP] - top[START]) + _NODE_OVERHEAD + band.center_mhz.size // 16
        stack = _visit(band, work, stack)
    bound = cutoff(work)
    for node in range(1 if costs[TARGET] < np.inf else 0, stack.size):
        bound = min(bound, stack.nodes[node, BOUND])
    return stack.edges, stack.nodes[: stack.size], bound


@inner
def _begin(band: Band, work: Work) -> float:
    """Take one front end over the whole band as the first incumbent, and pick a first level."""
    level, whole_band = _opening_level(band, work.sums), work.paths[LATEST]
    whole_band[0], whole_band[1] = 0, 2 * band.center_mhz.size - 1
    offer(band, work, whole_band, level)
    return level


@leaf
def _opening_level(band: Band, sums: Sums) -> float:
    """Roughly the lowest level at which the whole band pays for its span and meets the demand."""
    span = band.per_mhz * (band.center_mhz[-1] - band.center_mhz[0] + band.width_mhz)
    level = 3.0
    for _ in range(8):
        move_to(sums, level)
        rising, rate, power = prefix(sums.within, sums.before, band.center_mhz.size)
        rate, power = rate + rising * level, power + rising * math.expm1(level)
        paying = math.log((span + power) / rate)
        carrying = level + (band.demand - rate) / rising if rising else 0.0
        level, before = min(max(paying, carrying, level / 4), HIGHEST_LEVEL), level
        if abs(level - before) < 0.05:
            break
    return level


@inner
def _visit(band: Band, work: Work, stack: Stack) -> Stack:
    """Close the top node, start a round on it, or put its two sides in its place."""
    node, paths = stack.nodes[stack.size - 1], work.paths
    closed = Stack(stack.edges, stack.nodes, stack.size - 1)
    if stack.size == 1 and work.costs[TARGET] < np.inf:  # a round has ended
        node[BOUND], work.costs[TARGET] = work.costs[TARGET], np.inf
    if node[BOUND] >= cutoff(work):
        return closed
    edges, shortest = stack.edges[int(node[START]) : int(node[STOP])], int(node[SHORTEST])
    roughly = stack.size == 1 and edges.shape[0] > _ROUGH_FROM and work.costs[HOPE] == 0
    kept, bound, level, peak, lean_share = tighten(
        band, work, edges, shortest, node[LEVEL], roughly
    )
    node[STOP], node[LEVEL], node[BOUND] = node[START] + kept, level, max(node[BOUND], bound)
    edges = edges[:kept]
    if node[BOUND] >= cutoff(work):
        return closed
    rank, cut, favourite = NO_SPLIT, 0, paths[LATEST]
    if _is_bracketed(edges, work):
        offer_blends(band, work, level, lean_share)
        kept = kept_by_counting(band, work, edges, shortest, level, node[BOUND])
        edges, node[STOP] = edges[:kept], node[START] + kept
        if not _is_bracketed(edges, work):  # counting has struck so much that we start afresh
            return stack if kept else closed
        rank, cut = parting(paths[LEAN], paths[RICH])
        favourite = paths[LEAN if lean_share > 0.5 else RICH]
    if stack.size == 1 and kept > _ROUNDS_FROM and _set_target(work, node[BOUND], peak):
        return doubled(stack)
    if rank == NO_SPLIT:
        rank, cut = any_split(edges, shortest, favourite)
    if rank == NO_SPLIT:
        offer(band, work, favourite, level)
        return closed
    return split(stack, rank, cut, favourite[rank] <= cut)


@leaf
def _is_bracketed(edges: Edges, work: Work) -> bool:
    return allows(edges, work.paths[LEAN]) and allows(edges, work.paths[RICH])


@leaf
def _set_target(work: Work, bound: float, peak: float) -> bool:
    """Set the next round's target, unless it would be nearly the incumbent's cost anyway."""
    costs, gap = work.costs, cutoff(work) - bound
    costs[HOPE] = costs[HOPE] * _HOPE_GROWTH or max(gap * _FIRST_HOPE, peak - bound)
    if not 0 < costs[HOPE] < gap / 2:
        return False
    costs[TARGET] = bound + costs[HOPE]
    return True
