"""Depth-first branch and bound on one diagram, in slices, so that Python can watch the clock."""

import math

import numpy as np

from instances.compiling.kernels import Ints, kernel, leaf
from minlp.exact.band import UNUSED, Band, channel_of, length
from minlp.exact.bounding import Bracket, short_share
from minlp.exact.branching import (
    BY_FRONT_ENDS,
    BY_KEY,
    NO_SPLIT,
    Split,
    any_split,
    branch,
    split_between,
)
from minlp.exact.cardinality import is_promising
from minlp.exact.graph import Node, arcs_in, holds
from minlp.exact.incumbent import cutoff, offer
from minlp.exact.journal import is_nearly_full, note_bound, note_only_path, note_split
from minlp.exact.lagrangian import Multipliers
from minlp.exact.root import begin
from minlp.exact.total_power import bound_node
from minlp.exact.workspace import BLEND, LATEST, SHORT, SURPLUS, Workspace, runs_of

FROM_THE_ROOT = -1
"""In place of the number of open nodes, for a workspace that is still empty."""

BOUND_ONLY = 0
BOUND_ROUGHLY = -1
"""In place of a budget: the top node is bounded, but not split."""

_NODE_EFFORT = 300  # what a visit costs apart from its arcs, in arcs
_RUN_EFFORT = 4
_CHANNELS_PER_EFFORT = 2  # for moving the level


@kernel
def advance(
    band: Band, work: Workspace, open_nodes: int, budget: int, may_count: bool
) -> tuple[int, int, float, bool]:
    """Visit the top nodes until none is left, the budget is spent, or more room is needed.

    Returns how many are open, the effort spent, the most that the last one's bound could reach, and
    whether it has stopped for `bound_by_cardinality`. Few instances need that, so it is compiled
    apart.
    """
    if open_nodes == FROM_THE_ROOT:
        begin(band, work)
        open_nodes = 1 if cutoff(work.incumbent) < np.inf else 0
    effort = 0
    peak = -np.inf
    while open_nodes > 0 and effort <= max(budget, 0):
        node = work.nodes[open_nodes - 1]
        if node["bound"] >= cutoff(work.incumbent):
            open_nodes -= 1
            continue
        if is_nearly_full(work.journal):
            break
        is_empty = node["first_end"] > node["last_end"]
        if is_empty:  # so any multipliers close it
            note_bound(work.journal, is_empty, Multipliers(0.0, 1.0, 0.0, 0.0))
            open_nodes -= 1
            continue
        runs = runs_of(work.pool, node)
        if open_nodes == work.nodes.size or node["stop"] + runs.size > work.pool.size:
            break
        effort += _NODE_EFFORT + _RUN_EFFORT * runs.size + arcs_in(runs) + work.tables.best.size
        effort += band.center_mhz.size // _CHANNELS_PER_EFFORT

        bracket = bound_node(band, work, node, budget == BOUND_ROUGHLY)
        peak = bracket.peak
        if bracket.is_closed and node["bound"] < cutoff(work.incumbent):
            for round_up in (False, True):  # where gains tie, a path between the two is best
                if _fill_blend(work.paths, short_share(bracket), round_up):
                    offer(band, work.sums, work.incumbent, work.paths[BLEND], node["level"])
        goal = cutoff(work.incumbent)
        if node["bound"] >= goal or budget <= BOUND_ONLY:
            continue
        can_count = may_count and bracket.is_closed and not node["was_counted"]
        if can_count and is_promising(band, work.sums, work.paths, node, goal):
            node["was_counted"] = True
            return open_nodes, effort, peak, True

        split, first_side_on_top = _chosen_split(work, node, bracket)
        if split.rank == NO_SPLIT:
            offer(band, work.sums, work.incumbent, work.paths[LATEST], node["level"])
            note_only_path(work.journal, work.paths[LATEST])
            open_nodes -= 1
        else:
            note_split(work.journal, split.rank, split.cut, first_side_on_top)
            open_nodes += 1
            first_state = work.tables.first_state
            branch(work.nodes[:open_nodes], work.pool, first_state, split, first_side_on_top)
    return open_nodes, effort, peak, False


@leaf
def _fill_blend(paths: Ints, share_of_short: float, round_up: bool) -> bool:
    """Put a path between the short and the surplus one into BLEND, and say whether there is one."""
    short = paths[SHORT]
    surplus = paths[SURPLUS]
    if length(short) != length(surplus):
        return False
    for rank in range(short.size):
        edge = UNUSED
        if short[rank] != UNUSED:
            shift = share_of_short * (channel_of(short[rank]) - channel_of(surplus[rank]))
            steps = math.ceil(shift) if round_up else math.floor(shift)
            edge = surplus[rank] + 2 * steps
            if rank > 0 and edge <= paths[BLEND, rank - 1]:
                return False
        paths[BLEND, rank] = edge
    return True


@leaf
def _chosen_split(work: Workspace, node: Node, bracket: Bracket) -> tuple[Split, bool]:
    """A split, and whether its first side holds the more promising path."""
    runs = runs_of(work.pool, node)
    keys = work.tables.keys
    short = work.paths[SHORT]
    surplus = work.paths[SURPLUS]
    split = Split(NO_SPLIT, 0)
    favourite = work.paths[LATEST]
    favourite_end = bracket.latest.end
    if bracket.is_closed and holds(runs, node, keys, short) and holds(runs, node, keys, surplus):
        split = split_between(short, keys[bracket.short.end], surplus, keys[bracket.surplus.end])
        is_mostly_short = short_share(bracket) > 0.5
        favourite = short if is_mostly_short else surplus
        favourite_end = bracket.short.end if is_mostly_short else bracket.surplus.end
    if split.rank == NO_SPLIT:
        split = any_split(runs, node, favourite, work.tables.first_state)
    if split.rank == BY_KEY:
        return split, bool(keys[favourite_end] <= split.cut)
    if split.rank == BY_FRONT_ENDS:
        return split, length(favourite) // 2 <= split.cut
    return split, bool(favourite[split.rank] <= split.cut)
