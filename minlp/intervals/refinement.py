"""Refines a diagram, so that a state also holds a key: the span or the channels used so far.

Where power limits bind, the choice of channels is a knapsack, and one level's bound blends
schedules of different circuit power. Branching on edges separates those only a few at a time. In a
refined diagram they end in different states, so one split by the key separates them all.

Each edge shifts a path's key by a whole number. Any shifts are valid, since they only sort the
paths into classes. The only paths that are lost are those that reduced-cost fixing would remove.
"""

from typing import NamedTuple

import numpy as np

from instances.compiling import Floats, Ints, by_reference, inner, kernel, leaf, signed
from minlp.intervals.graph import RUN, Node, Runs, arcs_in, rank_of
from minlp.intervals.lagrangian import Multipliers, constant_part
from minlp.intervals.paths import channel_of, is_upper
from minlp.intervals.program import set_prices
from minlp.intervals.state import Draw
from minlp.intervals.sums import Sums, move_to
from minlp.intervals.window import BACK, Window, clear, enter, keep_span_limit, refresh

_HUGE = 2**60
_LONGEST_HOLE = 8  # needless arcs in a row, beyond which a new run is cheaper
_LOOKS_PER_ARC = 8  # looking at a state costs this much less than an arc will


class _Ranges(NamedTuple):
    """For each rank, a range of keys or states; it is empty if `last` is below `first`."""

    first: Ints
    last: Ints


@kernel
def refine_runs(
    whole_draw: Draw,
    whole_sums: Sums,
    runs: Runs,
    node: Node,
    shifts: Ints,
    cutoff: float,
    most_arcs: int,
    whole_window: Window,
) -> tuple[Runs, Ints, Ints]:
    """A node's refined runs, with their `first_state` and keys; no keys if it would be too large.

    The node's own diagram has a state for each rank. `shifts` has a number for each of its runs.
    The window must have room for as many states and arcs as either diagram.
    """
    draw = by_reference(whole_draw)
    sums = by_reference(whole_sums)
    window = by_reference(whole_window)
    multipliers = Multipliers(level=node["level"], weight=node["weight"], bonus=0.0, channels=0.0)
    move_to(sums, multipliers.level)
    prices = np.empty(runs.size)
    set_prices(draw, sums, runs, multipliers, prices)
    constant, error = constant_part(draw, sums, multipliers)
    ceiling = cutoff - constant + error
    key_ranges = _key_ranges(runs, shifts, draw.front_ends)
    first_state = _number_states(key_ranges)
    new_runs = np.empty(most_arcs, RUN)
    count = -1
    if first_state[-2] <= most_arcs:
        completions = _completion_bounds(draw, runs, node, prices, window)
        count = _sweep(
            draw,
            runs,
            shifts,
            prices,
            completions,
            ceiling,
            key_ranges,
            first_state,
            new_runs,
            window,
        )
    if count < 0:
        return new_runs[:0], first_state, first_state[:0]
    first_state, keys = _renumber(new_runs[:count], key_ranges, first_state)
    return new_runs[:count], first_state, keys


@inner
def _sweep(
    draw: Draw,
    runs: Runs,
    shifts: Ints,
    prices: Floats,
    completions: Floats,
    ceiling: float,
    key_ranges: _Ranges,
    first_state: Ints,
    new_runs: Runs,
    window: Window,
) -> int:
    """Write the arcs that a path below the ceiling may take. Count their runs; -1 if too many."""
    ranks = key_ranges.first.size
    best = np.full(first_state[-2], np.inf)
    best[0] = 0.0
    has_span_limit = clear(window, best.size)
    live = _only_the_start(ranks)  # the states from which such a path may still go on
    count = 0
    size = 0
    arc = 0
    for row in range(runs.size):
        edge = runs[row]["edge"]
        center = draw.center_mhz[channel_of(edge)]
        for step in range(runs[row]["count"]):
            rank = _rank(runs[row]["source"] + step, ranks // 2)
            if has_span_limit and is_upper(edge):
                live_states = live.last[rank] - live.first[rank] + 1
                refresh(draw, window, best, live.first[rank], live_states, center)
            _drop_dead_states(live, rank, best, ceiling - completions[arc, 0])
            most = ceiling - completions[arc, 1]
            arc += 1
            offset = first_state[rank + 1] - first_state[rank] + shifts[row]
            offset -= key_ranges.first[rank + 1] - key_ranges.first[rank]
            size += max(live.last[rank] - live.first[rank], 0) // _LOOKS_PER_ARC
            if size + live.last[rank] - live.first[rank] >= new_runs.size:
                return -1
            previous = -_HUGE
            for state in range(live.first[rank], live.last[rank] + 1):
                if best[state] >= most:
                    continue
                best[state + offset] = min(best[state + offset], best[state] + prices[row])
                if has_span_limit and not is_upper(edge):
                    enter(window, state + offset, size, center, best[state] + prices[row])
                _include(live, rank + 1, state + offset)
                if state - previous > _LONGEST_HOLE:
                    new_runs[count]["edge"] = edge
                    new_runs[count]["source"] = state
                    new_runs[count]["target"] = state + offset
                    new_runs[count]["count"] = 0
                    count += 1
                    previous = state - 1
                new_runs[count - 1]["count"] += state - previous
                size += state - previous
                previous = state
    return count


@leaf
def _drop_dead_states(live: _Ranges, rank: int, best: Floats, most: float) -> None:
    while live.first[rank] <= live.last[rank] and best[live.first[rank]] >= most:
        live.first[rank] += 1
    while live.first[rank] <= live.last[rank] and best[live.last[rank]] >= most:
        live.last[rank] -= 1


@leaf
def _include(ranges: _Ranges, rank: int, value: int) -> None:
    if ranges.first[rank] > ranges.last[rank]:
        ranges.first[rank] = value
        ranges.last[rank] = value
    else:
        ranges.first[rank] = min(ranges.first[rank], value)
        ranges.last[rank] = max(ranges.last[rank], value)


@inner
def _only_the_start(ranks: int) -> _Ranges:
    """Ranges that are empty but for rank 0, whose key and state are both 0."""
    ranges = _Ranges(np.zeros(ranks, np.int64), np.full(ranks, -1))
    ranges.last[0] = 0
    return ranges


@leaf
def _rank(state: int, front_ends: int) -> int:
    """A state's rank in a diagram that is not refined."""
    return 2 * state if state <= front_ends else 2 * (state - front_ends) - 1


@inner
def _completion_bounds(
    draw: Draw, runs: Runs, node: Node, prices: Floats, window: Window
) -> Floats:
    """For each arc, the least still to pay from its source: by any way on, and along the arc."""
    completion = np.full(2 * draw.front_ends + 1, np.inf)
    for end in range(node["first_end"], node["last_end"] + 1):
        completion[end] = 0.0
    arc = arcs_in(runs)
    bounds = np.empty((arc, 2))
    has_span_limit = clear(window, completion.size)
    for row in range(runs.size - 1, -1, -1):
        run = runs[row]
        arc -= signed(run["count"])
        if has_span_limit:
            keep_span_limit(draw, window, completion, run, arc, prices[row], BACK)
        for step in range(run["count"]):
            source = run["source"] + step
            onward = prices[row] + completion[run["target"] + step]
            completion[source] = min(completion[source], onward)
            bounds[arc + step, 0] = completion[source]
            bounds[arc + step, 1] = onward
    return bounds


@inner
def _key_ranges(runs: Runs, shifts: Ints, front_ends: int) -> _Ranges:
    """The keys that a path can have at each rank."""
    keys = _only_the_start(2 * front_ends + 1)
    for row in range(runs.size):
        for step in range(runs[row]["count"]):
            rank = _rank(runs[row]["source"] + step, front_ends)
            if keys.first[rank] <= keys.last[rank]:
                _include(keys, rank + 1, keys.first[rank] + shifts[row])
                _include(keys, rank + 1, keys.last[rank] + shifts[row])
    return keys


@inner
def _number_states(ranges: _Ranges) -> Ints:
    """The `first_state` of a diagram with a state for each value in each rank's range."""
    ranks = ranges.first.size
    first_state = np.empty(ranks + 2, np.int64)
    states = 0
    for parity in range(2):
        for rank in range(parity, ranks + 2, 2):
            first_state[rank] = states
            if rank < ranks:
                states += ranges.last[rank] - ranges.first[rank] + 1
    return first_state


@inner
def _renumber(runs: Runs, key_ranges: _Ranges, first_state: Ints) -> tuple[Ints, Ints]:
    """Leave out the states beyond those that are reached: the new `first_state`, and the keys."""
    ranks = key_ranges.first.size
    reached = _only_the_start(ranks)
    source_ranks = np.empty(runs.size, np.int64)
    for row in range(runs.size):
        target = signed(runs[row]["target"])
        rank = rank_of(first_state, target)
        source_ranks[row] = rank - 1
        _include(reached, rank, target)
        _include(reached, rank, target + runs[row]["count"] - 1)
    new_first_state = _number_states(reached)
    for row in range(runs.size):
        rank = source_ranks[row]
        runs[row]["source"] += new_first_state[rank] - reached.first[rank]
        runs[row]["target"] += new_first_state[rank + 1] - reached.first[rank + 1]
    keys = np.empty(new_first_state[-2], np.int64)
    for rank in range(ranks):
        first_key = key_ranges.first[rank] + reached.first[rank] - first_state[rank]
        for step in range(reached.last[rank] - reached.first[rank] + 1):
            keys[new_first_state[rank] + step] = first_key + step
    return new_first_state, keys
