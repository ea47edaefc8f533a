"""The MC-MR baseline: one chunk of adjacent channels per front end, for least transmit power.

A longer chunk never needs more transmit power, so only whole runs of adjacent channels are
candidates. Every choice of them is tried where that is quick. Otherwise the search starts from the
chunks worth most at the water level where they just carry the demand, and swaps one at a time.

In a run that is wider than the span limit, every longest chunk within the limit is a candidate.
Those overlap, so where they are too many the ones worth most are found together, and not swapped.
If two chunks overlap, the one at lower frequency gets the shared channels. Each front end is
charged from its first to its last powered channel.
"""

import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from greedy.windows import maximal_windows, window_stops
from instances.compiling import Floats, Ints, kernel, sum_of
from instances.judging import Choice, IsLate, Method, choose_for_each
from instances.numerics import (
    NO_FRONT_END,
    Problem,
    best_cover,
    best_powers,
    fill_to_level,
    with_free_circuits,
)
from instances.problem import SPACING_TOLERANCE, Structure

MOST_CHOICES = 200_000
_MOST_WORK = 20_000_000  # channels water-filled in trying them all
_SLICE = 1_000_000  # the same, between looks at the clock
_SWAPPED = 16  # the weakest chunks chosen, and the strongest left out, that a swap considers
_ROUNDING = 1e-12  # transmit powers this close, relatively, are a tie
_HIGHEST_LOG_LEVEL = 600.0  # much more would overflow a float
_BISECTIONS = 30


def _choose_chunks(draw: Problem, is_late: IsLate) -> Choice:
    runs = _runs_of_adjacent_channels(draw)
    chunks = runs
    if draw.widest_span_mhz < math.inf:
        run_stops = np.repeat(runs[:, 1], runs[:, 1] - runs[:, 0])
        chunks = maximal_windows(np.minimum(window_stops(draw), run_stops))
    wanted = min(draw.front_ends, len(chunks))
    affordable_choices = _MOST_WORK * len(chunks) // (wanted * _channel_count(chunks))
    if math.comb(len(chunks), wanted) <= min(MOST_CHOICES, affordable_choices):
        choices = np.array(list(itertools.combinations(range(len(chunks)), wanted)))
        chosen, timed_out = _cheapest_choice(draw, chunks, choices, is_late)
    elif len(chunks) == len(runs):
        chosen, timed_out = _swap_chunks(draw, chunks, wanted, is_late)
    else:
        return _cover_by_worth(draw, runs, is_late)
    positions, starts = _channels_of(chunks, np.sort(chosen))
    owners = np.full(draw.floors_mw.size, NO_FRONT_END)
    owners[positions] = np.arange(chosen.size).repeat(np.diff(starts))
    return Choice(owners, timed_out=timed_out)


def _runs_of_adjacent_channels(draw: Problem) -> Ints:
    """A row with the first position and the stop of each run."""
    gaps = np.diff(draw.center_mhz, prepend=-np.inf, append=np.inf)
    starts = np.flatnonzero(gaps > draw.width_mhz * (1 + SPACING_TOLERANCE))
    return np.column_stack([starts[:-1], starts[1:]])


def _channel_count(chunks: Ints) -> int:
    return int((chunks[:, 1] - chunks[:, 0]).sum())


def _cheapest_choice(
    draw: Problem, chunks: Ints, choices: Ints, is_late: IsLate
) -> tuple[Ints, bool]:
    """The first of the choices with least transmit power, and whether time ran out."""
    step = 1 + _SLICE // _channel_count(chunks[choices[0]])
    power_mw = np.full(len(choices), np.inf)
    for first in range(0, len(choices), step):
        if first > 0 and is_late():
            return choices[power_mw.argmin()], True
        rows = slice(first, first + step)
        power_mw[rows] = _emitted_mw(draw, chunks, choices[rows])
    is_cheapest = power_mw <= power_mw.min() * (1 + _ROUNDING)
    return choices[is_cheapest.argmax()], False


def _swap_chunks(draw: Problem, chunks: Ints, wanted: int, is_late: IsLate) -> tuple[Ints, bool]:
    """The chunks after every swap that helps, the best first, and whether time ran out."""

    def rank_chunks(level_mw: float) -> tuple[Ints, float]:
        power_mw, rate = fill_to_level(level_mw, draw.floors_mw, draw.limits_mw)
        worth = np.add.reduceat(level_mw * rate - power_mw, chunks[:, 0])
        ranking = np.argsort(-worth, kind="stable")
        return ranking, np.add.reduceat(rate, chunks[:, 0])[ranking[:wanted]].sum()

    ranking, _ = _at_lowest_level(draw, rank_chunks, is_late=lambda: False)
    chosen = ranking[:wanted]
    while not is_late():
        is_chosen = np.isin(ranking, chosen)
        chosen = ranking[is_chosen]
        swaps = _neighbourhood(chosen, ranking[~is_chosen])
        best, timed_out = _cheapest_choice(draw, chunks, swaps, is_late)
        if np.array_equal(best, chosen):
            return best, timed_out
        chosen = best
    return chosen, True


def _neighbourhood(chosen: Ints, left_out: Ints) -> Ints:
    """A row for each swap, after one for the choice as it is, which thus wins a tie."""
    weakest_places = range(chosen.size)[-_SWAPPED:]
    swaps = list(itertools.product(weakest_places, left_out[:_SWAPPED]))
    choices = np.tile(chosen, (1 + len(swaps), 1))
    for row, (place, chunk) in enumerate(swaps, start=1):
        choices[row, place] = chunk
    return choices


def _cover_by_worth(draw: Problem, runs: Ints, is_late: IsLate) -> Choice:
    """The disjoint chunks that are worth most together."""
    is_border = np.zeros(draw.floors_mw.size, np.bool_)
    is_border[runs[:, 0]] = True

    def cover(level_mw: float) -> tuple[Ints, float]:
        power_mw, rate = fill_to_level(level_mw, draw.floors_mw, draw.limits_mw)
        worth = np.maximum(rate - power_mw / level_mw, 0)
        owners = best_cover(with_free_circuits(draw), _in_whole_units(worth), is_border)
        return owners, rate[owners != NO_FRONT_END].sum()

    owners, timed_out = _at_lowest_level(draw, cover, is_late)
    return Choice(owners, timed_out=timed_out)


def _in_whole_units(worth: Floats) -> Floats:
    """Worths that add up without rounding, so that covers of the same channels tie exactly.

    Their circuit powers differ, and the processor's last bit would otherwise choose among them.
    """
    unit = _ROUNDING * worth.sum()
    return np.ceil(worth / unit) if unit > 0 else worth


def _at_lowest_level(
    draw: Problem, choose: Callable[[float], tuple[Ints, float]], is_late: IsLate
) -> tuple[Ints, bool]:
    """The choice at the lowest water level at which it carries the demand, by bisection.

    `choose` gives the choice at a level, and its rate. Also returns whether time ran out.
    """
    low = math.log(draw.floors_mw.min())
    high = _HIGHEST_LOG_LEVEL
    best, _ = choose(math.exp(high))
    for _ in range(_BISECTIONS):
        if is_late():
            return best, True
        middle = (low + high) / 2
        choice, rate = choose(math.exp(middle))
        if rate < draw.demand_nats:
            low = middle
        else:
            high = middle
            best = choice
    return best, False


@kernel
def _emitted_mw(draw: Problem, chunks: Ints, choices: Ints) -> Floats:
    power_mw = np.empty(choices.shape[0])
    for row in range(choices.shape[0]):
        positions, _ = _channels_of(chunks, choices[row])
        power_mw[row] = sum_of(best_powers(draw, positions))
    return power_mw


@kernel
def _channels_of(chunks: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """The positions in some chunks, and where each chunk's share of them starts.

    Chunks that overlap must come in order. The lower one gets the channels that they share.
    """
    own_starts = np.zeros(chosen.size + 1, np.int64)
    last_stop = 0
    for place, chunk in enumerate(chosen):
        first = chunks[chunk, 0]
        stop = chunks[chunk, 1]
        if first < last_stop < stop:
            first = last_stop
        own_starts[place + 1] = own_starts[place] + stop - first
        last_stop = stop
    positions = np.empty(own_starts[-1], np.int64)
    for place, chunk in enumerate(chosen):
        share = own_starts[place + 1] - own_starts[place]
        first = chunks[chunk, 1] - share
        for offset in range(share):
            positions[own_starts[place] + offset] = first + offset
    return positions, own_starts


METHOD = Method(
    "mc-mr",
    "One chunk of adjacent channels per front end",
    {Structure.PAPERS: partial(choose_for_each, _choose_chunks)},
)
