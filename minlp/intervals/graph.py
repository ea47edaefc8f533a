"""The paths of a subproblem, as a decision diagram.

A path starts in state 0, and passes the edges from left to right. At each it either stays in its
state or takes the edge, along an arc to another state. A state says how many edges the path has
placed, which is the rank of the next. `refinement` splits each state by a key; until
then all keys are 0.

States are numbered by rank, the even ranks before the odd. `first_state[rank]` is a rank's first
state, and `first_state[rank + 2]` is one past its last. So the arcs of one edge come in runs.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Ints, inlined, leaf, signed
from minlp.intervals.paths import UNUSED

RUN = np.dtype([(field, np.uint32) for field in ("edge", "source", "target", "count")], align=True)
"""So many arcs of one edge, from consecutive source states to consecutive target states."""

NODE = np.dtype(
    [
        ("start", np.int64),  # its slice of a pool of runs
        ("stop", np.int64),
        ("first_end", np.int64),  # the states in which its paths may end
        ("last_end", np.int64),
        ("lowest_key", np.int64),  # and the keys that those may have
        ("highest_key", np.int64),
        ("bound", np.float64),
        ("level", np.float64),  # the multipliers that gave the bound
        ("weight", np.float64),
        ("was_counted", np.bool_),  # whether `cardinality` has been tried on it
    ],
    align=True,
)
"""A subproblem of the search."""

Runs = NDArray[Any]
"""Of `RUN`, by rising edge."""
Node = Any


@inlined
def runs_of(pool: Runs, node: Node) -> Runs:
    """A node's runs, as they are now."""
    return pool[node["start"] : node["stop"]]


@leaf
def arcs_in(runs: Runs) -> int:
    """How many arcs some runs hold."""
    arcs = 0
    for row in range(runs.size):
        arcs += runs[row]["count"]
    return arcs


@leaf
def trim(run: Any, first: int, stop: int) -> None:
    """Keep only the arcs of a run from its `first` up to its `stop`, counted from 0."""
    first = max(first, 0)
    run["count"] = max(min(stop, run["count"]) - first, 0)
    run["source"] += first
    run["target"] += first


@leaf
def copy_runs(source: Runs, target: Runs) -> int:
    """Copy the runs that are not empty, and count them. The two may be one array."""
    kept = 0
    for row in range(source.size):
        target[kept] = source[row]
        if source[row]["count"] > 0:
            kept += 1
    return kept


@leaf
def rank_of(first_state: Ints, state: int) -> int:
    """The rank that a state belongs to."""
    parity = 0 if state < first_state[1] else 1
    low = 0
    high = (first_state.size - 3 - parity) // 2
    while low < high:
        middle = (low + high + 1) // 2
        if first_state[2 * middle + parity] <= state:
            low = middle
        else:
            high = middle - 1
    return 2 * low + parity


@leaf
def is_end(node: Node, keys: Ints, state: int) -> bool:
    """Whether a node's paths may end in a state."""
    is_in_range = node["first_end"] <= state <= node["last_end"]
    return bool(is_in_range and node["lowest_key"] <= keys[state] <= node["highest_key"])


@leaf
def holds(runs: Runs, node: Node, keys: Ints, path: Ints) -> bool:
    """Whether a path is still one of a node's."""
    state = 0
    rank = 0
    for row in range(runs.size):
        run = runs[row]
        if rank < path.size and run["edge"] == path[rank]:
            step = state - signed(run["source"])
            if 0 <= step < run["count"]:
                state = run["target"] + step
                rank += 1
    is_complete = rank == path.size or path[rank] == UNUSED
    return is_complete and is_end(node, keys, state)
