"""The NC-OFDM baseline: least transmit power, with one front end as wide as it needs or may be.

Under a span limit the front end takes the best window. Few windows need water-filling: by weak
duality, one that is worth no more than another at that other's water level needs no less power.
"""

import numpy as np

from greedy.windows import maximal_windows, window_stops
from instances.compiling import Floats, Ints
from instances.judging import Batch, Choice, IsLate, Method, choose_for_each
from instances.numerics import (
    MAX_POWER_MW,
    NO_FRONT_END,
    Choices,
    Problem,
    best_powers,
    fill_to_level,
)
from instances.problem import Structure

_ROUNDING = 1e-12  # transmit powers this close, relatively, are a tie


def _choose(batch: Batch) -> Choices:
    """Water-fill all channels; one front end spans the first to the last that gets power."""
    problem = batch.lowered.problem
    if problem.widest_span_mhz < np.inf:
        return choose_for_each(_best_window, batch)
    owners = np.zeros(problem.floors_mw.shape, np.int64)
    return Choices(owners, timed_out=np.zeros(len(owners), np.bool_))


METHOD = Method(
    "nc-ofdm", "One front end over every channel that gets power", {Structure.PAPERS: _choose}
)


def _best_window(draw: Problem, is_late: IsLate) -> Choice:
    """The window of least transmit power."""
    windows = maximal_windows(window_stops(draw))
    best_window = windows[0]
    least_mw = np.inf
    tried = 0
    while True:
        positions = np.arange(*windows[tried])
        power_mw = best_powers(draw, positions)
        if power_mw.sum() < least_mw * (1 - _ROUNDING):
            best_window = windows[tried]
            least_mw = power_mw.sum()
        totals = np.concatenate([[0.0], _worth_beside(draw, positions, power_mw).cumsum()])
        window_worth = totals[windows[:, 1]] - totals[windows[:, 0]]
        may_be_better = window_worth > window_worth[tried]
        if not may_be_better.any() or (least_mw < np.inf and is_late()):
            break
        windows = windows[may_be_better]
        tried = int(window_worth[may_be_better].argmax())
    owners = np.full(draw.floors_mw.size, NO_FRONT_END)
    owners[slice(*best_window)] = 0
    return Choice(owners, timed_out=bool(may_be_better.any()))


def _worth_beside(draw: Problem, positions: Ints, power_mw: Floats) -> Floats:
    """Each channel's worth, in nats, at the water level of a window with some powers."""
    if power_mw.sum() == np.inf:  # only a window of more capacity can do better
        _, capacity = fill_to_level(MAX_POWER_MW, draw.floors_mw, draw.limits_mw)
        worth: Floats = np.minimum(capacity, draw.demand_nats)
    else:
        level_mw = (draw.floors_mw[positions] + power_mw).max(where=power_mw > 0, initial=0)
        power_mw, rate = fill_to_level(level_mw, draw.floors_mw, draw.limits_mw)
        worth = rate - power_mw / level_mw
    return worth
