"""Depth-first branch and bound on one diagram. It pauses whenever it needs Python."""

import math

from instances.compiling import Ints, leaf
from minlp.intervals.bounding import Bracket, short_share
from minlp.intervals.branching import (
    BY_FRONT_ENDS,
    BY_KEY,
    NO_SPLIT,
    Split,
    any_split,
    restrict,
    split_between,
)
from minlp.intervals.cardinality import is_promising
from minlp.intervals.graph import Node, arcs_in, holds, runs_of
from minlp.intervals.incumbent import offer
from minlp.intervals.journal import is_nearly_full, note_bound, note_only_path, note_split
from minlp.intervals.lagrangian import Multipliers
from minlp.intervals.paths import UNUSED, channel_of, length
from minlp.intervals.state import Draw, cutoff
from minlp.intervals.total_power import bound_node
from minlp.intervals.workspace import BLEND, LATEST, SHORT, SURPLUS, Workspace, copy_top_node

CLOSED, OVER_BUDGET, PAUSED, NEEDS_ROOM, NEEDS_CARDINALITY = range(5)
"""Why branching has stopped. After the last three it can go on where it was. Few instances need
the cardinality bound, so that is compiled apart."""

_NODE_EFFORT = 300  # what a visit costs apart from its arcs, in arcs
_RUN_EFFORT = 4
_CHANNELS_PER_EFFORT = 2  # for moving the level


@leaf
def branch_and_bound(draw: Draw, work: Workspace, may_pause: bool) -> int:
    """Visit the top nodes until only the kept ones are left, and say why it has stopped."""
    state = work.state
    while state["open_nodes"] > state["kept_nodes"]:
        if state["budget"] < 0:
            return OVER_BUDGET
        node = work.nodes[state["open_nodes"] - 1]
        if node["bound"] >= cutoff(state):
            state["open_nodes"] -= 1
            continue
        if (may_pause and state["slice"] < 0) or is_nearly_full(work.journal):
            return PAUSED
        is_empty = node["first_end"] > node["last_end"]
        if is_empty:  # so any multipliers close it
            note_bound(
                work.journal, is_empty, Multipliers(level=0.0, weight=1.0, bonus=0.0, channels=0.0)
            )
            state["open_nodes"] -= 1
            continue
        room_needed = 2 * node["stop"] - node["start"]
        if state["open_nodes"] == work.nodes.size or room_needed > work.pool.size:
            return NEEDS_ROOM

        bracket = bound_top_node(draw, work, rough=False)
        goal = cutoff(state)
        if node["bound"] >= goal:
            continue
        may_count = state["counts_left"] > 0 and bracket.is_closed and not node["was_counted"]
        if may_count and is_promising(draw, work.sums, work.paths, node, goal):
            node["was_counted"] = True
            return NEEDS_CARDINALITY
        _split_top_node(draw, work, node, bracket)
    return CLOSED


@leaf
def bound_top_node(draw: Draw, work: Workspace, rough: bool) -> Bracket:
    """Raise the top node's bound and remove its needless arcs. Return its last bracket."""
    state = work.state
    node = work.nodes[state["open_nodes"] - 1]
    runs = runs_of(work.pool, node)
    effort = _NODE_EFFORT + _RUN_EFFORT * runs.size + arcs_in(runs) + work.tables.best.size
    effort += draw.center_mhz.size // _CHANNELS_PER_EFFORT
    state["budget"] -= effort
    state["slice"] -= effort
    bracket = bound_node(draw, work, node, rough)
    if bracket.is_closed and node["bound"] < cutoff(state):
        for round_up in (False, True):  # where gains tie, a path between the two is best
            if _fill_blend(work.paths, short_share(bracket), round_up):
                offer(draw, work.sums, state, work.paths, BLEND, node["level"])
    return bracket


@leaf
def _split_top_node(draw: Draw, work: Workspace, node: Node, bracket: Bracket) -> None:
    """Replace the top node by its two sides, or close it if it holds a single path."""
    state = work.state
    split, first_side_on_top = _choose_split(work, node, bracket)
    if split.rank == NO_SPLIT:
        offer(draw, work.sums, state, work.paths, LATEST, node["level"])
        note_only_path(work.journal, work.paths[LATEST])
        state["open_nodes"] -= 1
        return
    note_split(work.journal, split.rank, split.cut, first_side_on_top)
    node["was_counted"] = False
    copy_top_node(state, work.nodes, work.pool)
    top = work.nodes[state["open_nodes"] - 1]
    restrict(node, work.pool, work.tables.first_state, split, not first_side_on_top)
    restrict(top, work.pool, work.tables.first_state, split, first_side_on_top)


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
def _choose_split(work: Workspace, node: Node, bracket: Bracket) -> tuple[Split, bool]:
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
