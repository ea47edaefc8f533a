"""From what a solver says to what we can stand behind.

Only its choice of channels is taken. That is water-filled, checked and costed like any other.
"""

from dataclasses import replace

import numpy as np

from instances import Claim, Instance, Result, Schedule, Status
from instances.method import Answer, judge
from instances.refutation import TOLERANCE
from instances.schedule import flattened, positions_of
from instances.waterfilling import fill_positions
from minlp.solvers.protocol import Report

AGREEMENT = 3e-5
"""How far, relatively, a solver's objective may lie below the checked cost of its schedule.

Their feasibility tolerances put it up to 2e-5 below.
"""


def verdict(method: str, instance: Instance, report: Report) -> Result:
    """The checked result of a solve, with the solver's own claim beside it."""
    claim = report.claim and _as_meant(report.claim)
    answer = Answer(_schedule(instance, report.front_ends), timed_out=report.timed_out)
    result = judge(method, instance, answer, report.solve_seconds, report.cpu_seconds)
    result = replace(result, claim=claim, build_seconds=report.build_seconds)
    if claim is None:
        return replace(result, status=Status.ERROR, message=report.failure)
    if claim.status is Status.ERROR and result.schedule is None:
        return replace(result, status=Status.ERROR, message=f"failed: {claim.solver_status}")
    if claim.status is Status.OPTIMAL and not report.timed_out:
        return _claimed_optimal(result, claim)
    if not result.message or not (report.timed_out or any(report.front_ends)):
        result = replace(result, message=f"ended early: {claim.solver_status}")
    return _with_bound(result, claim.bound_mw)


def _as_meant(claim: Claim) -> Claim:
    """A solver told to stop at a wide gap reports success, but it claims no optimum by that."""
    objective, bound = claim.objective_mw, claim.bound_mw
    is_wide = objective is not None and bound is not None and objective > bound * (1 + TOLERANCE)
    return (
        replace(claim, status=Status.FEASIBLE)
        if claim.status is Status.OPTIMAL and is_wide
        else claim
    )


def _schedule(instance: Instance, front_ends: list[list[int]]) -> Schedule | None:
    channels, starts = flattened(front_ends)
    return fill_positions(instance, positions_of(channels, instance.index), starts, keep_dark=False)


def _claimed_optimal(result: Result, claim: Claim) -> Result:
    """Optimal only if the schedule really costs what the solver says it has proved."""
    power_mw, objective = result.system_power_mw, claim.objective_mw
    if power_mw is None or objective is None:
        message = "claimed an optimum, but its point is no valid schedule"
        return replace(result, refuted=True, message=message)
    if power_mw > objective * (1 + AGREEMENT):
        message = f"claimed an optimum of {objective:.8g} mW, but its schedule draws {power_mw:.8g}"
        return replace(result, refuted=True, message=message)
    return _with_bound(replace(result, status=Status.OPTIMAL), claim.bound_mw or objective)


def _with_bound(result: Result, bound_mw: float | None) -> Result:
    if bound_mw is None:
        return result
    return replace(result, lower_bound_mw=min(max(bound_mw, 0.0), result.system_power_mw or np.inf))
