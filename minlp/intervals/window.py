"""The span limit in a sweep: a minimum over a sliding window, for each state of an open interval.

Without the limit, the cheapest way into a state holds for the rest of the sweep. With it, a way
into an open interval lapses once the interval would be too wide. So each such state keeps a queue
of its ways in, oldest and cheapest first. A new one displaces all that are no cheaper, as they
lapse sooner.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Floats, inlined, leaf, signed
from instances.numerics import Problem
from minlp.intervals.paths import channel_of, is_upper
from minlp.intervals.state import Draw

FORWARDS, BACK = range(2)
"""The directions of a sweep."""

_WAY = np.dtype(
    [("price", np.float64), ("center", np.float64), ("older", np.int32), ("newer", np.int32)],
    align=True,
)
_QUEUE = np.dtype([("oldest", np.int32), ("newest", np.int32)], align=True)
_NONE = -1


class Window(NamedTuple):
    """A queue for each state, as linked lists with room for a way for each arc.

    It has no queue at all if the span has no limit.
    """

    queues: NDArray[Any]
    ways: NDArray[Any]


def new_window(problem: Problem | Draw, states: int, arcs: int) -> Window:
    """Room for a diagram of that size."""
    if problem.widest_span_mhz == np.inf:
        states = 0
        arcs = 0
    return Window(np.empty(states, _QUEUE), np.empty(arcs, _WAY))


@leaf
def clear(window: Window, states: int) -> bool:
    """Empty the queues of so many states for a new sweep, and say whether there are any."""
    for state in range(min(states, window.queues.size)):
        window.queues[state]["oldest"] = _NONE
    return window.queues.size > 0


@leaf
def enter(window: Window, state: int, way: int, center: float, price: float) -> None:
    """Note a way into an open interval at a centre. The number `way` must be new to this sweep."""
    if price == np.inf:
        return
    queue = window.queues[state]
    older = _NONE if queue["oldest"] == _NONE else queue["newest"]
    while older != _NONE and window.ways[older]["price"] >= price:
        older = _NONE if older == queue["oldest"] else window.ways[older]["older"]
    if older == _NONE:
        queue["oldest"] = way
    else:
        window.ways[older]["newer"] = way
    queue["newest"] = way
    new = window.ways[way]
    new["price"] = price
    new["center"] = center
    new["older"] = older
    new["newer"] = _NONE


@leaf
def refresh(
    draw: Draw, window: Window, best: Floats, first: int, count: int, center: float
) -> None:
    """Set `best` of some open states to their cheapest way in from which a centre is in reach."""
    for state in range(first, first + count):
        oldest = window.queues[state]["oldest"]
        best[state] = np.inf
        while oldest != _NONE:
            way = window.ways[oldest]
            if abs(center - way["center"]) + draw.width_mhz <= draw.widest_span_mhz:
                best[state] = way["price"]
                break
            oldest = way["newer"]
        window.queues[state]["oldest"] = oldest


@inlined
def keep_span_limit(
    draw: Draw, window: Window, best: Floats, run: Any, arc: int, price: float, direction: int
) -> None:
    """Update the queues and `best` before a sweep passes a run, whose first arc is `arc`."""
    start = signed(run["source"] if direction == FORWARDS else run["target"])
    end = signed(run["target"] if direction == FORWARDS else run["source"])
    count = signed(run["count"])
    center = draw.center_mhz[channel_of(run["edge"])]
    # Going back, it is the upper edge that opens an interval.
    opens_interval = is_upper(run["edge"]) == (direction == BACK)
    if opens_interval:
        for step in range(count):
            enter(window, end + step, arc + step, center, best[start + step] + price)
    else:
        refresh(draw, window, best, start, count, center)
