"""The open nodes of the search, in two flat arrays that can be handed back to Python."""

from typing import NamedTuple

import numpy as np

from instances.compiling.kernels import Floats, inner, leaf
from minlp.exact.branching import restricted
from minlp.exact.program import Edges

START, STOP, SHORTEST, LEVEL, BOUND = range(5)


class Stack(NamedTuple):
    """Each node is a row: START and STOP in `edges`, SHORTEST path allowed, LEVEL and BOUND."""

    edges: Edges
    nodes: Floats
    size: int


@inner
def new_stack(edges: Edges, level: float) -> Stack:
    """A stack of one node."""
    nodes = np.zeros((16, 5))
    nodes[0, STOP], nodes[0, SHORTEST], nodes[0, LEVEL] = edges.shape[0], 2, level
    return Stack(edges, nodes, 1)


@inner
def doubled(stack: Stack) -> Stack:
    """The stack with a copy of its top node on top."""
    edges, nodes, size = stack
    start, stop = int(nodes[size - 1, START]), int(nodes[size - 1, STOP])
    if 2 * stop - start > edges.shape[0]:
        edges = np.empty((4 * stop, 3), np.uint32)
        _copy_rows(stack.edges[:stop], edges)
    if size == nodes.shape[0]:
        nodes = np.empty((2 * size, 5))
        _copy_rows(stack.nodes, nodes)
    _copy_rows(edges[start:stop], edges[stop:])
    _copy_rows(nodes[size - 1 : size], nodes[size:])
    nodes[size, START], nodes[size, STOP] = stop, 2 * stop - start
    return Stack(edges, nodes, size + 1)


@inner
def split(stack: Stack, rank: int, cut: int, early_first: bool) -> Stack:
    """The stack with the two sides of its top node in its place, the one to visit first on top."""
    stack = doubled(stack)
    for place, early in ((stack.size - 2, not early_first), (stack.size - 1, early_first)):
        node = stack.nodes[place]
        edges = stack.edges[int(node[START]) : int(node[STOP])]
        node[STOP] = node[START] + restricted(edges, rank, cut, early)
        if early:
            node[SHORTEST] = max(node[SHORTEST], (rank | 1) + 1)
    return stack


@leaf
def _copy_rows(source: Edges | Floats, target: Edges | Floats) -> None:
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]
