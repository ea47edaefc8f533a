"""Whether the paper's problem is feasible. Rates are in nats.

Under a limit on each span or on total power, the widest cover settles that: the channels whose
rates at full power add up to the most. Under both limits it is a question for the search, with the
circuits free of charge, so that a schedule costs the power that it emits.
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
    Choices,
    Problem,
    best_cover,
    best_powers,
    draw_at,
    fits_span,
    has_no_limits,
    may_overflow,
    select_draws,
    with_free_circuits,
    within_a_float,
)
from instances.problem import Lowered
from minlp.intervals.state import Plan
from minlp.intervals.steering import search_below

_ANY_SCHEDULE = 0.999  # a gap at which the search is content with the first that it finds


def settle(lowered: Lowered, limit: clock.TimeLimit) -> tuple[Ints, Choices]:
    """Each draw's verdict and, if it is feasible, some intervals that can carry the demand."""
    problem = lowered.problem
    if may_overflow(problem):
        problem = within_a_float(problem)
    covers = np.zeros(problem.floors_mw.shape, np.int64)  # one front end on the whole band
    verdicts = np.zeros(len(covers), np.int64)
    witness = Choices(covers, timed_out=np.zeros(len(covers), np.bool_))
    free = with_free_circuits(problem)
    if has_no_limits(problem) or _try_widest_covers(free, covers, verdicts) == 0:
        return verdicts, witness
    rows = np.flatnonzero(verdicts == UNSETTLED)
    plan = Plan(gap=_ANY_SCHEDULE, ceiling_mw=problem.most_emitted_mw)
    found = search_below(select_draws(free, rows), plan, limit)
    covers[rows] = found.owners
    verdicts[rows[~found.timed_out]] = INFEASIBLE
    verdicts[rows[(found.owners != NO_FRONT_END).any(axis=1)]] = FEASIBLE
    return verdicts, witness


@kernel
def _try_widest_covers(problem: Problem, covers: Ints, verdicts: Ints) -> int:
    """Settle each draw that its widest cover settles, and count the others."""
    unsettled = 0
    for row in range(len(covers)):
        draw = draw_at(problem, row)
        is_narrow = fits_span(draw, draw.center_mhz[0], draw.center_mhz[-1])
        if not is_narrow:
            for channel, owner in enumerate(widest_cover(draw)):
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
def widest_cover(draw: Problem) -> Ints:
    """Each channel's front end in the intervals that carry most, on a draw with free circuits."""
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
