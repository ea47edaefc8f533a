"""A node held outside the stack, so that it can be searched more than once, or refined."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minlp.exact.band import Band
from minlp.exact.graph import RUN, Runs
from minlp.exact.keys import Key, shifts_of
from minlp.exact.program import new_tables
from minlp.exact.refinement import refined
from minlp.exact.window import new_window
from minlp.exact.workspace import Workspace, copy_into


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


def bottom_of(work: Workspace) -> Subproblem:
    """A copy of the node at the bottom of the stack."""
    runs = np.empty(work.nodes[0]["stop"], RUN)
    copy_into(runs, work.pool[: runs.size])
    return Subproblem(work.nodes[:1].copy(), runs)


def put_on_stack(work: Workspace, subproblem: Subproblem) -> None:
    """Make a subproblem the only node."""
    work.nodes[:1] = subproblem.node
    copy_into(work.pool, subproblem.runs)


def refined_workspace(
    band: Band, work: Workspace, subproblem: Subproblem, key: Key, cutoff: float, most_arcs: int
) -> Workspace | None:
    """A workspace with the refined subproblem on its stack; None if that would be too large."""
    shifts = shifts_of(band, key, subproblem.runs["edge"].astype(np.int64))
    node = subproblem.node[0]
    window = None
    if work.tables.window is not None:
        room = max(most_arcs, subproblem.arcs, work.tables.keys.size)
        window = new_window(band, room, room)
    runs, first_state, keys = refined(
        band, work.sums, subproblem.runs, node, shifts, cutoff, most_arcs, window
    )
    if keys.size == 0:
        return None
    own = Subproblem(subproblem.node.copy(), runs)
    own.node["stop"] = runs.size
    own.node["first_end"] = first_state[2 * node["first_end"]]
    own.node["last_end"] = first_state[2 * node["last_end"] + 2] - 1
    own.node["lowest_key"] = keys.min()
    own.node["highest_key"] = keys.max()
    tables = new_tables(band, first_state, keys, runs.size, own.arcs)
    if window is not None:
        tables = tables._replace(window=window)
    work = work._replace(tables=tables, pool=np.empty(2 * runs.size + 1, RUN))
    put_on_stack(work, own)
    return work
