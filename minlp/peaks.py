"""The capacity, the most rate for a budget, and the most rate per mW, by any search.

All are climbed to in the same way. The best schedule so far sets a question for the search: is
there one that is better by `GAP`? Any that it finds gets its best powers, and sets the next
question. The first search that finds none is the proof.

- For the rate, the question is a demand just above the best one's, with the budget for a ceiling.
- The capacity is the most rate if a schedule costs what it emits, and the budget is that limit.
- For the efficiency it is a step of Dinkelbach's method: rate earns just less than it costs the
  best schedule, and the search looks for a schedule that earns more than it costs.
"""

import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from instances.compiling import Floats, Ints, clock
from instances.numerics import GAP

_PROVED = 1.6 * GAP  # the checker's rounding then still leaves a proof
_WIDENING = 4  # of a margin that rounding keeps the search from resolving
_PLAIN_STEPS = 6  # after which every other one goes halfway to the upper bound
_FIRST_GAP = 2e-3  # of the first step's search; its square is the second's, and so on
_SAME_RATE = 1e-12  # relative


class Peak(NamedTuple):
    """The best schedule found, as each channel's front end and power. Without one its rate is 0."""

    owners: Ints
    power_mw: Floats
    rate: float
    cost_mw: float
    level_mw: float = 0.0
    """Its water level, if it has one."""
    duty: Floats | None = None
    """As a matrix of one row, if it is not always 1."""
    upper_bound: float = math.inf
    """On what was asked for: the rate, or the rate per mW."""
    timed_out: bool = False


NO_PEAK = Peak(owners=np.zeros(0, np.int64), power_mw=np.zeros(0), rate=0.0, cost_mw=math.inf)


class Found(NamedTuple):
    """What one search found, in its own terms, and its lower bound."""

    choice: Any | None
    bound_mw: float
    timed_out: bool


class Prices(NamedTuple):
    """What bounds the cost of any schedule."""

    least_circuit_mw: float
    least_mw_per_rate: float
    demand: float
    is_continuous: bool
    """Whether a schedule can give up any share of its rate, which saves at least that price."""


class Climber(Protocol):
    """A search on one draw of a link, in its own unit of rate."""

    limit: clock.TimeLimit
    prices: Prices

    def by_emitted_power(self) -> tuple["Climber", Peak]:
        """The same where a schedule costs what it emits, and a first peak of its capacity."""

    def first_for_budget(self, budget_mw: float) -> Peak:
        """Some schedule within a budget."""

    def first_for_demand(self) -> Peak:
        """Some schedule that carries the demand."""

    def cheapest(self, rate: float, ceiling_mw: float, gap: float, near: Peak) -> Found:
        """The cheapest schedule for a rate to within a gap, if one is below a ceiling."""

    def most_profitable(self, mw_per_rate: float, gap: float, near: Peak) -> Found:
        """Likewise for the demand or more, where a cost less its earnings is below 0."""

    def most_rate_on(self, choice: Any, budget_mw: float) -> Peak:
        """As much as a choice can be made to carry within a budget."""

    def most_efficient_on(self, choice: Any, mw_per_rate: float) -> Peak:
        """A choice at its most efficient, from a guess of what its rate then costs."""


def is_proved(peak: Peak) -> bool:
    """Whether a peak's rate meets its bound."""
    return peak.upper_bound <= peak.rate * (1 + _PROVED)


def find_capacity(climber: Climber, most_emitted_mw: float) -> Peak:
    """The most that a draw can carry, or the best found by the time limit."""
    emitting, first = climber.by_emitted_power()
    return _climb_rate(emitting, first, most_emitted_mw)


def find_most_rate(climber: Climber, budget_mw: float) -> Peak:
    """The most rate for a budget above the least circuit power, by its cheapest schedule."""
    peak = _climb_rate(climber, climber.first_for_budget(budget_mw), budget_mw)
    is_spent = climber.prices.is_continuous and peak.cost_mw > budget_mw * (1 - GAP)
    if peak.timed_out or is_spent or peak.rate == 0:
        return peak
    found = climber.cheapest(peak.rate * (1 - _SAME_RATE), peak.cost_mw * (1 - GAP), GAP, peak)
    if found.choice is not None:
        cheaper = climber.most_rate_on(found.choice, budget_mw)
        if cheaper.cost_mw < peak.cost_mw and cheaper.rate >= peak.rate * (1 - 2 * _SAME_RATE):
            peak = cheaper._replace(upper_bound=peak.upper_bound)
    return peak._replace(timed_out=found.timed_out)


def _climb_rate(climber: Climber, first: Peak, budget_mw: float) -> Peak:
    prices = climber.prices

    def probe(best: Peak, rate: float, gap: float) -> tuple[Found, float]:
        if not prices.is_continuous:  # the cheapest schedule then carries no more than any other
            return climber.cheapest(rate, budget_mw, math.inf, best), math.inf
        unspent = 1 - best.cost_mw / budget_mw  # if it is much, any better schedule will do
        found = climber.cheapest(rate, budget_mw, max(gap, unspent / 2), best)
        return found, rate + max(budget_mw - found.bound_mw, 0) / prices.least_mw_per_rate

    def improve(_best: Peak, choice: Any) -> Peak:
        return climber.most_rate_on(choice, budget_mw)

    first = first._replace(upper_bound=min(first.upper_bound, budget_mw / prices.least_mw_per_rate))
    return _climb(first, lambda peak: peak.rate, probe, improve, climber.limit)


def find_most_efficient(climber: Climber) -> Peak:
    """The most rate per mW, at the demand or above."""
    prices = climber.prices
    least_cost_mw = prices.least_circuit_mw + prices.least_mw_per_rate * prices.demand

    def probe(best: Peak, rate_per_mw: float, gap: float) -> tuple[Found, float]:
        found = climber.most_profitable(1 / rate_per_mw, gap, best)
        return found, rate_per_mw * (1 + max(-found.bound_mw, 0) / least_cost_mw)

    def improve(best: Peak, choice: Any) -> Peak:
        return climber.most_efficient_on(choice, best.cost_mw / best.rate)

    first = climber.first_for_demand()._replace(upper_bound=1 / prices.least_mw_per_rate)
    return _climb(first, lambda peak: peak.rate / peak.cost_mw, probe, improve, climber.limit)


def _climb(
    best: Peak,
    value_of: Callable[[Peak], float],
    probe: Callable[[Peak, float, float], tuple[Found, float]],
    improve: Callable[[Peak, Any], Peak],
    limit: clock.TimeLimit,
) -> Peak:
    """Improve a schedule until a search finds none better, or the time is up.

    A probe searches above a value to within a gap, and gives the upper bound that this proves.
    """
    upper_bound = best.upper_bound
    timed_out = best.timed_out
    margin = GAP
    for step in itertools.count(1):
        if timed_out or best.rate == 0 or upper_bound <= value_of(best) * (1 + _PROVED):
            break
        nearest = value_of(best) * (1 + margin)
        target = nearest
        if step > _PLAIN_STEPS and step % 2 == 1 and upper_bound > nearest:
            target = math.sqrt(nearest * min(upper_bound, 4 * nearest))
        found, proved_bound = probe(best, target, max(_FIRST_GAP**step, GAP))
        upper_bound = min(upper_bound, proved_bound)
        if found.choice is not None:
            better = improve(best, found.choice)
            if value_of(better) > value_of(best):
                best = better
            else:
                margin *= _WIDENING
        elif not found.timed_out:
            upper_bound = min(upper_bound, target)
            if target == nearest:
                break
        timed_out = found.timed_out or limit.has_passed(0)
    return best._replace(upper_bound=max(upper_bound, value_of(best)), timed_out=timed_out)
