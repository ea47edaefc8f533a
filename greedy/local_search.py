"""Simulated annealing on the intervals, from the Lagrangian heuristic's.

Each step tries one move or two: a pair can shrink one interval and grow another, which a binding
power mask calls for. The random numbers have a fixed seed, so every run gives the same answer.
"""

import math
from collections.abc import Callable

import numpy as np

from greedy.estimates import Table, emitted_mw, table_around
from greedy.intervals import circuit_mw, cost_mw, owners_of
from greedy.lagrangian import Trial, cheapest_trial
from greedy.moves import DICE, is_valid, make_move
from instances.compiling import Floats, Ints, kernel, leaf
from instances.judging import Batch, Choice, choose_for_each
from instances.numerics import Choices, Problem

_STAGES = 20  # each at a lower temperature
_STEPS_PER_STAGE = 120  # for each front end, and each doubling of the channels
_MOST_STEPS_PER_STAGE = 15_000
_HOT = 0.03  # temperatures, as shares of the whole cost
_WARM = 0.3  # and of the cost for each channel
_COLD = 0.003
_SHARE_OF_PAIRS = 0.6
_FINE = 2.0  # the share of the cost that is added, for each share of excess power


def local_search(batch: Batch) -> Choices:
    """Move, grow, shrink, split and join the intervals of the Lagrangian heuristic."""
    return choose_for_each(_search, batch)


def _search(draw: Problem, is_late: Callable[[], bool]) -> Choice:
    """Anneal twice: hot enough to move whole front ends, and then only to settle their edges."""
    best = cheapest_trial(draw, is_late)
    if best.cost_mw < math.inf:
        mw_per_channel = best.cost_mw / (best.edges[1::2] - best.edges[::2]).sum()
        for hottest_mw in (_HOT * best.cost_mw, _WARM * mw_per_channel):
            temperatures_mw = np.geomspace(hottest_mw, _COLD * mw_per_channel, _STAGES)
            edges = _anneal(draw, best.edges, temperatures_mw, is_late)
            found = Trial(cost_mw(draw, edges), edges)  # the search itself only estimates
            if found.cost_mw < best.cost_mw:
                best = found
    return Choice(owners_of(best.edges, draw.floors_mw.size), timed_out=is_late())


def _anneal(
    draw: Problem, start: Ints, temperatures_mw: Floats, is_late: Callable[[], bool]
) -> Ints:
    table = table_around(draw, start)
    rng = np.random.default_rng(0)
    size = draw.front_ends * draw.floors_mw.size.bit_length()
    steps = min(_STEPS_PER_STAGE * size, _MOST_STEPS_PER_STAGE)
    current = start
    best = start
    for temperature_mw in temperatures_mw:
        if is_late():
            break
        dice = rng.random((steps, 2, DICE))
        move_counts = 1 + (rng.random(steps) < _SHARE_OF_PAIRS)
        allowances_mw = rng.exponential(temperature_mw, steps)  # Metropolis's rule
        current, best = _walk(draw, table, current, best, dice, move_counts, allowances_mw)
    return best


@kernel
def _walk(
    draw: Problem,
    table: Table,
    current: Ints,
    best: Ints,
    dice: Floats,
    move_counts: Ints,
    allowances_mw: Floats,
) -> tuple[Ints, Ints]:
    """Take each step that adds no more than its allowance. Returns the last and the best edges."""
    current_mw, _ = _estimate(draw, table, current)
    best_mw, _ = _estimate(draw, table, best)
    room = np.empty(2 * draw.front_ends + 4, np.int64)
    for step in range(len(dice)):
        trial = room[: _moved(current, room, draw.floors_mw.size, dice[step, : move_counts[step]])]
        if not is_valid(trial, draw.floors_mw.size, draw.front_ends):
            continue
        trial_mw, keeps_limit = _estimate(draw, table, trial)
        if keeps_limit and trial_mw < best_mw:
            best = trial.copy()
            best_mw = trial_mw
        if trial_mw < current_mw + allowances_mw[step]:
            current = trial.copy()
            current_mw = trial_mw
    return current, best


@leaf
def _estimate(draw: Problem, table: Table, edges: Ints) -> tuple[float, bool]:
    """The cost, and whether the total power keeps its limit. The walk may pass it, for a fine."""
    power_mw = emitted_mw(draw, table, edges)
    if power_mw == math.inf:
        return math.inf, False
    excess = max(power_mw / draw.most_emitted_mw - 1, 0.0)
    system_mw = draw.k_pa * power_mw + circuit_mw(draw, edges)
    return system_mw * (1 + _FINE * excess), excess == 0


@leaf
def _moved(edges: Ints, room: Ints, channels: int, dice: Floats) -> int:
    """Put the edges after some moves into `room`, and return how many they are."""
    count = edges.size
    for place in range(count):
        room[place] = edges[place]
    for move in range(len(dice)):
        count = make_move(room, count, channels, dice[move])
    return count
