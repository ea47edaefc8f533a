"""MC-MR's chunks where a run of adjacent channels is wider than a front end may span."""

import math

import numpy as np

from instances.compiling.kernels import Floats, Ints
from instances.judging import clock
from instances.problem.coverage import FREE, UNCOVERED, best_cover
from instances.problem.instance import Instance, demand_nats
from instances.problem.link_limits import widest_span_mhz
from instances.problem.windows import maximal_windows, window_stops

HIGHEST_LOG_LEVEL = 600.0  # much more would overflow a float
BISECTIONS = 30


def longest_chunks(instance: Instance, runs: Ints) -> Ints:
    """The ends of each chunk within a run and the span limit that lies in no other."""
    run_stops = np.repeat(runs[:, 1], runs[:, 1] - runs[:, 0])
    return maximal_windows(np.minimum(window_stops(instance), run_stops))


def priced_chunks(instance: Instance, runs: Ints, deadline: float) -> tuple[Ints, bool]:
    """The chunks worth most at the lowest water level at which such chunks carry the demand.

    Also says whether the search for that level ended in time.
    """
    low = math.log(instance.noise_floor_mw.min())
    high = HIGHEST_LOG_LEVEL
    best, _ = _chunks_at(instance, runs, high)
    for _ in range(BISECTIONS):
        if clock.now() >= deadline:
            return best, False
        middle = (low + high) / 2
        chunks, rate = _chunks_at(instance, runs, middle)
        if rate < demand_nats(instance):
            low = middle
        else:
            high = middle
            best = chunks
    return best, True


def _chunks_at(instance: Instance, runs: Ints, log_level: float) -> tuple[Ints, float]:
    """The disjoint chunks worth most at a water level, and the nats that they carry there."""
    level = math.exp(log_level)
    floors = instance.noise_floor_mw
    power = np.clip(level - floors, 0, instance.max_power_mw)
    rate = np.log1p(power / floors)
    chunks = _best_chunks(instance, runs, np.maximum(rate - power / level, 0))
    return chunks, sum(rate[first:stop].sum() for first, stop in chunks)


def _best_chunks(instance: Instance, runs: Ints, worth: Floats) -> Ints:
    # A channel that no front end may cover goes between each two runs.
    borders = runs[1:, 0]
    rules = np.insert(np.full(worth.size, FREE, np.int8), borders, UNCOVERED)
    centers = np.insert(instance.center_mhz, borders, instance.center_mhz[borders])
    centers.flags.writeable = False  # as an instance's are, so the kernel is compiled only once
    _, ends = best_cover(
        np.insert(worth, borders, 0),
        rules,
        centers,
        instance.channel_width_mhz,
        widest_span_mhz(instance.max_span_mhz),
        min(instance.front_ends, worth.size),
    )
    inserted = np.flatnonzero(rules == UNCOVERED)
    return (ends - np.searchsorted(inserted, ends)).reshape(-1, 2)
