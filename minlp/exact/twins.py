"""Closes nodes whose schedules are mostly twins: other channels, but the same gains and limits.

On a band that repeats itself, splitting meets the same near-optimal schedule in millions of
places. This sweep instead grows all partial paths at once, edge by edge. Two that have placed as
many edges, over the same multiset of channels, have the same future, so only the one with less span
goes on. A partial path is also dropped once it is too dear at any of several levels.

Multisets are compared by a sum of 128-bit random numbers, one for each kind of channel. The odds
that two different ones collide in a sweep are below one in 10^20.
"""

import math
from typing import NamedTuple

import numpy as np

from instances.compiling.kernels import Floats, Ints, inner, kernel, leaf
from minlp.exact.band import HIGHEST_LEVEL, UNUSED, Band, power_error, span_error
from minlp.exact.program import EDGE, FIRST, LAST, Edges, cells_of, set_prices
from minlp.exact.stack import BOUND, LEVEL, SHORTEST, START, STOP
from minlp.exact.sums import move_to
from minlp.exact.work import BEST, LATEST, TARGET, Work, cutoff, new_work, offer

_LEVEL_OFFSETS = (0.0, -0.004, 0.004, -0.02, 0.02, -0.1, 0.1, -0.5, 0.5)
_MOST_CELLS = 1_700_000
_MOST_LABELS = 1 << 20
RANK, PLACED, PARENT, NEXT, SUM_A, SUM_B = range(6)


class Labels(NamedTuple):
    """Partial paths. Label 0 is the empty one."""

    links: Ints
    """Per label: its RANK to fill next, the edge PLACED last, PARENT, NEXT alike, and signature."""
    span: Floats
    price: Floats
    """Per label and level."""
    heads: Ints
    """Per rank: the first of its labels. The last entry counts all labels."""
    slots: Ints
    """A hash table from rank and signature to the label with the least span."""


def signatures(floors_mw: Floats, limits_mw: Floats) -> Ints | None:
    """The signature of every prefix of the band; None if too few channels are alike to help."""
    kinds, kind = np.unique(np.stack([floors_mw, limits_mw], 1), axis=0, return_inverse=True)
    if len(kinds) > 0.75 * floors_mw.size:
        return None
    numbers = np.random.default_rng(0).integers(-(2**63), 2**63, (len(kinds), 2))
    return np.concatenate([np.zeros((1, 2), np.int64), numbers[kind.ravel()].cumsum(0)])


@kernel
def close_twins(
    band: Band, edges: Edges, nodes: Floats, best: Ints, costs: Floats, signs: Ints, budget: int
) -> int:
    """Sweep nodes from the top of the stack for about `budget` steps; count those left open."""
    work, size = new_work(band, best, costs), len(nodes)
    if span_error(band) > 2e-10 * costs[BEST]:  # spans cannot be compared finely enough
        return size
    while size > (costs[TARGET] < np.inf):
        node = nodes[size - 1]
        if node[BOUND] < cutoff(work):
            own_edges = edges[int(node[START]) : int(node[STOP])]
            budget = _sweep(band, work, own_edges, int(node[SHORTEST]), node[LEVEL], signs, budget)
            if budget < 0:
                break
        size -= 1
    return size


@inner
def _sweep(
    band: Band, work: Work, edges: Edges, shortest: int, level: float, signs: Ints, budget: int
) -> int:
    """Offer every path of a node that could matter. Returns the budget left, < 0 if cut short."""
    cells = cells_of(edges)
    budget -= cells * len(_LEVEL_OFFSETS)
    if budget < 0 or cells > _MOST_CELLS:
        return -1
    prices, rest, offsets = _outlook(band, work, edges, shortest, level)
    labels = _new_labels(min(budget // 16 + 2, _MOST_LABELS, 200 * cells), work.tables.best.size)
    links, cell = labels.links, 0
    for row in range(edges.shape[0]):
        for rank in range(edges[row, FIRST], edges[row, LAST] + 1, 2):
            before, label = -1, labels.heads[rank]
            while label >= 0:
                budget -= 1
                if budget < 0 or labels.heads[-1] == labels.span.size:
                    return -1
                if labels.span[label] == np.inf or _too_dear(work, labels, label, rest[cell, 0]):
                    _unlink(labels, before, label)
                else:
                    before = label
                    if not _too_dear(work, labels, label, rest[cell, 1]):
                        new = _extend(band, labels, label, edges[row, EDGE], prices[row], signs)
                        whole = new >= 0 and rank & 1 and rank >= shortest - 1
                        if whole and not _too_dear(work, labels, new, offsets):
                            offer(band, work, _path_of(labels, new, work.paths[LATEST]), level)
                        budget -= 4
                label = links[label, NEXT]
            cell += 1
    return max(budget, 0)


@inner
def _outlook(
    band: Band, work: Work, edges: Edges, shortest: int, level: float
) -> tuple[Floats, Floats, Floats]:
    """Per level: each edge's price, the least still to pay at each choice, and with no edge more.

    A choice has two entries: for paths that go on here or later, and for those that go on here.
    """
    count, cells, best = len(_LEVEL_OFFSETS), cells_of(edges), work.tables.best
    prices, rest = np.empty((edges.shape[0], count)), np.empty((cells, 2, count))
    offsets = np.empty(count)
    for k, shift in enumerate(_LEVEL_OFFSETS):
        shifted = min(max(level + shift, 0.0), HIGHEST_LEVEL)
        move_to(work.sums, shifted)
        set_prices(band, work.sums, edges, shifted, 0.0, work.tables.prices)
        offsets[k] = math.exp(shifted) * band.demand - power_error(band, work.sums, shifted)
        for rank in range(best.size):
            best[rank] = offsets[k] if rank >= shortest and rank % 2 == 0 else np.inf
        cell = cells
        for row in range(edges.shape[0] - 1, -1, -1):
            prices[row, k] = work.tables.prices[row]
            for rank in range(edges[row, LAST], edges[row, FIRST] - 1, -2):
                cell -= 1
                rest[cell, 1, k] = prices[row, k] + best[rank + 1]
                rest[cell, 0, k] = best[rank] = min(best[rank], rest[cell, 1, k])
    return prices, rest, offsets


@inner
def _new_labels(capacity: int, ranks: int) -> Labels:
    links, heads = np.empty((capacity + 1, 6), np.int64), np.full(ranks + 1, -1)
    span, price = np.empty(capacity + 1), np.empty((capacity + 1, len(_LEVEL_OFFSETS)))
    links[0].fill(0)
    price[0].fill(0.0)
    links[0, NEXT], span[0], heads[0], heads[-1] = -1, 0.0, 0, 1
    return Labels(links, span, price, heads, np.full(2 * capacity + 3, -1))


@leaf
def _too_dear(work: Work, labels: Labels, label: int, still_to_pay: Floats) -> bool:
    dearest = -np.inf
    for k in range(len(_LEVEL_OFFSETS)):
        dearest = max(dearest, labels.price[label, k] + still_to_pay[k])
    return dearest >= cutoff(work)


@leaf
def _unlink(labels: Labels, before: int, label: int) -> None:
    if before < 0:
        labels.heads[labels.links[label, RANK]] = labels.links[label, NEXT]
    else:
        labels.links[before, NEXT] = labels.links[label, NEXT]


@leaf
def _extend(band: Band, labels: Labels, parent: int, edge: int, price: Floats, signs: Ints) -> int:
    """Add an edge to a label. Returns the new label, or -1 if a twin with no more span exists."""
    links, spans, prices, heads, slots = labels
    sign, rank = 2 * (edge & 1) - 1, links[parent, RANK] + 1
    sum_a = links[parent, SUM_A] + sign * signs[(edge + 1) >> 1, 0]
    sum_b = links[parent, SUM_B] + sign * signs[(edge + 1) >> 1, 1]
    span = spans[parent] + sign * (band.center_mhz[edge >> 1] - band.center_mhz[0])
    slot = ((sum_a >> 1) + rank * 7_919) % slots.size
    while slots[slot] >= 0:
        twin = slots[slot]
        same_channels = links[twin, SUM_A] == sum_a and links[twin, SUM_B] == sum_b
        if same_channels and links[twin, RANK] == rank:
            if spans[twin] <= span:
                return -1
            spans[twin] = np.inf
            break
        slot = (slot + 1) % slots.size
    new = heads[-1]
    slots[slot] = new
    links[new, RANK], links[new, PLACED], links[new, PARENT] = rank, edge, parent
    links[new, NEXT], links[new, SUM_A], links[new, SUM_B] = heads[rank], sum_a, sum_b
    spans[new], heads[rank], heads[-1] = span, new, new + 1
    for k in range(price.size):
        prices[new, k] = prices[parent, k] + price[k]
    return int(new)


@inner
def _path_of(labels: Labels, label: int, path: Ints) -> Ints:
    path.fill(UNUSED)
    while label > 0:
        path[labels.links[label, RANK] - 1] = labels.links[label, PLACED]
        label = labels.links[label, PARENT]
    return path
