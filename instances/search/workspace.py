"""All the arrays that the compiled search reads and writes. It allocates none of its own."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Ints, Packed, leaf
from instances.numerics import Problem
from instances.search.graph import NODE, RUN, Runs, copy_runs, runs_of
from instances.search.journal import NO_NOTES, Journal
from instances.search.program import Tables, new_tables
from instances.search.state import STATE, State
from instances.search.sums import Sums, new_sums

BEST, LATEST, SHORT, SURPLUS, BLEND, OVER, UNDER = range(7)
"""Rows of `paths`. The best is the incumbent. At its level, the short path carries less than the
demand, the other more. The last two lie on either side of the limit on total power."""

_FIRST_DEPTH = 32
_COPIES_OF_THE_ROOT = 3  # that a round begins with
_SPARE_RUNS = 1_000


class Workspace(NamedTuple):
    """`nodes` is the stack of open nodes, whose runs lie in `pool`."""

    state: State
    sums: Sums
    paths: Ints
    tables: Tables
    nodes: NDArray[Any]
    pool: Runs
    journal: Journal


def new_workspace(problem: Problem) -> Workspace:
    """Room to search the diagram of all schedules, for one draw at a time."""
    channels = problem.center_mhz.shape[-1]
    ranks = 2 * problem.front_ends
    edges = 2 * channels
    first_state = np.empty(ranks + 3, np.int64)
    keys = np.zeros(ranks + 1, np.int64)
    return Workspace(
        state=np.zeros(1, STATE)[0],
        sums=new_sums(channels),
        paths=np.empty((UNDER + 1, ranks), np.int64),
        tables=new_tables(problem, first_state, keys, edges, edges * problem.front_ends),
        nodes=np.empty(_FIRST_DEPTH, NODE),
        pool=np.empty(_COPIES_OF_THE_ROOT * edges + _SPARE_RUNS, RUN),
        journal=NO_NOTES,
    )


def pack_workspace(work: Workspace) -> Packed:
    """A workspace as plain tuples and arrays, for `rounds.advance`."""
    state, sums, paths, tables, nodes, pool, journal = work
    return state.base, sums[:], paths, tables[:-1], tables.window[:], nodes, pool, journal


def with_room(work: Workspace) -> Workspace:
    """The workspace, or a larger one if its top node could not be split in it."""
    open_nodes = work.state["open_nodes"]
    if open_nodes == work.nodes.size:
        work = work._replace(nodes=np.concatenate([work.nodes, work.nodes]))
    top = work.nodes[open_nodes - 1]
    if 2 * top["stop"] - top["start"] > work.pool.size:
        pool = np.empty(2 * work.pool.size, RUN)
        copy_into(pool, work.pool[: top["stop"]])
        work = work._replace(pool=pool)
    return work


def copy_into(pool: Runs, runs: Runs) -> None:
    """Copy runs to the start of a pool, as bytes: NumPy would go field by field."""
    pool[: runs.size].view(np.uint8)[:] = runs.view(np.uint8)


@leaf
def copy_top_node(state: State, nodes: NDArray[Any], pool: Runs) -> None:
    """Put a copy of the top node on the stack."""
    original = nodes[state["open_nodes"] - 1]
    nodes[state["open_nodes"]] = original
    copy = nodes[state["open_nodes"]]
    copy["start"] = original["stop"]
    copy["stop"] = copy["start"] + copy_runs(runs_of(pool, original), pool[copy["start"] :])
    state["open_nodes"] += 1
