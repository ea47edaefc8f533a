"""The NC-OFDM baseline: least transmit power, with one front end as wide as it needs or may be.

Under a span limit the front end takes the best window. Few windows need water-filling: by weak
duality, one that is worth no more than another at that other's water level needs no less power.
"""

import numpy as np

from greedy.limits import answer_within_limits
from instances.compiling.kernels import Floats, Ints
from instances.draws.blocks import Block, Choices
from instances.judging import clock
from instances.judging.answers import Answer
from instances.problem.instance import Instance, demand_nats
from instances.problem.ranges import MAX_POWER_MW
from instances.problem.windows import maximal_windows, window_stops
from instances.schedules.schedule import Schedule, to_arrays
from instances.schedules.waterfilling import fill_positions

_ROUNDING = 1e-12  # transmit powers this close, relatively, are a tie


def nc_ofdm(instance: Instance, deadline: float) -> Answer:
    """Water-fill all channels; one front end spans the first to the last that gets power."""
    first = 0
    stop = instance.index.size
    finished = True
    if instance.max_span_mhz < np.inf:
        (first, stop), finished = _best_window(instance, deadline)
    schedule = _filled(instance, first, stop, keep_dark=False)
    return answer_within_limits(instance, schedule, timed_out=not finished)


def nc_ofdm_choices(link: Instance, block: Block) -> Choices | None:
    """The same for a block of draws, unless the span is limited."""
    if link.max_span_mhz < np.inf:
        return None
    return Choices(np.zeros(block.gain_db.shape, np.int64), keep_dark=False)


def _best_window(instance: Instance, deadline: float) -> tuple[Ints, bool]:
    """The ends of the window of least transmit power, and whether the search ended in time."""
    windows = maximal_windows(window_stops(instance))
    best_window = windows[0]
    least_mw = np.inf
    tried = 0
    while True:
        first, stop = windows[tried]
        schedule = _filled(instance, first, stop, keep_dark=True)
        if schedule is None:  # only a window of more capacity can do better
            worth = _capacities(instance)
        else:
            _, power_mw, _ = to_arrays(schedule)
            if power_mw.sum() < least_mw * (1 - _ROUNDING):
                best_window = windows[tried]
                least_mw = power_mw.sum()
            surface_mw = instance.noise_floor_mw[first:stop] + power_mw
            worth = _worth_at(instance, surface_mw.max(where=power_mw > 0, initial=0))
        totals = np.concatenate([[0.0], worth.cumsum()])
        window_worth = totals[windows[:, 1]] - totals[windows[:, 0]]
        may_be_better = window_worth > window_worth[tried]
        if not may_be_better.any():
            return best_window, True
        if least_mw < np.inf and clock.now() >= deadline:
            return best_window, False
        windows = windows[may_be_better]
        tried = int(window_worth[may_be_better].argmax())


def _filled(instance: Instance, first: int, stop: int, *, keep_dark: bool) -> Schedule | None:
    starts = np.array([0, stop - first])
    return fill_positions(instance, np.arange(first, stop), starts, keep_dark=keep_dark)


def _capacities(instance: Instance) -> Floats:
    """The nats that each channel can carry, up to the whole demand."""
    most_mw = np.minimum(instance.max_power_mw, MAX_POWER_MW)
    return np.minimum(np.log1p(most_mw / instance.noise_floor_mw), demand_nats(instance))


def _worth_at(instance: Instance, level_mw: float) -> Floats:
    """Each channel's rate at a water level, less its power priced at one over that level."""
    floors = instance.noise_floor_mw
    power_mw = np.clip(level_mw - floors, 0, instance.max_power_mw)
    worth: Floats = np.log1p(power_mw / floors) - power_mw / level_mw
    return worth
