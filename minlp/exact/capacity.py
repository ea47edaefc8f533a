"""Whether a link can carry its demand, and the most that it can carry. Rates are in nats.

Under a limit on each span or on total power, the widest cover settles both: the channels whose
rates at full power add up to the most. Under both limits they are questions for the search, with
the circuits free of charge, so that a schedule costs the power that it emits.
"""

import math

import numpy as np

from instances.compiling import Ints, clock, inner, kernel, sum_of
from instances.numerics import (
    FEASIBLE,
    INFEASIBLE,
    MAX_POWER_MW,
    NO_FRONT_END,
    UNSETTLED,
    Problem,
    best_cover,
    best_powers,
    draw_at,
    fits_span,
    has_no_limits,
    has_unlimited_power,
    select_draws,
)
from minlp.exact.peaks import Peak, find_most_rate, most_rate_on, search_below
from minlp.exact.state import GAP, Plan

_ANY_SCHEDULE = 0.999  # a gap at which the search is content with the first that it finds
_LEAST_CAPACITY_SECONDS = 1.0  # whatever the time limit, since the capacity bounds every rate


def settle_feasibility(problem: Problem, limit: clock.TimeLimit) -> tuple[Ints, Ints]:
    """Whether each draw can carry the demand, as far as the time limit lets that be known.

    Returns each draw's verdict, and its cover: if it is feasible, each channel's front end in some
    intervals that can carry the demand.
    """
    covers = np.zeros(problem.floors_mw.shape, np.int64)  # one front end on the whole band
    verdicts = np.zeros(len(covers), np.int64)
    if has_no_limits(problem) or _try_widest_covers(problem, covers, verdicts) == 0:
        return verdicts, covers
    rows = np.flatnonzero(verdicts == UNSETTLED)
    free_circuits = _with_free_circuits(select_draws(problem, rows))
    found = search_below(
        free_circuits, Plan(gap=_ANY_SCHEDULE, ceiling_mw=problem.most_emitted_mw), limit
    )
    covers[rows] = found.owners
    verdicts[rows[~found.timed_out]] = INFEASIBLE
    verdicts[rows[(found.owners != NO_FRONT_END).any(axis=1)]] = FEASIBLE
    return verdicts, covers


def find_capacity(problem: Problem, limit: clock.TimeLimit) -> Peak:
    """The most that a problem's only draw can carry, or the best found by the time limit."""
    draw = draw_at(problem, 0)
    is_narrow = fits_span(draw, draw.center_mhz[0], draw.center_mhz[-1])
    cover = np.zeros(draw.floors_mw.size, np.int64) if is_narrow else _widest_cover(draw)
    free_circuits = _with_free_circuits(problem)
    if is_narrow or problem.most_emitted_mw == math.inf:
        peak = most_rate_on(free_circuits, cover, math.inf)
        return peak._replace(upper_bound=peak.value)
    return find_most_rate(free_circuits, problem.most_emitted_mw, limit, cover)


def find_affordable_rate(problem: Problem, budget_mw: float, limit: clock.TimeLimit) -> Peak:
    """As `find_most_rate`, but the capacity comes first: it is the answer, or else a bound."""
    if has_unlimited_power(problem):
        return find_most_rate(problem, budget_mw, limit)
    capacity = find_capacity(problem, clock.TimeLimit(max(limit.seconds, _LEAST_CAPACITY_SECONDS)))
    afforded = most_rate_on(problem, capacity.owners, budget_mw)
    if afforded.nats < capacity.nats * (1 - GAP / 2):
        return find_most_rate(problem, budget_mw, limit, upper_bound=capacity.upper_bound)
    return afforded._replace(upper_bound=capacity.upper_bound, timed_out=capacity.timed_out)


def _with_free_circuits(problem: Problem) -> Problem:
    return problem._replace(k_pa=1.0, analog_mw=0.0, span_mw_per_mhz=0.0)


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
