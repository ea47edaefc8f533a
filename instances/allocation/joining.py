"""With levels, the hot loops that join the blocks' options into whole schedules.

A *label* is the beginning of a schedule: an option each for a few blocks, by rising frequency.
"""

from typing import NamedTuple

import numpy as np

from instances.allocation.program import Region
from instances.compiling import Floats, Ints, kernel, leaf

_SLICE = 2_000_000  # steps between looks at the clock
_MOST_COMPARED = 500  # a label is held against so many of those nearest in rate


class Labels(NamedTuple):
    """Many labels as columns."""

    state: Ints
    stop: Ints
    rate: Floats
    cost_mw: Floats
    emitted_mw: Floats
    parent: Ints
    """Its place among the labels with one block less."""
    arc: Ints

    def taken(self, places: Ints) -> "Labels":
        """Some of them."""
        return Labels._make(column[places] for column in self)


class Arcs(NamedTuple):
    """The options of all blocks, one block's after another's."""

    starts: Ints
    rate: Floats
    cost_mw: Floats
    emitted_mw: Floats


class Bounds(NamedTuple):
    """A few relaxations, with a row for each."""

    rate_prices: Floats
    power_prices: Floats
    reduced_mw: Floats
    completions_mw: Floats
    """With the offset."""


@kernel
def extensions(
    labels: Labels, start: int, region: Region, arcs: Arcs, bounds: Bounds, threshold_mw: float
) -> tuple[Ints, int, int]:
    """The pairs of a label and an arc that may lead below the threshold, for a slice of labels.

    Also returns the label that the next slice starts at, and the steps that this one took.
    """
    blocks = region.blocks
    pairs = np.empty((min(_SLICE, labels.rate.size * arcs.rate.size) + arcs.rate.size, 2), np.int64)
    count = 0
    steps = 0
    label = start
    while label < labels.rate.size and steps < _SLICE:
        for place in range(blocks.radio.size):
            state = region.after[blocks.radio[place], labels.state[label]]
            stop = blocks.stop[place]
            if state < 0 or blocks.first[place] < labels.stop[label]:
                continue
            if _bound_with_block(labels, label, place, stop, state, bounds) >= threshold_mw:
                continue
            for arc in range(arcs.starts[place], arcs.starts[place + 1]):
                if _bound_with_arc(labels, label, arcs, arc, stop, state, bounds) < threshold_mw:
                    pairs[count, 0] = label
                    pairs[count, 1] = arc
                    count += 1
            steps += arcs.starts[place + 1] - arcs.starts[place]
        steps += blocks.radio.size
        label += 1
    return pairs[:count], label, steps


@leaf
def _bound_with_block(
    labels: Labels, label: int, place: int, stop: int, state: int, bounds: Bounds
) -> float:
    bound_mw = -np.inf
    for row in range(bounds.rate_prices.size):
        own_mw = _reduced_mw(
            bounds, row, labels.cost_mw[label], labels.emitted_mw[label], labels.rate[label]
        )
        rest_mw = bounds.reduced_mw[row, place] + bounds.completions_mw[row, stop, state]
        bound_mw = max(bound_mw, own_mw + rest_mw)
    return bound_mw


@leaf
def _bound_with_arc(
    labels: Labels, label: int, arcs: Arcs, arc: int, stop: int, state: int, bounds: Bounds
) -> float:
    cost_mw = labels.cost_mw[label] + arcs.cost_mw[arc]
    emitted_mw = labels.emitted_mw[label] + arcs.emitted_mw[arc]
    rate = labels.rate[label] + arcs.rate[arc]
    bound_mw = -np.inf
    for row in range(bounds.rate_prices.size):
        own_mw = _reduced_mw(bounds, row, cost_mw, emitted_mw, rate)
        bound_mw = max(bound_mw, own_mw + bounds.completions_mw[row, stop, state])
    return bound_mw


@leaf
def _reduced_mw(bounds: Bounds, row: int, cost_mw: float, emitted_mw: float, rate: float) -> float:
    return float(cost_mw + bounds.power_prices[row] * emitted_mw - bounds.rate_prices[row] * rate)


def undominated(labels: Labels, *, minds_power: bool) -> Labels:
    """Some labels without those that another beats. Emitted power counts only under a limit."""
    labels = labels.taken(np.lexsort((labels.stop, labels.cost_mw, -labels.rate, labels.state)))
    return labels.taken(_undominated_places(labels, minds_power))


@kernel
def _undominated_places(labels: Labels, minds_power: bool) -> Ints:
    """The labels come by state, and then by falling rate. So only an earlier one can beat one."""
    kept = np.empty(labels.rate.size, np.int64)
    count = 0
    first_of_state = 0
    least_mw = np.inf
    for label in range(labels.rate.size):
        if label > 0 and labels.state[label] != labels.state[label - 1]:
            first_of_state = count
            least_mw = np.inf
        rivals = kept[max(first_of_state, count - _MOST_COMPARED) : count]
        if labels.cost_mw[label] < least_mw or not _is_beaten(labels, label, rivals, minds_power):
            kept[count] = label
            count += 1
            least_mw = min(least_mw, labels.cost_mw[label])
    return kept[:count]


@leaf
def _is_beaten(labels: Labels, label: int, rivals: Ints, minds_power: bool) -> bool:
    for place in range(rivals.size - 1, -1, -1):
        rival = rivals[place]
        costs_no_more = labels.cost_mw[rival] <= labels.cost_mw[label]
        emits_no_more = not minds_power or labels.emitted_mw[rival] <= labels.emitted_mw[label]
        if costs_no_more and emits_no_more and labels.stop[rival] <= labels.stop[label]:
            return True
    return False
