"""What the climb to a peak asks of the search over intervals. A choice is each channel's owner."""

import math
from dataclasses import replace

import numpy as np

from instances.compiling import Floats, Ints, clock, pack
from instances.numerics import (
    NO_FRONT_END,
    Choices,
    draw_at,
    fits_span,
    has_unlimited_power,
    owners_between,
    with_free_circuits,
)
from instances.problem import Lowered
from minlp.intervals.feasibility import widest_cover
from minlp.intervals.spending import spend_budget, spend_efficiently
from minlp.intervals.state import Plan
from minlp.intervals.steering import search_below
from minlp.peaks import NO_PEAK, Found, Peak, Prices, find_capacity, is_proved

_LEAST_CAPACITY_SECONDS = 1.0  # whatever the time limit, since the capacity bounds every rate


class IntervalClimber:
    """A `Climber` for the paper's problem. Rates are in nats."""

    def __init__(self, lowered: Lowered, limit: clock.TimeLimit) -> None:
        problem = lowered.problem
        self._lowered = lowered
        self._problem = problem
        self.limit = limit
        self.prices = Prices(
            least_circuit_mw=problem.analog_mw + problem.span_mw_per_mhz * problem.width_mhz,
            least_mw_per_rate=problem.k_pa * problem.floors_mw.item(problem.floors_mw.argmin()),
            demand=problem.demand_nats,
            is_continuous=True,
        )

    def by_emitted_power(self) -> tuple["IntervalClimber", Peak]:
        """The widest cover has the capacity, unless both a span and the total are limited."""
        problem = self._problem
        free = IntervalClimber(
            replace(self._lowered, problem=with_free_circuits(problem)), self.limit
        )
        draw = draw_at(free._problem, 0)
        is_narrow = fits_span(draw, draw.center_mhz[0], draw.center_mhz[-1])
        cover = np.zeros(draw.floors_mw.size, np.int64) if is_narrow else widest_cover(draw)
        peak = free.most_rate_on(cover, math.inf)
        if is_narrow or problem.most_emitted_mw == math.inf:
            return free, peak._replace(upper_bound=peak.rate)
        return free, peak

    def first_for_budget(self, budget_mw: float) -> Peak:
        """The capacity comes first: it is the answer, or else a bound."""
        bound = math.inf
        if not has_unlimited_power(self._problem):
            limit = clock.TimeLimit(max(self.limit.seconds, _LEAST_CAPACITY_SECONDS))
            capacity = find_capacity(
                IntervalClimber(self._lowered, limit), self._problem.most_emitted_mw
            )
            bound = capacity.upper_bound
            afforded = self.most_rate_on(capacity.owners, budget_mw)._replace(upper_bound=bound)
            if is_proved(afforded._replace(upper_bound=capacity.rate)):
                return afforded
        return self._opening_window(budget_mw)._replace(upper_bound=bound)

    def _opening_window(self, budget_mw: float) -> Peak:
        """One front end, on ever more channels around the strongest."""
        draw = draw_at(self._problem, 0)
        count = draw.floors_mw.size
        best = NO_PEAK
        size = 1
        while True:
            first = min(max(int(draw.floors_mw.argmin()) - size // 2, 0), count - size)
            if not fits_span(draw, draw.center_mhz[first], draw.center_mhz[first + size - 1]):
                return best
            window = owners_between(np.array([first, first + size]), count)
            wider = self.most_rate_on(window, budget_mw)
            if wider.rate <= best.rate:
                return best
            best = wider
            size = min(2 * size, count)

    def first_for_demand(self) -> Peak:
        """What shows the demand to be feasible, or else the strongest channel."""
        if self._lowered.feasibility is not None and self._problem.demand_nats > 0:
            return self.most_efficient_on(self._lowered.feasibility.witness.owners[0], 0.0)
        owners = np.full(self._problem.floors_mw.size, NO_FRONT_END)
        owners[self._problem.floors_mw.argmin()] = 0
        return self.most_efficient_on(owners, 0.0)

    def cheapest(self, rate: float, ceiling_mw: float, gap: float, near: Peak) -> Found:
        """It starts from the water level of the peak that is near."""
        plan = Plan(gap=gap, ceiling_mw=ceiling_mw, level_mw=near.level_mw)
        return _found(search_below(self._problem._replace(demand_nats=rate), plan, self.limit))

    def most_profitable(self, mw_per_rate: float, gap: float, near: Peak) -> Found:
        """The search takes only positive costs, so the near peak's earnings are added."""
        problem = self._problem
        earned_mw = near.rate * mw_per_rate
        plan = Plan(
            gap=gap,
            ceiling_mw=earned_mw,
            level_mw=max(near.level_mw, mw_per_rate / problem.k_pa),
            surplus_mw_per_nat=mw_per_rate,
            fixed_mw=(near.rate - problem.demand_nats) * mw_per_rate,
        )
        found = _found(search_below(problem, plan, self.limit))
        return found._replace(
            bound_mw=found.bound_mw - earned_mw if found.bound_mw > 0 else -math.inf
        )

    def most_rate_on(self, choice: Ints, budget_mw: float) -> Peak:
        """By water-filling."""
        power_mw = np.empty(choice.size)
        return _peak(
            choice, power_mw, spend_budget(pack(self._problem), choice, budget_mw, power_mw)
        )

    def most_efficient_on(self, choice: Ints, mw_per_rate: float) -> Peak:
        """By water-filling."""
        power_mw = np.empty(choice.size)
        level_mw = mw_per_rate / self._problem.k_pa
        return _peak(
            choice, power_mw, spend_efficiently(pack(self._problem), choice, level_mw, power_mw)
        )


def _peak(owners: Ints, power_mw: Floats, measures: tuple[float, float, float]) -> Peak:
    nats, cost_mw, level_mw = measures
    return Peak(owners=owners, power_mw=power_mw, rate=nats, cost_mw=cost_mw, level_mw=level_mw)


def _found(choices: Choices) -> Found:
    assert choices.lower_bound_mw is not None
    has_schedule = choices.owners.item(choices.owners.argmax()) != NO_FRONT_END
    return Found(
        choice=choices.owners[0] if has_schedule else None,
        bound_mw=choices.lower_bound_mw.item(0),
        timed_out=choices.timed_out.item(0),
    )
