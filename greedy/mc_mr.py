"""The MC-MR baseline: one chunk of adjacent channels per front end, for least transmit power.

A longer chunk never needs more transmit power, so only whole runs of adjacent channels are
candidates. Every choice of them is tried where that is quick. Otherwise the search starts from the
chunks worth most at the water level where they just carry the demand, and swaps one at a time.
"""

import itertools
import math

import numpy as np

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


def mc_mr(instance: Instance, deadline: float) -> Answer:
    """Each front end is charged from its first to its last powered channel."""
    starts = _chunk_starts(instance)
    chunks = starts.size - 1
    wanted = min(instance.front_ends, chunks)
    choices = math.comb(chunks, wanted)
    if choices <= min(MOST_CHOICES, _MOST_WORK * chunks // (wanted * instance.index.size)):
        every = np.array(list(itertools.combinations(range(chunks), wanted)))
        chosen, finished = _cheapest(instance, starts, every, deadline)
    else:
        chosen, finished = _search(instance, starts, wanted, deadline)
    schedule = fill_positions(instance, *_channels_of(starts, np.sort(chosen)), keep_dark=False)
    return Answer(schedule, timed_out=not finished)


def _chunk_starts(instance: Instance) -> Ints:
    gaps = np.diff(instance.center_mhz, prepend=-np.inf, append=np.inf)
    return np.flatnonzero(gaps > instance.channel_width_mhz * (1 + SPACING_TOLERANCE))


def _cheapest(instance: Instance, starts: Ints, choices: Ints, end: float) -> tuple[Ints, bool]:
    """The first of the choices with least transmit power, and whether all were tried in time."""
    link = instance.noise_floor_mw, instance.max_power_mw, demand_nats(instance)
    step = 1 + _SLICE // int(np.diff(starts)[choices[0]].sum())
    power_mw = np.full(len(choices), np.inf)
    for first in range(0, len(choices), step):
        if first and clock.now() >= end:
            return choices[power_mw.argmin()], False
        power_mw[first : first + step] = _emitted_mw(starts, choices[first : first + step], *link)
    return choices[(power_mw <= power_mw.min() * (1 + 1e-12)).argmax()], True


def _search(instance: Instance, starts: Ints, wanted: int, deadline: float) -> tuple[Ints, bool]:
    ranking = _ranking(instance, starts, wanted)
    chosen = ranking[:wanted]
    while clock.now() < deadline:
        is_chosen = np.isin(ranking, chosen)
        chosen, left_out = ranking[is_chosen], ranking[~is_chosen][:_SWAPPED]
        swaps = list(itertools.product(range(wanted)[-_SWAPPED:], left_out))
        choices = np.tile(chosen, (1 + len(swaps), 1))
        for row, (place, chunk) in enumerate(swaps, start=1):
            choices[row, place] = chunk
        best, finished = _cheapest(instance, starts, choices, deadline)
        if np.array_equal(best, chosen):
            return best, finished
        chosen = best
    return chosen, False


def _ranking(instance: Instance, starts: Ints, wanted: int) -> Ints:
    """Chunks by worth, at the lowest water level at which the best of them carry the demand."""
    floors, limits = instance.noise_floor_mw, instance.max_power_mw

    def at(log_level: float) -> tuple[Ints, float]:
        level = math.exp(log_level)
        power = np.clip(level - floors, 0, limits)
        rate = np.log1p(power / floors)
        order = np.argsort(-np.add.reduceat(level * rate - power, starts[:-1]), kind="stable")
        return order, np.add.reduceat(rate, starts[:-1])[order[:wanted]].sum()

    low, high = math.log(floors.min()), 600.0
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (middle, high) if at(middle)[1] < demand_nats(instance) else (low, middle)
    return at(high)[0]


@kernel
def _emitted_mw(
    starts: Ints, choices: Ints, floors: Floats, limits: Floats, demand: float
) -> Floats:
    power_mw = np.empty(choices.shape[0])
    for row in range(choices.shape[0]):
        positions = _channels_of(starts, choices[row])[0]
        power_mw[row] = best_powers(positions, floors, limits, demand).sum()
    return power_mw


@kernel
def _channels_of(starts: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """The positions in some chunks, and where each chunk's share of them starts."""
    own_starts = np.zeros(chosen.size + 1, np.int64)
    for place, chunk in enumerate(chosen):
        own_starts[place + 1] = own_starts[place] + starts[chunk + 1] - starts[chunk]
    positions = np.empty(own_starts[-1], np.int64)
    for place, chunk in enumerate(chosen):
        for offset in range(starts[chunk + 1] - starts[chunk]):
            positions[own_starts[place] + offset] = starts[chunk] + offset
    return positions, own_starts
