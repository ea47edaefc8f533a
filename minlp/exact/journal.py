"""Notes the steps of the compiled search that a certificate has to replay.

An ordinary search has None for its journal, and numba then compiles none of this.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.compiling.kernels import Ints, leaf
from minlp.exact.band import length
from minlp.exact.graph import Node, Runs, arcs_in
from minlp.exact.lagrangian import Multipliers

FIX, CLOSE, SPLIT, EDGE, CLOSE_PATH, REFINE = range(6)
"""Kinds of entry. A node with one path gives an `EDGE` for each edge, and then `CLOSE_PATH`."""

ROOM_FOR_A_NODE = 4_000  # more entries than one visit can make
_ENTRIES = 50_000
_ENTRY = np.dtype([("kind", np.int64), ("numbers", np.float64, 3)], align=True)

Journal = NDArray[Any]
"""The `kind` of the first entry counts the entries after it. An empty journal takes no notes."""

NO_NOTES: Journal = np.zeros(0, _ENTRY)


def new_journal() -> Journal:
    """A journal with room, and no entries."""
    return np.zeros(_ENTRIES, _ENTRY)


def drained(journal: Journal) -> list[tuple[int, list[float]]]:
    """Take out the entries."""
    entries = journal[1 : 1 + journal[0]["kind"]]
    journal[0]["kind"] = 0
    return list(zip(entries["kind"].tolist(), entries["numbers"].tolist(), strict=True))


@leaf
def is_nearly_full(journal: Journal | None) -> bool:
    """Whether it must be drained before the next node."""
    if journal is None:
        return False
    return bool(journal.size > 0 and journal[0]["kind"] + ROOM_FOR_A_NODE > journal.size)


@leaf
def note(journal: Journal | None, kind: int, first: float, second: float, third: float) -> None:
    """Add an entry."""
    if journal is None:
        return
    if journal.size > 0:
        journal[0]["kind"] += 1
        entry = journal[journal[0]["kind"]]
        entry["kind"] = kind
        entry["numbers"][0] = first
        entry["numbers"][1] = second
        entry["numbers"][2] = third


@leaf
def note_bound(journal: Journal | None, is_closed: bool, multipliers: Multipliers) -> None:
    """Note multipliers that closed a node, or else served for fixing."""
    if journal is not None:
        level, weight, bonus, _ = multipliers
        note(journal, CLOSE if is_closed else FIX, level, weight, bonus)


@leaf
def size_of(journal: Journal | None, runs: Runs, node: Node) -> int:
    """A number that falls whenever fixing removes anything. One that does not needs no note."""
    if journal is None:
        return 0
    ends = node["last_end"] - node["first_end"] + node["highest_key"] - node["lowest_key"]
    return int(ends + arcs_in(runs)) if journal.size > 0 else 0


@leaf
def note_split(journal: Journal | None, rank: int, cut: int, first_side_first: bool) -> None:
    """Note a split, and which of its sides is searched first."""
    if journal is not None:
        note(journal, SPLIT, float(rank), float(cut), 1.0 if first_side_first else 0.0)


@leaf
def note_only_path(journal: Journal | None, path: Ints) -> None:
    """Note a node that was closed by water-filling its one path."""
    if journal is not None:
        for rank in range(length(path)):
            note(journal, EDGE, float(path[rank]), 0.0, 0.0)
        note(journal, CLOSE_PATH, 0.0, 0.0, 0.0)
