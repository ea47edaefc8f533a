"""The most rate for a budget, and the most rate per mW. Rates are in nats.

Both are climbed to in the same way. The best schedule so far sets a question for the search: is
there one that is better by `GAP`? Any that it finds gets its best powers, and sets the next
question. The first search that finds none is the proof.

- For the rate, the question is a demand just above the best one's, with the budget for a ceiling.
- For the efficiency it is a step of Dinkelbach's method: rate earns just less than it costs the
  best schedule, and the search looks for a schedule that earns more than it costs.
"""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from instances.compiling import Floats, Ints, clock, pack
from instances.numerics import NO_FRONT_END, Choices, Problem
from minlp.exact.spending import opening_window, spend_budget, spend_efficiently
from minlp.exact.state import GAP, Plan
from minlp.exact.steering import Search

_WIDENING = 4  # of a margin that rounding keeps the search from resolving
_PLAIN_STEPS = 6  # after which every other one goes halfway to the upper bound
_FIRST_GAP = 2e-3  # of the first step's search; its square is the second's, and so on
_MOST_SECANTS = 12
_OVERSHOOT = 1.5  # of the budget, up to which a schedule still tells the secant method something
_ROUGH_GAP = 5e-4
_SAME_RATE = 1e-12  # relative
_NEAR_ENOUGH = 1e-3  # of the budget


class Peak(NamedTuple):
    """The best schedule found, as each channel's front end and power."""

    owners: Ints
    power_mw: Floats
    nats: float
    cost_mw: float
    level_mw: float
    """0 if every channel is dark or at its limit."""
    value: float
    """What was asked for: its rate, or its rate per mW."""
    upper_bound: float = math.inf
    timed_out: bool = False


class _Probe(NamedTuple):
    """What a search for a schedule above some value found, and what it proved."""

    found: Choices
    upper_bound: float


def search_below(problem: Problem, plan: Plan, limit: clock.TimeLimit) -> Choices:
    """For each draw, the cheapest schedule, if one costs less than the plan's ceiling."""
    no_schedules = np.empty(problem.floors_mw.shape, np.int64)
    no_schedules.fill(NO_FRONT_END)
    return Search(problem, plan, no_schedules, limit).run()


def least_circuit_mw(problem: Problem) -> float:
    """What one front end draws on one channel."""
    return problem.analog_mw + problem.span_mw_per_mhz * problem.width_mhz


def most_rate_on(problem: Problem, owners: Ints, budget_mw: float) -> Peak:
    """The most that some channels of a problem's only draw carry within a budget."""
    power_mw = np.empty(owners.size)
    nats, cost_mw, level_mw = spend_budget(pack(problem), owners, budget_mw, power_mw)
    return Peak(
        owners=owners, power_mw=power_mw, nats=nats, cost_mw=cost_mw, level_mw=level_mw, value=nats
    )


def find_most_rate(
    problem: Problem,
    budget_mw: float,
    limit: clock.TimeLimit,
    first_owners: Ints | None = None,
    upper_bound: float = math.inf,
) -> Peak:
    """The most that a problem's only draw carries within a budget above `least_circuit_mw`."""
    least_mw_per_nat = _least_mw_per_nat(problem)

    def probe(best: Peak, nats: float, gap: float) -> _Probe:
        unspent = 1 - best.cost_mw / budget_mw  # if it is much, any better schedule will do
        plan = Plan(gap=max(gap, unspent / 2), ceiling_mw=budget_mw, level_mw=best.level_mw)
        found = search_below(problem._replace(demand_nats=nats), plan, limit)
        return _Probe(found, nats + max(budget_mw - _bound_of(found), 0) / least_mw_per_nat)

    def improve(_best: Peak, owners: Ints) -> Peak:
        return _approach_budget(problem, budget_mw, most_rate_on(problem, owners, budget_mw), limit)

    if first_owners is None:
        first_owners = opening_window(pack(problem), budget_mw)
    first = most_rate_on(problem, first_owners, budget_mw)
    return _climb(first, min(upper_bound, budget_mw / least_mw_per_nat), probe, improve, limit)


def without_waste(problem: Problem, peak: Peak, budget_mw: float, limit: clock.TimeLimit) -> Peak:
    """The cheapest schedule with a peak's rate, where the limits leave some of the budget over."""
    if peak.timed_out or peak.cost_mw > budget_mw * (1 - GAP):
        return peak
    at_peak = problem._replace(demand_nats=peak.nats * (1 - _SAME_RATE))
    found = Search(at_peak, Plan(GAP), peak.owners[np.newaxis].copy(), limit).run()
    cheapest = most_rate_on(problem, found.owners[0], budget_mw)
    if cheapest.cost_mw < peak.cost_mw and cheapest.nats >= peak.nats * (1 - 2 * _SAME_RATE):
        peak = cheapest._replace(upper_bound=peak.upper_bound)
    return peak._replace(timed_out=bool(found.timed_out[0]))


def _approach_budget(
    problem: Problem, budget_mw: float, best: Peak, limit: clock.TimeLimit
) -> Peak:
    """A schedule at least as good, from the secant method on the least cost of a rate.

    Where limits keep a schedule from taking up the rest of the budget, climbing would crawl.
    """
    last_nats = 0.0
    last_mw = 0.0
    nats = best.nats
    cost_mw = best.cost_mw
    too_high = math.inf  # a rate that seems to cost more than the budget
    for _ in range(_MOST_SECANTS):
        is_near = abs(cost_mw - budget_mw) < _NEAR_ENOUGH * budget_mw
        is_rising = (cost_mw - last_mw) * (nats - last_nats) > 0
        if is_near or not is_rising or too_high < best.nats * (1 + _NEAR_ENOUGH):
            break
        guess = nats + (budget_mw - cost_mw) * (nats - last_nats) / (cost_mw - last_mw)
        if not best.nats < guess < too_high:
            guess = (best.nats + min(too_high, 2 * best.nats)) / 2
        plan = Plan(gap=_ROUGH_GAP, ceiling_mw=_OVERSHOOT * budget_mw, level_mw=best.level_mw)
        found = search_below(problem._replace(demand_nats=guess), plan, limit)
        if found.timed_out[0]:
            break
        if not _has_schedule(found):
            too_high = guess
            continue
        last_nats = nats
        last_mw = cost_mw
        nats = guess
        cost_mw = _bound_of(found) / (1 - _ROUGH_GAP)
        if cost_mw > budget_mw:
            too_high = guess
        tried = most_rate_on(problem, found.owners[0], budget_mw)
        if tried.value > best.value:
            best = tried
    return best


def find_most_efficient(problem: Problem, first_owners: Ints, limit: clock.TimeLimit) -> Peak:
    """The most nats per mW of a problem's only draw, at its demand or above.

    The first schedule must be able to carry that demand.
    """
    least_mw_per_nat = _least_mw_per_nat(problem)
    least_cost_mw = least_circuit_mw(problem) + least_mw_per_nat * problem.demand_nats

    def probe(best: Peak, nats_per_mw: float, gap: float) -> _Probe:
        ceiling_mw = best.nats / nats_per_mw  # what a schedule that breaks even then costs
        plan = Plan(
            gap=gap,
            ceiling_mw=ceiling_mw,
            level_mw=max(best.level_mw, 1 / (problem.k_pa * nats_per_mw)),
            surplus_mw_per_nat=1 / nats_per_mw,
            fixed_mw=(best.nats - problem.demand_nats) / nats_per_mw,
        )
        found = search_below(problem, plan, limit)
        if _bound_of(found) <= 0:  # below which the search does not look
            return _Probe(found, math.inf)
        most_profit_mw = max(ceiling_mw - _bound_of(found), 0)
        return _Probe(found, nats_per_mw * (1 + most_profit_mw / least_cost_mw))

    def fill(owners: Ints, level_mw: float) -> Peak:
        power_mw = np.empty(owners.size)
        nats, cost_mw, level_mw = spend_efficiently(pack(problem), owners, level_mw, power_mw)
        return Peak(
            owners=owners,
            power_mw=power_mw,
            nats=nats,
            cost_mw=cost_mw,
            level_mw=level_mw,
            value=nats / cost_mw,
        )

    def improve(best: Peak, owners: Ints) -> Peak:
        return fill(owners, 1 / (problem.k_pa * best.value))

    return _climb(fill(first_owners, 0.0), 1 / least_mw_per_nat, probe, improve, limit)


def _climb(
    best: Peak,
    upper_bound: float,
    probe: Callable[[Peak, float, float], _Probe],
    improve: Callable[[Peak, Ints], Peak],
    limit: clock.TimeLimit,
) -> Peak:
    """Improve a schedule until a search finds none better, or the time is up."""
    margin = GAP
    for step in itertools.count(1):
        nearest = best.value * (1 + margin)
        target = nearest
        if step > _PLAIN_STEPS and step % 2 == 1 and upper_bound > nearest:
            target = math.sqrt(nearest * min(upper_bound, 4 * nearest))
        probed = probe(best, target, max(_FIRST_GAP**step, GAP))
        found = probed.found
        upper_bound = min(upper_bound, probed.upper_bound)
        timed_out = bool(found.timed_out[0])
        if _has_schedule(found):
            better = improve(best, found.owners[0])
            if better.value > best.value:
                best = better
            else:
                margin *= _WIDENING
        elif not timed_out:
            upper_bound = min(upper_bound, target)
            if target == nearest:
                break
        timed_out = timed_out or limit.has_passed(0)
        if timed_out:
            break
    return best._replace(upper_bound=max(upper_bound, best.value), timed_out=timed_out)


def _has_schedule(found: Choices) -> bool:
    return bool(found.owners.item(found.owners.argmax()) != NO_FRONT_END)


def _least_mw_per_nat(problem: Problem) -> float:
    """Less than any nat costs: the first on the strongest channel."""
    return problem.k_pa * float(problem.floors_mw.item(problem.floors_mw.argmin()))


def _bound_of(found: Choices) -> float:
    assert found.lower_bound_mw is not None
    return float(found.lower_bound_mw.item(0))
