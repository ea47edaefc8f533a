"""Notes the steps of the compiled search that a certificate has to replay."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Ints, leaf
from minlp.intervals.graph import Node, Runs, arcs_in
from minlp.intervals.lagrangian import Multipliers
from minlp.intervals.paths import length

FIX, CLOSE, SPLIT, EDGE, CLOSE_PATH, REFINE, ATTEMPT = range(7)
"""Kinds of entry. A node with one path gives an `EDGE` for each edge, and then `CLOSE_PATH`.
`ATTEMPT` marks where branching begins, whose entries are void if it runs out of budget."""

_ROOM_FOR_A_NODE = 4_000  # more entries than one visit can make
_MOST_ENTRIES = 50_000
_PAGE = np.dtype([("count", np.int64), ("entries", np.float64, (_MOST_ENTRIES, 4))], align=True)

Journal = NDArray[Any]
"""One page, on which each entry is its kind and three numbers. Without a page it takes no notes."""

Step = tuple[int, list[float]]
"""An entry's kind and numbers."""

NO_NOTES: Journal = np.zeros(0, _PAGE)


def new_journal() -> Journal:
    """A journal with room, and no entries."""
    return np.zeros(1, _PAGE)


def take_entries(journal: Journal) -> list[Step]:
    """The entries, which are removed from the journal."""
    page = journal[0]
    entries = page["entries"][: page["count"]].tolist()
    page["count"] = 0
    return [(int(kind), numbers) for kind, *numbers in entries]


@leaf
def is_nearly_full(journal: Journal) -> bool:
    """Whether its entries must be taken before the next node."""
    return bool(journal.size > 0 and journal[0]["count"] + _ROOM_FOR_A_NODE > _MOST_ENTRIES)


@leaf
def note(journal: Journal, kind: int, first: float, second: float, third: float) -> None:
    """Add an entry."""
    if journal.size > 0:
        page = journal[0]
        entry = page["entries"][page["count"]]
        entry[0] = kind
        entry[1] = first
        entry[2] = second
        entry[3] = third
        page["count"] += 1


@leaf
def note_bound(journal: Journal, is_closed: bool, multipliers: Multipliers) -> None:
    """Note multipliers that closed a node, or else served for fixing."""
    kind = CLOSE if is_closed else FIX
    note(journal, kind, multipliers.level, multipliers.weight, multipliers.bonus)


@leaf
def size_of(journal: Journal, runs: Runs, node: Node) -> int:
    """A number that falls whenever fixing removes anything, and so needs a note."""
    if journal.size == 0:
        return 0
    ends = node["last_end"] - node["first_end"] + node["highest_key"] - node["lowest_key"]
    return int(ends + arcs_in(runs))


@leaf
def note_split(journal: Journal, rank: int, cut: int, first_side_first: bool) -> None:
    """Note a split, and which of its sides is searched first."""
    note(journal, SPLIT, float(rank), float(cut), 1.0 if first_side_first else 0.0)


@leaf
def note_only_path(journal: Journal, path: Ints) -> None:
    """Note a node that was closed by water-filling its one path."""
    for rank in range(length(path)):
        note(journal, EDGE, float(path[rank]), 0.0, 0.0)
    note(journal, CLOSE_PATH, 0.0, 0.0, 0.0)
