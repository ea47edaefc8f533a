"""The span limit in a sweep: a minimum over a sliding window, for each state of an open interval.

Without the limit, the cheapest way into a state holds for the rest of the sweep. With it, a way
into an open interval lapses once the interval would be too wide. So each such state keeps a queue
of its ways in, oldest and cheapest first. A new one displaces all that are no cheaper, as they
lapse sooner.

A link with neither limit has None for its window, and numba then compiles none of this.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.compiling.kernels import Floats, leaf, signed
from minlp.exact.band import Band, channel_of

_ENTRY = np.dtype(
    [("price", np.float64), ("center", np.float64), ("older", np.int32), ("newer", np.int32)],
    align=True,
)
_QUEUE = np.dtype([("oldest", np.int32), ("newest", np.int32)], align=True)
_NONE = -1


class Window(NamedTuple):
    """A queue for each state, as linked lists with room for an entry for each arc."""

    center_mhz: Floats
    width_mhz: float
    widest_span_mhz: float
    queues: NDArray[Any]
    entries: NDArray[Any]


def new_window(band: Band, states: int, arcs: int) -> Window:
    """Room for a diagram of that size; none if the span has no limit."""
    if band.widest_span_mhz == np.inf:
        states = 0
        arcs = 0
    queues = np.empty(states, _QUEUE)
    entries = np.empty(arcs, _ENTRY)
    return Window(band.center_mhz, band.width_mhz, band.widest_span_mhz, queues, entries)


@leaf
def clear(window: Window | None, states: int) -> None:
    """Empty the queues of so many states, for a new sweep."""
    if window is not None:
        for state in range(min(states, window.queues.size)):
            window.queues[state]["oldest"] = _NONE


@leaf
def enter_run(
    window: Window | None,
    best: Floats,
    closed: int,
    opened: int,
    count: int,
    entry: int,
    edge: int,
    price: float,
) -> None:
    """Note the ways from a run of closed states, at their `best`, into a run of open ones."""
    if window is None:
        return
    if window.queues.size > 0:
        for step in range(count):
            enter(
                window,
                signed(opened + step),
                signed(entry + step),
                edge,
                best[closed + step] + price,
            )


@leaf
def enter(window: Window | None, state: int, entry: int, edge: int, price: float) -> None:
    """Note a way into an open interval at an edge. `entry` must be new to this sweep."""
    if window is None:
        return
    if window.queues.size == 0 or price == np.inf:
        return
    queue = window.queues[state]
    older = _NONE if queue["oldest"] == _NONE else queue["newest"]
    while older != _NONE and window.entries[older]["price"] >= price:
        older = _NONE if older == queue["oldest"] else window.entries[older]["older"]
    if older == _NONE:
        queue["oldest"] = entry
    else:
        window.entries[older]["newer"] = entry
    queue["newest"] = entry
    new = window.entries[entry]
    new["price"] = price
    new["center"] = window.center_mhz[channel_of(edge)]
    new["older"] = older
    new["newer"] = _NONE


@leaf
def refresh(window: Window | None, best: Floats, first: int, count: int, edge: int) -> None:
    """Set `best` of some open states to their cheapest way in from which this edge is in reach."""
    if window is None:
        return
    if window.queues.size == 0:
        return
    center = window.center_mhz[channel_of(edge)]
    for state in range(first, first + count):
        oldest = window.queues[state]["oldest"]
        best[state] = np.inf
        while oldest != _NONE:
            entry = window.entries[oldest]
            if abs(center - entry["center"]) + window.width_mhz <= window.widest_span_mhz:
                best[state] = entry["price"]
                break
            oldest = entry["newer"]
        window.queues[state]["oldest"] = oldest
