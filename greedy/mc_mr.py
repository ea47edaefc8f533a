"""The MC-MR baseline: one chunk of adjacent channels per front end, for least transmit power.

A longer chunk never needs more transmit power, so only whole runs of adjacent channels are
candidates. Every choice of them is tried where that is quick. Otherwise the search starts from the
chunks worth most at the water level where they just carry the demand, and swaps one at a time.

In a run that is wider than the span limit, every longest chunk within the limit is a candidate.
Those overlap, so where they are too many the ones worth most are found together, and not swapped.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from greedy.limits import answer_within_limits
from greedy.narrow_chunks import BISECTIONS, HIGHEST_LOG_LEVEL, longest_chunks, priced_chunks
from instances.compiling.kernels import Floats, Ints, kernel
from instances.judging import clock
from instances.judging.answers import Answer
from instances.problem.channels import SPACING_TOLERANCE
from instances.problem.instance import Instance, demand_nats
from instances.schedules.waterfilling import best_powers, fill_positions

MOST_CHOICES = 200_000
_MOST_WORK = 20_000_000  # channels water-filled in trying them all
_SLICE = 1_000_000  # the same, between looks at the clock
_SWAPPED = 16  # the weakest chunks chosen, and the strongest left out, that a swap considers
_ROUNDING = 1e-12  # transmit powers this close, relatively, are a tie


class _Choice(NamedTuple):
    """The best chunks found, and whether the search for them ended in time."""

    chunks: Ints
    finished: bool


class _Ranking(NamedTuple):
    """All chunks by falling worth at some water level, and the nats that the best ones carry."""

    chunks: Ints
    rate: float


def mc_mr(instance: Instance, deadline: float) -> Answer:
    """Each front end is charged from its first to its last powered channel."""
    runs = _runs(instance)
    ends = runs
    channels = instance.index.size  # in all chunks, which can overlap
    if instance.max_span_mhz < math.inf:
        ends = longest_chunks(instance, runs)
        channels = _channel_count(ends)
    chunks = len(ends)
    wanted = min(instance.front_ends, chunks)
    affordable_choices = _MOST_WORK * chunks // (wanted * channels)
    if math.comb(chunks, wanted) <= min(MOST_CHOICES, affordable_choices):
        choices = np.array(list(itertools.combinations(range(chunks), wanted)))
        best = _cheapest(instance, ends, choices, deadline)
    elif chunks == len(runs):
        best = _local_search(instance, ends, wanted, deadline)
    else:
        ends, finished = priced_chunks(instance, runs, deadline)
        best = _Choice(np.arange(len(ends)), finished)
    positions, own_starts = _channels_of(ends, np.sort(best.chunks))
    schedule = fill_positions(instance, positions, own_starts, keep_dark=False)
    return answer_within_limits(instance, schedule, timed_out=not best.finished)


def _runs(instance: Instance) -> Ints:
    """A row with the first position and the stop of each run of adjacent channels."""
    gaps = np.diff(instance.center_mhz, prepend=-np.inf, append=np.inf)
    starts = np.flatnonzero(gaps > instance.channel_width_mhz * (1 + SPACING_TOLERANCE))
    ends = np.empty((starts.size - 1, 2), np.int64)
    ends[:, 0] = starts[:-1]
    ends[:, 1] = starts[1:]
    return ends


def _channel_count(ends: Ints) -> int:
    return int((ends[:, 1] - ends[:, 0]).sum())


def _cheapest(instance: Instance, ends: Ints, choices: Ints, deadline: float) -> _Choice:
    """The first of the choices with least transmit power."""
    floors = instance.noise_floor_mw
    limits = instance.max_power_mw
    demand = demand_nats(instance)
    channels_per_choice = _channel_count(ends[choices[0]])
    step = 1 + _SLICE // channels_per_choice
    power_mw = np.full(len(choices), np.inf)
    for first in range(0, len(choices), step):
        if first > 0 and clock.now() >= deadline:
            return _Choice(choices[power_mw.argmin()], finished=False)
        rows = slice(first, first + step)
        power_mw[rows] = _emitted_mw(ends, choices[rows], floors, limits, demand)
    is_cheapest = power_mw <= power_mw.min() * (1 + _ROUNDING)
    return _Choice(choices[is_cheapest.argmax()], finished=True)


def _local_search(instance: Instance, ends: Ints, wanted: int, deadline: float) -> _Choice:
    """Make the best swap of one chunk for another, until none helps."""
    ranking = _ranked_chunks(instance, ends, wanted)
    chosen = ranking[:wanted]
    while clock.now() < deadline:
        is_chosen = np.isin(ranking, chosen)
        chosen = ranking[is_chosen]
        left_out = ranking[~is_chosen]
        best = _cheapest(instance, ends, _neighbourhood(chosen, left_out), deadline)
        if np.array_equal(best.chunks, chosen):
            return best
        chosen = best.chunks
    return _Choice(chosen, finished=False)


def _neighbourhood(chosen: Ints, left_out: Ints) -> Ints:
    """A row for each swap, after one for the choice as it is, which thus wins a tie."""
    weakest_places = range(chosen.size)[-_SWAPPED:]
    swaps = list(itertools.product(weakest_places, left_out[:_SWAPPED]))
    choices = np.tile(chosen, (1 + len(swaps), 1))
    for row, (place, chunk) in enumerate(swaps, start=1):
        choices[row, place] = chunk
    return choices


def _ranked_chunks(instance: Instance, ends: Ints, wanted: int) -> Ints:
    """Chunks by worth, at the lowest water level at which the best of them carry the demand."""
    low = math.log(instance.noise_floor_mw.min())
    high = HIGHEST_LOG_LEVEL
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        if _ranking_at(instance, ends, wanted, middle).rate < demand_nats(instance):
            low = middle
        else:
            high = middle
    return _ranking_at(instance, ends, wanted, high).chunks


def _ranking_at(instance: Instance, ends: Ints, wanted: int, log_level: float) -> _Ranking:
    """A chunk is worth its rate, priced at the water level, less the power that it takes."""
    level = math.exp(log_level)
    floors = instance.noise_floor_mw
    power = np.clip(level - floors, 0, instance.max_power_mw)
    rate = np.log1p(power / floors)
    chunk_worth = np.add.reduceat(level * rate - power, ends[:, 0])
    chunk_rate = np.add.reduceat(rate, ends[:, 0])
    order = np.argsort(-chunk_worth, kind="stable")
    return _Ranking(order, chunk_rate[order[:wanted]].sum())


@kernel
def _emitted_mw(ends: Ints, choices: Ints, floors: Floats, limits: Floats, demand: float) -> Floats:
    power_mw = np.empty(choices.shape[0])
    for row in range(choices.shape[0]):
        positions, _ = _channels_of(ends, choices[row])
        power_mw[row] = best_powers(positions, floors, limits, demand).sum()
    return power_mw


@kernel
def _channels_of(ends: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """The positions in some chunks, and where each chunk's share of them starts.

    Chunks that overlap must come in order. The lower one gets the channels that they share.
    """
    own_starts = np.zeros(chosen.size + 1, np.int64)
    last_stop = 0
    for place, chunk in enumerate(chosen):
        first = ends[chunk, 0]
        stop = ends[chunk, 1]
        if first < last_stop < stop:
            first = last_stop
        own_starts[place + 1] = own_starts[place] + stop - first
        last_stop = stop
    positions = np.empty(own_starts[-1], np.int64)
    for place, chunk in enumerate(chosen):
        share = own_starts[place + 1] - own_starts[place]
        first = ends[chunk, 1] - share
        for offset in range(share):
            positions[own_starts[place] + offset] = first + offset
    return positions, own_starts
