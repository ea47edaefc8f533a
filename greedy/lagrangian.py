"""A Lagrangian heuristic: put a price on rate, and buy the intervals that are worth their circuits.

At a water level, each channel is worth the rate that it carries at that price, less its power. A
dynamic program finds the intervals that are worth most. Bisection seeks the level at which they
just carry the demand, and the cheapest intervals that it meets are the answer. Nothing branches.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from greedy.intervals import cost_mw, owners_of
from instances import InputError
from instances.compiling import Floats, Ints, inner, kernel
from instances.judging import Batch, Choice, choose_for_each
from instances.numerics import NO_FRONT_END, Choices, Problem, fill_to_level, fits_span

_BISECTIONS = 32
_HIGHEST_LOG_LEVEL = 600.0  # much more would overflow a float
_WEIGHTS = [1, 1.5, 2, 3, 5, 10, 30, 1e3, 1e9]
_MOST_CELLS = 64_000_000  # of the dynamic program's table


class Trial(NamedTuple):
    """Some intervals, and their system power. That is infinite if they are no schedule."""

    cost_mw: float
    edges: Ints


def lagrangian(batch: Batch) -> Choices:
    """The cheapest of the dynamic program's intervals at the levels that bisection tries."""
    return choose_for_each(_choose, batch)


def _choose(draw: Problem, is_late: Callable[[], bool]) -> Choice:
    best = cheapest_trial(draw, is_late)
    return Choice(owners_of(best.edges, draw.floors_mw.size), timed_out=is_late())


def cheapest_trial(draw: Problem, is_late: Callable[[], bool]) -> Trial:
    """The best that bisection finds. A limit on total power is priced too, as a weight on power."""
    if draw.floors_mw.size * draw.front_ends > _MOST_CELLS:
        raise InputError(f"this method takes up to {_MOST_CELLS:,} channels × front ends")
    best = Trial(math.inf, np.zeros(0, np.int64))
    weights = _WEIGHTS if draw.most_emitted_mw < math.inf else [1]
    for weight in weights:
        for trial in _trials(draw, weight):
            if trial.cost_mw <= best.cost_mw:
                best = trial
            if is_late():
                return best
    return best


def _trials(draw: Problem, weight: float) -> Iterator[Trial]:
    """The intervals at each level tried: rising until they carry the demand, then bisecting."""
    low = math.log(draw.floors_mw.min())
    high = math.inf
    step = 1.0
    bisections = 0
    while bisections < _BISECTIONS and low < _HIGHEST_LOG_LEVEL:
        log_level = min(low + step, (low + high) / 2, _HIGHEST_LOG_LEVEL)
        level_mw = math.exp(log_level)
        power_mw, rate = fill_to_level(level_mw, draw.floors_mw, draw.limits_mw)
        edges = _best_intervals(draw, weight * draw.k_pa * (level_mw * rate - power_mw))
        yield Trial(cost_mw(draw, edges), edges)
        if rate[owners_of(edges, rate.size) != NO_FRONT_END].sum() < draw.demand_nats:
            low = log_level
            step *= 2
        else:
            high = log_level
        bisections += high < math.inf


@kernel
def _best_intervals(draw: Problem, worth_mw: Floats) -> Ints:
    """The intervals whose channels' worth most exceeds their circuit power."""
    channels = worth_mw.size
    profit_mw = np.zeros(channels + 1)  # the most from the channels before each position
    firsts = np.empty((draw.front_ends, channels + 1), np.int64)
    for front_end in range(draw.front_ends):
        profit_mw = _add_front_end(draw, worth_mw, profit_mw, firsts[front_end])

    edges = np.empty(2 * draw.front_ends, np.int64)
    place = edges.size
    stop = channels
    for front_end in range(draw.front_ends - 1, -1, -1):
        while stop > 0 and firsts[front_end, stop] < 0:
            stop -= 1
        if stop > 0:
            place -= 2
            edges[place] = firsts[front_end, stop]
            edges[place + 1] = stop
            stop = edges[place]
    return edges[place:]


@inner
def _add_front_end(draw: Problem, worth_mw: Floats, before_mw: Floats, firsts: Ints) -> Floats:
    """The most profit with one more front end.

    At each position where that front end had best stop, `firsts` gets its beginning, and else -1.
    The candidates for that beginning wait in a queue, the oldest and best first.
    """
    centers = draw.center_mhz
    after_mw = np.zeros(before_mw.size)
    queue = np.empty(worth_mw.size, np.int64)
    opening_mw = np.empty(worth_mw.size)
    head = 0
    tail = 0
    total_mw = 0.0
    for last in range(worth_mw.size):
        offset_mw = draw.span_mw_per_mhz * (centers[last] - centers[0])
        opening_mw[last] = before_mw[last] - total_mw + offset_mw
        while tail > head and opening_mw[queue[tail - 1]] <= opening_mw[last]:
            tail -= 1
        queue[tail] = last
        tail += 1
        while not fits_span(draw, centers[queue[head]], centers[last]):
            head += 1
        total_mw += worth_mw[last]
        least_circuit_mw = draw.analog_mw + draw.span_mw_per_mhz * draw.width_mhz
        closing_mw = opening_mw[queue[head]] + total_mw - offset_mw - least_circuit_mw
        firsts[last + 1] = queue[head] if closing_mw > after_mw[last] else -1
        after_mw[last + 1] = max(closing_mw, after_mw[last])
    return after_mw
