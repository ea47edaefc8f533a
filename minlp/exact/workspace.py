"""All the arrays that the compiled search reads and writes. It allocates none of its own."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.compiling.kernels import Ints, inlined
from minlp.exact.band import Band
from minlp.exact.graph import NODE, RUN, Node, Runs
from minlp.exact.incumbent import Incumbent
from minlp.exact.journal import NO_NOTES, Journal
from minlp.exact.program import Tables, new_tables
from minlp.exact.sums import Sums, new_sums

LATEST, SHORT, SURPLUS, BLEND, OVER, UNDER = range(6)
"""Rows of `paths`. At its level, the short path carries less than the demand, the other more.
The last two lie on either side of the limit on total power."""

_FIRST_DEPTH = 32
_SPARE_RUNS = 1_000


class Workspace(NamedTuple):
    """`nodes` is the stack of open nodes, whose runs lie in `pool`."""

    sums: Sums
    incumbent: Incumbent
    paths: Ints
    tables: Tables
    nodes: NDArray[Any]
    pool: Runs
    journal: Journal | None


def new_workspace(band: Band) -> Workspace:
    """Room to search the diagram of all schedules. `depth_first.advance` fills it."""
    channels = band.center_mhz.size
    ranks = 2 * band.front_ends
    edges = 2 * channels
    first_state = np.empty(ranks + 3, np.int64)
    keys = np.zeros(ranks + 1, np.int64)
    tables = new_tables(band, first_state, keys, edges, edges * band.front_ends)
    # The search is compiled twice: with neither a window nor a journal, and with both.
    journal = None if tables.window is None else NO_NOTES
    return Workspace(
        new_sums(channels),
        Incumbent(np.empty(ranks, np.int64), np.array([np.inf, np.inf])),
        np.empty((UNDER + 1, ranks), np.int64),
        tables,
        np.empty(_FIRST_DEPTH, NODE),
        np.empty(2 * edges + _SPARE_RUNS, RUN),
        journal,
    )


def with_room(work: Workspace, open_nodes: int) -> Workspace:
    """The workspace, or a larger one if its top node could not be split in it."""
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


@inlined
def runs_of(pool: Runs, node: Node) -> Runs:
    """A node's runs, as they are now."""
    return pool[node["start"] : node["stop"]]
