"""How a node is split: the edge of some rank lies at or before a cut, or it does not.

Every path of the node falls on exactly one side, and a path too short to have that rank falls on
the second. So a cut past the whole band splits by the number of front ends.
"""

import numpy as np

from instances.compiling.kernels import Ints, leaf
from minlp.exact.band import UNUSED, length
from minlp.exact.program import EDGE, FIRST, LAST, Edges, compacted

NO_SPLIT = -1


@leaf
def parting(lean: Ints, rich: Ints) -> tuple[int, int]:
    """The rank at which two paths are farthest apart, and a cut midway."""
    rank, distance = NO_SPLIT, 0
    if length(lean) != length(rich):
        return (length(lean) + length(rich)) // 4 * 2, UNUSED - 1
    for candidate in range(length(lean)):
        if abs(lean[candidate] - rich[candidate]) > distance:
            rank, distance = candidate, abs(lean[candidate] - rich[candidate])
    return rank, (lean[rank] + rich[rank]) // 2


@leaf
def any_split(edges: Edges, shortest: int, path: Ints) -> tuple[int, int]:
    """A split between a path and some other choice; `NO_SPLIT` if the path is all there is."""
    middle = edges.shape[0] // 2
    for offset in range(edges.shape[0]):
        row = (middle + offset) % edges.shape[0]
        edge = int(edges[row, EDGE])
        for rank in range(int(edges[row, FIRST]), int(edges[row, LAST]) + 1, 2):
            if path[rank] != edge:
                return rank, edge if edge < path[rank] else edge - 1
    if length(path) > shortest:
        return length(path) - 2, UNUSED - 1
    return NO_SPLIT, 0


@leaf
def restricted(edges: Edges, rank: int, cut: int, early: bool) -> int:
    """Keep one side of a split, in place, and count its edges."""
    for row in range(edges.shape[0]):
        other_parity = (np.int64(edges[row, EDGE]) ^ rank) & 1
        if early and edges[row, EDGE] > cut:
            edges[row, FIRST] = max(edges[row, FIRST], rank + 2 - other_parity)
        elif not early and edges[row, EDGE] <= cut:
            last = min(edges[row, LAST], rank - 2 + other_parity)
            if last < 0:
                edges[row, FIRST], last = 1, 0
            edges[row, LAST] = last
    return compacted(edges)
