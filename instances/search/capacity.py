"""Whether a link can carry its demand, and the most that it can carry. Rates are in nats.

Under a limit on each span or on total power, the widest cover settles both: the channels whose
rates at full power add up to the most. Under both limits they are questions for the search, with
the circuits free of charge, so that a schedule costs the power that it emits.
"""

import math
from typing import NamedTuple

import numpy as np

from instances.compiling import Ints, clock, inner, kernel, sum_of
from instances.numerics import (
    MAX_POWER_MW,
    NO_FRONT_END,
    TOTAL_POWER_SLACK,
    Choices,
    Problem,
    best_cover,
    best_powers,
    draw_at,
    fits_span,
    level_spending,
    select_draws,
)
from instances.search.rounds import Plan
from instances.search.state import GAP
from instances.search.steering import Search

FEASIBLE, INFEASIBLE, UNSETTLED = range(3)
_ANY_SCHEDULE = 0.999  # a gap at which the search is content with the first that it finds


class Feasibility(NamedTuple):
    """For each draw, whether it can carry the demand. The time limit may leave that `UNSETTLED`."""

    verdicts: Ints
    covers: Ints
    """For a feasible draw, each channel's front end in some intervals that can carry it."""


class Capacity(NamedTuple):
    """A rate that some schedule carries. If it is proved, none carries more by 5e-10 of it."""

    nats: float
    is_proved: bool


def settle_feasibility(problem: Problem, limit: clock.TimeLimit) -> Feasibility:
    """Whether each draw can carry the demand, as far as the time limit lets that be known."""
    covers = np.zeros(problem.floors_mw.shape, np.int64)  # one front end on the whole band
    verdicts = np.zeros(len(covers), np.int64)
    least_limit_mw = problem.limits_mw.item(problem.limits_mw.argmin())
    if least_limit_mw == problem.most_emitted_mw == problem.widest_span_mhz == math.inf:
        return Feasibility(verdicts, covers)
    if _try_widest_covers(problem, covers, verdicts) == 0:
        return Feasibility(verdicts, covers)
    rows = np.flatnonzero(verdicts == UNSETTLED)
    found = _least_emitted(select_draws(problem, rows), _ANY_SCHEDULE, limit)
    covers[rows] = found.owners
    verdicts[rows[~found.timed_out]] = INFEASIBLE
    verdicts[rows[(found.owners != NO_FRONT_END).any(axis=1)]] = FEASIBLE
    return Feasibility(verdicts, covers)


def find_capacity(problem: Problem, limit: clock.TimeLimit) -> Capacity:
    """The most that a problem's only draw can carry, or the best found by the time limit.

    The best cover so far is given all the power there is. Any cover that carries more than it then
    does, within the limit on total power, is the next. So the last search is the proof.
    """
    draw = draw_at(problem, 0)
    budget_mw = draw.most_emitted_mw / (1 + TOTAL_POWER_SLACK)
    if fits_span(draw, draw.center_mhz[0], draw.center_mhz[-1]):
        return Capacity(_rate_on(draw, np.zeros(draw.floors_mw.size, np.int64), budget_mw), True)
    nats = _rate_on(draw, _widest_cover(draw), budget_mw)
    while budget_mw < math.inf:
        higher = problem._replace(demand_nats=nats * (1 + GAP), most_emitted_mw=budget_mw)
        found = _least_emitted(higher, GAP, limit)
        has_cover = found.owners.max() != NO_FRONT_END
        if has_cover:
            nats = max(_rate_on(draw, found.owners[0], budget_mw), higher.demand_nats)
        if found.timed_out[0]:
            return Capacity(nats, is_proved=False)
        if not has_cover:
            break
    return Capacity(nats, is_proved=True)


def _least_emitted(problem: Problem, gap: float, limit: clock.TimeLimit) -> Choices:
    """For each draw, a schedule within all the limits that emits least, to within a gap."""
    free_circuits = problem._replace(k_pa=1.0, analog_mw=0.0, span_mw_per_mhz=0.0)
    no_schedules = np.full(problem.floors_mw.shape, NO_FRONT_END)
    return Search(free_circuits, Plan(gap, problem.most_emitted_mw), no_schedules, limit).run()


def _rate_on(draw: Problem, owners: Ints, budget_mw: float) -> float:
    """The most that some channels carry with a budget of emitted power."""
    floors_mw = draw.floors_mw[owners != NO_FRONT_END]
    power_mw = np.minimum(draw.limits_mw[owners != NO_FRONT_END], budget_mw)
    if power_mw.sum() > budget_mw:
        depths_mw = floors_mw - floors_mw.min()  # so that a small budget keeps its digits
        height_mw = level_spending(depths_mw, power_mw, budget_mw)
        power_mw = np.clip(height_mw - depths_mw, 0, power_mw)
        power_mw *= min(1.0, budget_mw / power_mw.sum())  # against rounding
    return float(np.log1p(power_mw / floors_mw).sum())


@kernel
def _try_widest_covers(problem: Problem, covers: Ints, verdicts: Ints) -> int:
    """Settle each draw that its widest cover settles, and count the others."""
    unsettled = 0
    for row in range(len(covers)):
        draw = draw_at(problem, row)
        is_narrow = fits_span(draw, draw.center_mhz[0], draw.center_mhz[-1])
        if not is_narrow:
            for channel, owner in enumerate(_widest_cover(draw)):
                covers[row, channel] = owner
        emitted_mw = _emitted_mw(draw, covers[row])
        if emitted_mw < np.inf and emitted_mw <= draw.most_emitted_mw:
            verdicts[row] = FEASIBLE
        elif is_narrow or draw.most_emitted_mw == np.inf:
            verdicts[row] = INFEASIBLE
        else:
            verdicts[row] = UNSETTLED
            unsettled += 1
    return unsettled


@kernel
def _widest_cover(draw: Problem) -> Ints:
    count = draw.floors_mw.size
    most_mw = min(draw.most_emitted_mw, MAX_POWER_MW / count)
    rates = np.empty(count)
    for channel in range(count):
        limit_mw = min(draw.limits_mw[channel], most_mw)
        rates[channel] = math.log1p(limit_mw / draw.floors_mw[channel])
    return best_cover(draw, rates, np.zeros(count, np.bool_))


@inner
def _emitted_mw(draw: Problem, owners: Ints) -> float:
    """The least power with which some channels carry the demand; infinite if they cannot."""
    positions = np.empty(owners.size, np.int64)
    count = 0
    for channel, owner in enumerate(owners):
        if owner != NO_FRONT_END:
            positions[count] = channel
            count += 1
    return sum_of(best_powers(draw, positions[:count])) if count > 0 else np.inf
