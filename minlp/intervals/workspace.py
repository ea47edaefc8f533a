"""All the arrays that the compiled search reads and writes. It allocates none of its own."""

import threading
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Ints, Packed, inlined, leaf, pack, unpack
from instances.diagnostics import InputError
from instances.numerics import Problem
from minlp.intervals.graph import NODE, RUN, Runs, copy_runs, runs_of
from minlp.intervals.journal import NO_NOTES, Journal
from minlp.intervals.program import Tables, new_tables
from minlp.intervals.state import STATE, State
from minlp.intervals.sums import Sums, new_sums
from minlp.intervals.window import Window

BEST, LATEST, SHORT, SURPLUS, BLEND, OVER, UNDER = range(7)
"""Rows of `paths`. The best is the incumbent. At its level, the short path carries less than the
demand, the other more. The last two lie on either side of the limit on total power."""

MAX_CELLS = 64_000_000
"""The most channels × front ends: the program's table takes 16 bytes for each."""

_MOST_KEPT_CELLS = 50_000  # of a workspace that its thread keeps for the next search
_FIRST_DEPTH = 32
_COPIES_OF_THE_ROOT = 3  # that a round begins with
_SPARE_RUNS = 1_000

_thread = threading.local()


class Workspace(NamedTuple):
    """`nodes` is the stack of open nodes, whose runs lie in `pool`."""

    state: State
    sums: Sums
    paths: Ints
    tables: Tables
    nodes: NDArray[Any]
    pool: Runs
    journal: Journal


class ReadyWorkspace(NamedTuple):
    """A workspace, the same packed, and the shape of the problems that it fits."""

    work: Workspace
    packed: Packed
    shape: tuple[int, int, bool]


def workspace_for(problem: Problem) -> ReadyWorkspace:
    """A workspace for a problem. A small one takes longer to make than to search, so it is kept."""
    channels = problem.center_mhz.shape[1]
    shape = (channels, problem.front_ends, problem.widest_span_mhz < np.inf)
    kept: ReadyWorkspace | None = getattr(_thread, "kept", None)
    if kept is not None and kept.shape == shape:
        return kept
    cells = channels * problem.front_ends
    if cells > MAX_CELLS:
        raise InputError(
            f"the search takes up to {MAX_CELLS:,} channels × front ends, and this instance has "
            f"{channels:,} × {problem.front_ends:,}; use fewer front ends"
        )
    work = new_workspace(problem)
    ready = ReadyWorkspace(work=work, packed=pack_workspace(work), shape=shape)
    if cells <= _MOST_KEPT_CELLS:
        _thread.kept = ready
    return ready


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
    tables = work.tables
    of_tables = tables.first_state, tables.keys, tables.prices, tables.reach, tables.best
    arrays = work.state.base, work.paths, work.nodes, work.pool, work.journal
    return arrays, of_tables, pack(work.sums), pack(tables.window)


@inlined
def unpack_workspace(packed: Packed) -> Workspace:
    """The reverse of `pack_workspace`."""
    arrays, of_tables, sums, window = packed
    states, paths, nodes, pool, journal = arrays
    first_state, keys, prices, reach, best = of_tables
    tables = Tables(
        first_state=first_state,
        keys=keys,
        prices=prices,
        reach=reach,
        best=best,
        window=unpack(Window, window),
    )
    return Workspace(
        state=states[0],
        sums=unpack(Sums, sums),
        paths=paths,
        tables=tables,
        nodes=nodes,
        pool=pool,
        journal=journal,
    )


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
