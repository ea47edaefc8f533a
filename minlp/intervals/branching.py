"""How a node is split. Each of its paths falls on exactly one side.

- By an edge: the edge of some rank lies at or before a cut, or it does not. A path too short to
  have that rank falls on the second side.
- By the number of front ends, or by the key of the last state: it is at most the cut, or it is not.
"""

from typing import NamedTuple

from instances.compiling import Ints, leaf, signed
from minlp.intervals.graph import Node, Runs, copy_runs, rank_of, runs_of, trim
from minlp.intervals.paths import length

BY_FRONT_ENDS = -1
BY_KEY = -2
BY_CHANNELS = -3  # only in `cardinality`
NO_SPLIT = -4


class Split(NamedTuple):
    """`rank` is an edge's, or one of the kinds above. The first side goes up to `cut`."""

    rank: int
    cut: int


@leaf
def split_between(one: Ints, one_key: int, other: Ints, other_key: int) -> Split:
    """A split midway between two paths: by key, by front ends, or where they are farthest apart."""
    if one_key != other_key:
        return Split(BY_KEY, (one_key + other_key - 1) // 2)
    if length(one) != length(other):
        return Split(BY_FRONT_ENDS, (length(one) + length(other) - 1) // 4)
    split = Split(NO_SPLIT, 0)
    distance = 0
    for rank in range(length(one)):
        if abs(one[rank] - other[rank]) > distance:
            distance = abs(one[rank] - other[rank])
            split = Split(rank, (one[rank] + other[rank]) // 2)
    return split


@leaf
def any_split(runs: Runs, node: Node, path: Ints, first_state: Ints) -> Split:
    """A split between a path and some other choice; `NO_SPLIT` if the path is all there is."""
    if node["lowest_key"] < node["highest_key"]:
        return Split(BY_KEY, (node["lowest_key"] + node["highest_key"]) // 2)
    fewest = rank_of(first_state, node["first_end"]) // 2
    most = rank_of(first_state, node["last_end"]) // 2
    if fewest < most:
        return Split(BY_FRONT_ENDS, (fewest + most) // 2)
    for offset in range(runs.size):
        run = runs[(runs.size // 2 + offset) % runs.size]
        edge = signed(run["edge"])
        source = signed(run["source"])
        for state in (source, source + run["count"] - 1):
            rank = rank_of(first_state, state)
            if edge < path[rank]:
                return Split(rank, edge)
            if edge > path[rank]:
                return Split(rank, edge - 1)
    return Split(NO_SPLIT, 0)


@leaf
def restrict(node: Node, pool: Runs, first_state: Ints, split: Split, is_first_side: bool) -> None:
    """Shrink a node to one side of a split."""
    if split.rank == BY_KEY:
        if is_first_side:
            node["highest_key"] = split.cut
        else:
            node["lowest_key"] = split.cut + 1
        return
    if split.rank == BY_FRONT_ENDS:
        first_with_more = first_state[2 * split.cut + 2]
        if is_first_side:
            node["last_end"] = first_with_more - 1
        else:
            node["first_end"] = first_with_more
        return
    runs = runs_of(pool, node)
    for row in range(runs.size):
        run = runs[row]
        # An edge takes only ranks of its own parity.
        parity_shift = (split.rank + run["edge"]) % 2
        if is_first_side and run["edge"] > split.cut:  # it can only take a later rank
            lowest = first_state[split.rank + 2 - parity_shift]
            trim(run, lowest - run["source"], signed(run["count"]))
        elif not is_first_side and run["edge"] <= split.cut:  # only an earlier one
            beyond = first_state[split.rank + parity_shift]
            trim(run, signed(0), beyond - run["source"])
    node["stop"] = node["start"] + copy_runs(runs, runs)
    if is_first_side:
        shortest = 2 * (split.rank // 2) + 2
        node["first_end"] = max(node["first_end"], first_state[shortest])
