"""The dynamic program: the cheapest path of a diagram, and reduced-cost fixing.

At a fixed water level a path's Lagrangian value is a constant plus one price for each of its edges,
so one sweep finds the least, which bounds them all. A sweep back gives the cheapest path through
each arc. Where even that reaches the cutoff, the arc is removed for good.
"""

from typing import NamedTuple

import numpy as np

from instances.compiling import Floats, Ints, fill, leaf, signed, unsigned
from instances.numerics import Problem
from minlp.intervals.graph import Node, Runs, arcs_in, copy_runs, is_end, rank_of, trim
from minlp.intervals.lagrangian import Multipliers
from minlp.intervals.paths import UNUSED, channel_of, channels_below, is_upper
from minlp.intervals.state import Draw
from minlp.intervals.sums import EXCESS, Sums, prefix
from minlp.intervals.window import BACK, FORWARDS, Window, clear, keep_span_limit, new_window


class Tables(NamedTuple):
    """The program's working memory for one diagram."""

    first_state: Ints
    keys: Ints
    """Per state."""
    prices: Floats
    """Per run: what its edge adds to a path."""
    reach: Floats
    """Per arc: the cheapest way to its source."""
    best: Floats
    """Per state: the running minimum of the sweep."""
    window: Window


def new_tables(
    problem: Problem | Draw, first_state: Ints, keys: Ints, runs: int, arcs: int
) -> Tables:
    """Room for a diagram of that size, and so for all its subproblems."""
    window = new_window(problem, keys.size, arcs)
    return Tables(
        first_state=first_state,
        keys=keys,
        prices=np.empty(runs),
        reach=np.empty(arcs),
        best=np.empty(keys.size),
        window=window,
    )


@leaf
def set_prices(
    draw: Draw, sums: Sums, runs: Runs, multipliers: Multipliers, prices: Floats
) -> None:
    """Price each edge: an interval pays for its span, and earns its channels' worth."""
    centers = draw.center_mhz
    excess = sums.level[EXCESS]
    worth_of_rising = (excess + 1) * multipliers.level - excess
    opening = draw.analog_mw + draw.span_mw_per_mhz * draw.width_mhz
    for row in range(runs.size):
        edge = runs[row]["edge"]
        count = channels_below(edge)
        rising, rate, power = prefix(sums.within, sums.before, count)
        surplus = rising * worth_of_rising + (excess + 1) * rate - power
        worth = multipliers.weight * surplus + multipliers.bonus * count
        net = draw.span_mw_per_mhz * (centers[channel_of(edge)] - centers[0]) - worth
        prices[row] = net if is_upper(edge) else opening - net


@leaf
def cheapest(draw: Draw, runs: Runs, node: Node, tables: Tables, path: Ints) -> tuple[float, int]:
    """Find a node's cheapest path: its price, infinite if there is none, and its last state."""
    keys = tables.keys
    prices = tables.prices
    reach = tables.reach
    best = tables.best
    window = tables.window
    fill(best, np.inf)
    best[0] = 0.0
    has_span_limit = clear(window, best.size)
    arc = unsigned(0)
    for row in range(runs.size):
        source = unsigned(runs[row]["source"])
        target = unsigned(runs[row]["target"])
        count = unsigned(runs[row]["count"])
        price = prices[row]
        if has_span_limit:
            keep_span_limit(draw, window, best, runs[row], signed(arc), price, FORWARDS)
        for step in range(count):
            so_far = best[source + step]
            reach[arc + step] = so_far
            best[target + step] = min(best[target + step], so_far + price)
        arc += count
    end = node["first_end"]
    least = np.inf
    for state in range(node["first_end"], node["last_end"] + 1):
        if best[state] < least and is_end(node, keys, state):
            end = state
            least = best[state]
    _trace_back(runs, tables, signed(arc), end, path)
    return least, end


@leaf
def _trace_back(runs: Runs, tables: Tables, arc: int, state: int, path: Ints) -> None:
    fill(path, UNUSED)
    rank = rank_of(tables.first_state, state)
    wanted = tables.best[state]
    for row in range(runs.size - 1, -1, -1):
        run = runs[row]
        arc -= run["count"]
        step = state - signed(run["target"])
        if 0 <= step < run["count"] and tables.reach[arc + step] + tables.prices[row] == wanted:
            rank -= 1
            path[rank] = run["edge"]
            state = run["source"] + step
            wanted = tables.reach[arc + step]


@leaf
def fix_by_reduced_cost(draw: Draw, runs: Runs, node: Node, tables: Tables, ceiling: float) -> None:
    """After `cheapest`: shrink a node to the arcs and ends of paths priced below `ceiling`."""
    keys = tables.keys
    prices = tables.prices
    reach = tables.reach
    best = tables.best
    window = tables.window
    _keep_ends_below(node, keys, best, ceiling)
    completion = best
    for state in range(completion.size):
        completion[state] = 0.0 if is_end(node, keys, state) else np.inf
    has_span_limit = clear(window, best.size)
    arc = unsigned(arcs_in(runs))
    for row in range(runs.size - 1, -1, -1):
        source = unsigned(runs[row]["source"])
        target = unsigned(runs[row]["target"])
        count = unsigned(runs[row]["count"])
        price = prices[row]
        arc -= count
        if has_span_limit:
            keep_span_limit(draw, window, completion, runs[row], signed(arc), price, BACK)
        first = count
        last = unsigned(0)
        for step in range(count):
            onward = price + completion[target + step]
            # Without a branch, which the processor could not predict.
            is_kept = reach[arc + step] + onward < ceiling
            completion[source + step] = min(
                completion[source + step], onward if is_kept else np.inf
            )
            first = min(first, step if is_kept else count)
            last = step if is_kept else last
        trim(runs[row], signed(first), signed(last) + 1)
    node["stop"] = node["start"] + copy_runs(runs, runs)


@leaf
def _keep_ends_below(node: Node, keys: Ints, best: Floats, ceiling: float) -> None:
    """Narrow a node's ranges of ends to those that some path priced below `ceiling` has."""
    first_end = node["last_end"] + 1
    last_end = 0
    lowest_key = node["highest_key"]
    highest_key = node["lowest_key"]
    for state in range(node["first_end"], node["last_end"] + 1):
        if best[state] < ceiling and is_end(node, keys, state):
            first_end = min(first_end, state)
            last_end = state
            lowest_key = min(lowest_key, keys[state])
            highest_key = max(highest_key, keys[state])
    node["first_end"] = first_end
    node["last_end"] = last_end
    node["lowest_key"] = lowest_key
    node["highest_key"] = highest_key
