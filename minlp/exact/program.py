"""The dynamic program: the cheapest path at one water level, and which edges it rules out.

A node of the search is a list of `Edges`, each with the ranks it may still take. At a fixed level
a path's Lagrangian value is a sum with one price per edge, so one sweep finds the cheapest path.
A sweep back gives the cheapest path through each edge at each rank; where even that is too dear,
the choice is struck out for good.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.compiling.kernels import Floats, Ints, inner, leaf
from minlp.exact.band import UNUSED, Band
from minlp.exact.sums import Sums, prefix

Edges = NDArray[np.uint32]
"""Rows of EDGE, FIRST rank and LAST rank, by rising edge. Ranks share the edge's parity."""
EDGE, FIRST, LAST = range(3)


class Tables(NamedTuple):
    """The program's working memory."""

    prices: Floats
    """Per edge: what it adds to a path."""
    reach: Floats
    """Per edge and rank: the cheapest way to fill the ranks before it."""
    best: Floats
    """Per rank: the running minimum of the sweep."""


@inner
def new_tables(channels: int, front_ends: int) -> Tables:
    """Room for the largest node."""
    edges = 2 * channels
    return Tables(np.empty(edges), np.empty(edges * front_ends), np.empty(2 * front_ends + 1))


@inner
def all_edges(channels: int, front_ends: int) -> Edges:
    """The root node, in which every schedule is allowed."""
    edges = np.empty((2 * channels, 3), np.uint32)
    for edge in range(2 * channels):
        edges[edge, EDGE], edges[edge, FIRST] = edge, edge & 1
        edges[edge, LAST] = min(edge, 2 * front_ends - 2 + (edge & 1))
    return edges


@leaf
def set_prices(
    band: Band, sums: Sums, edges: Edges, level: float, bonus: float, prices: Floats
) -> None:
    """Price each edge. An interval pays for its span and earns its channels' worth and `bonus`."""
    centers, within, before = band.center_mhz, sums.within, sums.before
    excess = math.expm1(level)
    per_rising = (excess + 1) * level - excess
    opening = band.analog + band.per_mhz * band.width_mhz
    for row in range(edges.shape[0]):
        edge = edges[row, EDGE]
        count = (edge + 1) >> 1
        rising, rate, power = prefix(within, before, count)
        worth = rising * per_rising + (excess + 1) * rate - power + bonus * count
        net = band.per_mhz * (centers[edge >> 1] - centers[0]) - worth
        prices[row] = net if edge & 1 else opening - net


@leaf
def cheapest(edges: Edges, shortest: int, tables: Tables, path: Ints) -> float:
    """Find the cheapest path of at least `shortest` edges; its price is infinite if none is."""
    prices, reach, best = tables
    best.fill(np.inf)
    best[0] = 0.0
    cell = 0
    for row in range(edges.shape[0]):
        first, price = edges[row, FIRST], prices[row]
        for step in range(_choices(edges, row)):
            rank = first + 2 * step
            reach[np.uint64(cell + step)] = best[rank]
            best[rank + 1] = min(best[rank + 1], best[rank] + price)
        cell += _choices(edges, row)
    count = shortest
    for longer in range(shortest + 2, best.size, 2):
        if best[longer] < best[count]:
            count = longer
    _trace(edges, tables, cell, count, path)
    return float(best[count])


@leaf
def cells_of(edges: Edges) -> int:
    """How many choices of edge and rank a node has."""
    cells = 0
    for row in range(edges.shape[0]):
        cells += _choices(edges, row)
    return cells


@leaf
def _choices(edges: Edges, row: int) -> int:
    return int(((np.int64(edges[row, LAST]) - np.int64(edges[row, FIRST])) >> 1) + 1)


@leaf
def _trace(edges: Edges, tables: Tables, cell: int, count: int, path: Ints) -> None:
    prices, reach, best = tables
    path.fill(UNUSED)
    rank, wanted = count - 1, best[count]
    for row in range(edges.shape[0] - 1, -1, -1):
        cell -= _choices(edges, row)
        first = np.int64(edges[row, FIRST])
        if first <= rank <= edges[row, LAST] and (rank - first) & 1 == 0:
            before = reach[cell + ((rank - first) >> 1)]
            if before + prices[row] == wanted:
                path[rank], rank, wanted = edges[row, EDGE], rank - 1, before


@leaf
def strike(edges: Edges, shortest: int, tables: Tables, ceiling: float) -> int:
    """After `cheapest`: keep only the choices on a path below `ceiling`, and count the edges."""
    prices, reach, rest = tables
    rest.fill(np.inf)
    for count in range(shortest, rest.size, 2):
        rest[count] = 0.0
    cell = cells_of(edges)
    for row in range(edges.shape[0] - 1, -1, -1):
        cell -= _choices(edges, row)
        first, price = edges[row, FIRST], prices[row]
        lowest, highest = rest.size, 0
        for step in range(_choices(edges, row)):
            rank = first + 2 * step
            onward = price + rest[rank + 1]
            if reach[np.uint64(cell + step)] + onward < ceiling:
                rest[rank] = min(rest[rank], onward)
                lowest, highest = min(lowest, rank), rank
        edges[row, FIRST], edges[row, LAST] = lowest, highest
    return compacted(edges)


@leaf
def compacted(edges: Edges) -> int:
    """Drop, in place, the edges that have no rank left, and count the rest."""
    kept = 0
    for row in range(edges.shape[0]):
        edge, first, last = edges[row, EDGE], edges[row, FIRST], edges[row, LAST]
        edges[kept, EDGE], edges[kept, FIRST], edges[kept, LAST] = edge, first, last
        kept += first <= last
    return kept


@leaf
def allows(edges: Edges, path: Ints) -> bool:
    """Whether a node still holds a path."""
    row = 0
    for rank, edge in enumerate(path):
        if edge == UNUSED:
            return rank > 0
        while row < edges.shape[0] and edges[row, EDGE] < edge:
            row += 1
        if row == edges.shape[0] or edges[row, EDGE] != edge:
            return False
        if not edges[row, FIRST] <= rank <= edges[row, LAST]:
            return False
    return True
