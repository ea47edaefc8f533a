"""Takes each draw from its root to its proof. Nothing here bears on a result, only on its speed.

The optimum usually lies just above the root's bound, and far below the first incumbents. So the
root is searched in rounds. Each looks only below a target, an aspiration gap above the bound, which
lets reduced-cost fixing remove nearly every arc. A round that finds no schedule has proved its
target to be a bound, and the next aims higher.

`advance` does all that is routine without Python, for draw after draw. It returns when `steering`
has to look at the clock or to help, and goes on from the workspace's state when called again.
"""

import math

import numpy as np

from instances.compiling import Floats, Ints, Packed, by_reference, leaf, leaf_kernel, unpack
from instances.numerics import Problem, draw_at
from minlp.intervals.depth_first import (
    CLOSED,
    OVER_BUDGET,
    PAUSED,
    bound_top_node,
    branch_and_bound,
)
from minlp.intervals.graph import Node, Runs, arcs_in, runs_of
from minlp.intervals.incumbent import offer
from minlp.intervals.journal import ATTEMPT, note
from minlp.intervals.lagrangian import clip_level
from minlp.intervals.paths import UNUSED, channel_of, length, read_path, write_owners
from minlp.intervals.state import Draw, Plan, State, cutoff, in_search_units
from minlp.intervals.sums import EXCESS, POWER, RATE, RISING, Sums, move_to, reset
from minlp.intervals.workspace import BEST, BLEND, Workspace, copy_top_node, unpack_workspace

NEW_DRAW, PLAIN, ROOT, NEW_ROUND, ROUND, END_OF_ROUND, END_OF_DRAW = range(7)
BOUND_ONLY, BRANCH_ONLY = range(7, 9)
"""The stages. `steering` sets the last two, to have one step done on a stack of its own."""

BUDGET_PER_COUNT = 500_000  # for each try of the cardinality bound that may fail
_PATIENCE_WITHOUT_LIMITS = 5  # refining, which follows, pays mostly where limits on power bind
_FIRST_ASPIRATION = 1 / 256  # of the root's gap
_ASPIRATION_GROWTH = 4
_TYPICAL_LEVEL = 3.0
_MOST_STEPS = 8  # towards the opening level
_NEAR_ENOUGH = 0.05


@leaf_kernel
def advance(
    packed_problem: Packed,
    packed_plan: Packed,
    packed_work: Packed,
    is_start: bool,
    effort: float,
    owners: Ints,
    bounds_mw: Floats,
) -> int:
    """Search until every draw is `CLOSED`, or else return why branching has stopped.

    It pauses after so much effort. A draw's row of `owners` holds a first schedule, if any, and
    gets the best one.
    """
    problem = unpack(Problem, packed_problem)
    plan = by_reference(unpack(Plan, packed_plan))
    work = by_reference(unpack_workspace(packed_work))
    state = work.state
    state["slice"] = effort
    if is_start:
        state["row"] = 0
        state["stage"] = NEW_DRAW
    while state["row"] < len(owners):
        row = state["row"]
        if state["stage"] == NEW_DRAW:
            if state["slice"] < 0:
                return PAUSED
            _begin_draw(draw_at(problem, row), plan, state, work.paths, owners[row])
        draw = by_reference(in_search_units(draw_at(problem, row), plan, state["lowest_floor_mw"]))
        stop = _search_draw(draw, plan, work)
        if state["stage"] != END_OF_DRAW:
            return stop
        write_owners(work.paths[BEST], owners[row])
        bounds_mw[row] = state["bound"] * (problem.k_pa * state["lowest_floor_mw"])
        state["row"] += 1
        state["stage"] = NEW_DRAW
    return CLOSED


@leaf
def _begin_draw(draw: Problem, plan: Plan, state: State, paths: Ints, owners: Ints) -> None:
    lowest_mw = np.inf
    least_limit_mw = draw.most_emitted_mw
    for channel in range(owners.size):
        lowest_mw = min(lowest_mw, draw.floors_mw[channel])
        least_limit_mw = min(least_limit_mw, draw.limits_mw[channel])
    state["patience"] = _PATIENCE_WITHOUT_LIMITS if least_limit_mw == np.inf else 1
    state["lowest_floor_mw"] = lowest_mw
    state["cost"] = np.inf
    state["gap"] = plan.gap
    state["ceiling"] = plan.ceiling_mw / (draw.k_pa * lowest_mw)
    state["target"] = state["ceiling"]
    state["bound"] = 0.0
    paths[BEST, 0] = UNUSED
    read_path(owners, paths[BLEND])


@leaf
def _search_draw(draw: Draw, plan: Plan, work: Workspace) -> int:
    """Go through the stages until the draw ends or branching stops, and return how that ended."""
    state = work.state
    stop = CLOSED
    while state["stage"] != END_OF_DRAW:
        stage = state["stage"]
        if stage in (NEW_DRAW, ROOT):
            _open_root(draw, plan, work)
        elif stage == NEW_ROUND:
            _open_round(draw, plan, work)
        elif stage == END_OF_ROUND:
            _close_round(state)
        elif stage == BOUND_ONLY:
            bound_top_node(draw, work, rough=False)
            break
        else:
            stop = branch_and_bound(draw, work, stage != PLAIN)
            if stop == CLOSED and stage != BRANCH_ONLY:
                state["stage"] = END_OF_ROUND
            elif stop == OVER_BUDGET and stage == PLAIN:
                state["stage"] = ROOT
            else:
                break
    return stop


@leaf
def _open_root(draw: Draw, plan: Plan, work: Workspace) -> None:
    """Put the root on the stack, and either begin plain branching or bound it for the rounds."""
    state = work.state
    root = work.nodes[0]
    reset(work.sums, draw, state["lowest_floor_mw"])
    _fill_root(draw, root, work.pool, work.tables.first_state)
    if plan.level_mw > 0:
        root["level"] = clip_level(math.log(plan.level_mw / state["lowest_floor_mw"]))
    else:
        root["level"] = _opening_level(draw, work.sums)
    state["open_nodes"] = 1
    state["kept_nodes"] = 0
    is_new = state["stage"] == NEW_DRAW
    if is_new and length(work.paths[BLEND]) > 0:
        offer(draw, work.sums, state, work.paths, BLEND, root["level"])
    if cutoff(state) == np.inf:  # the first schedule falls short after all, if only by rounding
        state["stage"] = END_OF_DRAW
    elif is_new and plan.aspires and draw.center_mhz.size <= plan.small_band:
        state["budget"] = plan.small_band_budget
        state["counts_left"] = 0
        state["aspiration_gap"] = np.inf
        state["stage"] = PLAIN
    else:
        peak = bound_top_node(draw, work, rough=True).peak
        state["bound"] = min(root["bound"], cutoff(state))
        first_gap = _FIRST_ASPIRATION * (cutoff(state) - state["bound"])
        state["aspiration_gap"] = max(first_gap, peak - state["bound"]) if plan.aspires else np.inf
        state["stage"] = NEW_ROUND if state["bound"] < cutoff(state) else END_OF_DRAW


@leaf
def _open_round(draw: Draw, plan: Plan, work: Workspace) -> None:
    """Set a target, and keep on the stack the root, and the root as reduced for that target."""
    state = work.state
    if state["aspiration_gap"] < (cutoff(state) - state["bound"]) / 2:
        state["target"] = state["bound"] + state["aspiration_gap"]
    state["open_nodes"] = 1
    copy_top_node(state, work.nodes, work.pool)
    bound_top_node(draw, work, rough=True)
    arcs = arcs_in(runs_of(work.pool, work.nodes[1]))
    state["kept_nodes"] = 2
    copy_top_node(state, work.nodes, work.pool)
    budget = plan.budget_per_round + plan.budget_per_arc * arcs
    budget += plan.budget_per_channel * draw.center_mhz.size
    state["round_budget"] = budget
    state["budget"] = state["patience"] * budget
    state["counts_left"] = 1 + state["budget"] // BUDGET_PER_COUNT
    state["stage"] = ROUND
    note(work.journal, ATTEMPT, 0.0, 0.0, 0.0)


@leaf
def _close_round(state: State) -> None:
    """Take the cutoff for a bound, now that no node is open below it."""
    state["bound"] = cutoff(state)
    state["target"] = state["ceiling"]
    state["aspiration_gap"] *= _ASPIRATION_GROWTH
    state["stage"] = NEW_ROUND if state["bound"] < cutoff(state) else END_OF_DRAW


@leaf
def _fill_root(draw: Draw, root: Node, pool: Runs, first_state: Ints) -> None:
    """Make the diagram of all schedules: a state for each rank, and a run for each edge."""
    first_odd = draw.front_ends + 1
    for rank in range(first_state.size):
        first_state[rank] = rank // 2 + first_odd * (rank % 2)
    edges = 2 * draw.center_mhz.size
    for edge in range(edges):
        run = pool[edge]
        run["edge"] = edge
        run["source"] = first_state[edge % 2]
        run["target"] = first_state[edge % 2 + 1]
        run["count"] = min(channel_of(edge) + 1, draw.front_ends)
    root["start"] = 0
    root["stop"] = edges
    root["first_end"] = 1
    root["last_end"] = draw.front_ends
    root["lowest_key"] = 0
    root["highest_key"] = 0
    root["bound"] = 0.0
    root["weight"] = 1.0
    root["was_counted"] = False


@leaf
def _opening_level(draw: Draw, sums: Sums) -> float:
    """Roughly the lowest level at which the whole band pays for its span and meets the demand."""
    span = draw.span_mw_per_mhz * (draw.center_mhz[-1] - draw.center_mhz[0] + draw.width_mhz)
    level = _TYPICAL_LEVEL
    for _ in range(_MOST_STEPS):
        move_to(sums, level)
        rising = sums.before[-1, RISING]
        rate = sums.before[-1, RATE] + rising * level
        power = sums.before[-1, POWER] + rising * sums.level[EXCESS]
        paying = math.log((span + power) / rate)
        carrying = level + (draw.demand_nats - rate) / rising if rising > 0 else 0.0
        previous = level
        level = clip_level(max(max(paying, carrying), level / 4))
        if abs(level - previous) < _NEAR_ENOUGH:
            break
    return level
