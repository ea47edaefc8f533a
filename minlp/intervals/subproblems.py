"""A node held outside the stack, so that it can be searched more than once, or refined."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minlp.intervals.graph import RUN, Runs
from minlp.intervals.keys import Key, shifts_of
from minlp.intervals.program import new_tables
from minlp.intervals.refinement import refine_runs
from minlp.intervals.state import Draw, cutoff
from minlp.intervals.window import new_window
from minlp.intervals.workspace import Workspace, copy_into


class Subproblem(NamedTuple):
    """A node, as an array of one, and its runs."""

    node: NDArray[Any]
    runs: Runs

    @property
    def bound(self) -> float:
        """No path of it that is below the cutoff costs less."""
        return float(self.node["bound"][0])

    @property
    def arcs(self) -> int:
        """Its size."""
        return int(self.runs["count"].sum())


def subproblem_at(work: Workspace, place: int) -> Subproblem:
    """A copy of the node at a place of the stack."""
    node = work.nodes[place : place + 1].copy()
    start = node["start"][0]
    runs = np.empty(node["stop"][0] - start, RUN)
    copy_into(runs, work.pool[start : start + runs.size])
    return Subproblem(node, runs)


def put_on_stack(work: Workspace, subproblem: Subproblem) -> None:
    """Make a subproblem the only node."""
    work.nodes[:1] = subproblem.node
    work.nodes[0]["start"] = 0
    work.nodes[0]["stop"] = subproblem.runs.size
    copy_into(work.pool, subproblem.runs)
    work.state["open_nodes"] = 1
    work.state["kept_nodes"] = 0


def refined_workspace(
    draw: Draw, work: Workspace, subproblem: Subproblem, key: Key, most_arcs: int
) -> Workspace | None:
    """A workspace with the refined subproblem on its stack; None if that would be too large."""
    shifts = shifts_of(draw, key, subproblem.runs["edge"].astype(np.int64))
    node = subproblem.node[0]
    room = max(most_arcs, subproblem.arcs, work.tables.keys.size)
    window = new_window(draw, room, room)
    runs, first_state, keys = refine_runs(
        draw, work.sums, subproblem.runs, node, shifts, cutoff(work.state), most_arcs, window
    )
    if keys.size == 0:
        return None
    own = Subproblem(subproblem.node.copy(), runs)
    own.node["first_end"] = first_state[2 * node["first_end"]]
    own.node["last_end"] = first_state[2 * node["last_end"] + 2] - 1
    own.node["lowest_key"] = keys.min()
    own.node["highest_key"] = keys.max()
    tables = new_tables(draw, first_state, keys, runs.size, own.arcs)
    work = work._replace(tables=tables, pool=np.empty(2 * runs.size + 1, RUN))
    put_on_stack(work, own)
    return work
