"""From what a solver says to what we can stand behind.

Only its choice of channels is taken. That is water-filled, checked and costed like any other.
"""

import math
from dataclasses import replace

import numpy as np

from instances import Claim, Instance, Result, Schedule, Status
from instances.judging import TOLERANCE, Answer, judge
from instances.problem import RANGES, with_gains
from instances.schedules import examine, water_fill, without_dark_channels
from minlp.solvers.protocol import RELATIVE_GAP, FrontEnds, Report

AGREEMENT = 3e-5
"""How far, relatively, a solver's objective may lie below the checked cost of its schedule.

Their feasibility tolerances put it up to 2e-5 below.
"""

_CLOSED_GAP = 2 * RELATIVE_GAP  # solvers measure their gap in different ways
_ROW_TOLERANCE = 1e-6  # absolute, in mW or MHz: what the solvers allow a row with a small limit


def verdict(method: str, instance: Instance, report: Report, bound_rounding: float = 0.0) -> Result:
    """The checked result of a solve, with the solver's own claim beside it.

    `bound_rounding` is the share by which the claim's bound may have been rounded up.
    """
    schedule = _schedule(instance, report.front_ends)
    if schedule is None:
        overstep = _shortfall_within_tolerance(instance, report.front_ends)
    else:
        overstep = _overstep_within_tolerance(instance, schedule)
    if overstep:
        schedule = None
    answer = Answer(schedule, timed_out=report.timed_out, message=overstep)
    result = judge(method, instance, answer, report.solve_seconds, report.cpu_seconds)
    result = replace(result, build_seconds=report.build_seconds, big_a_mw=report.big_a_mw)
    if report.claim is None:
        return replace(result, status=Status.ERROR, message=report.failure)
    claim = _as_meant(report.claim, bound_rounding, timed_out=report.timed_out)
    result = replace(result, claim=claim)
    if claim.status is Status.ERROR and result.schedule is None:
        return replace(result, status=Status.ERROR, message=f"failed: {claim.solver_status}")
    bound_mw = None
    if claim.bound_mw is not None:
        bound_mw = claim.bound_mw * (1 - bound_rounding)
    if overstep:  # the solver has in effect solved a relaxation, so its bound holds
        return _with_bound(result, bound_mw)
    if claim.status is Status.OPTIMAL and not report.timed_out:
        return _claimed_optimal(result, claim.objective_mw, bound_mw)
    result = replace(result, message=_how_it_stopped(result, report, claim))
    return _with_bound(result, bound_mw)


def _as_meant(claim: Claim, bound_rounding: float, *, timed_out: bool) -> Claim:
    """A claim by the gap that it leaves. Solvers differ on whether a gap's limit is success."""
    if claim.objective_mw is None or claim.bound_mw is None:
        return claim
    if claim.status is Status.OPTIMAL and claim.objective_mw > claim.bound_mw * (1 + TOLERANCE):
        return replace(claim, status=Status.FEASIBLE)
    has_closed = claim.objective_mw <= claim.bound_mw * (1 - bound_rounding + _CLOSED_GAP)
    if claim.status is Status.FEASIBLE and has_closed and not timed_out:
        return replace(claim, status=Status.OPTIMAL)
    return claim


def _schedule(instance: Instance, front_ends: FrontEnds) -> Schedule | None:
    schedule = water_fill(instance, front_ends)
    return None if schedule is None else without_dark_channels(schedule)


def _overstep_within_tolerance(instance: Instance, schedule: Schedule) -> str:
    """How a schedule passes a link's limit, if it does so by no more than a solver's tolerance."""
    if not instance.has_link_limits:
        return ""
    fault = examine(instance, schedule).fault
    if not fault:
        return ""
    as_the_solver_sees_it = instance.replace(
        max_span_mhz=_loosened("max_span_mhz", instance.max_span_mhz),
        max_total_power_mw=_loosened("max_total_power_mw", instance.max_total_power_mw),
    )
    if examine(as_the_solver_sees_it, schedule).fault:
        return ""
    return f"its point is valid only within the solver's tolerance: {fault}"


def _shortfall_within_tolerance(instance: Instance, front_ends: FrontEnds) -> str:
    """Words for channels that would carry the demand if it and the gains had a tolerance."""
    lowest_mbps, _ = RANGES["demand_mbps"]
    _, highest_db = RANGES["gain_db"]
    gain_db = np.minimum(instance.gain_db + 10 * math.log10(1 + AGREEMENT), highest_db)
    demand_mbps = max(instance.demand_mbps * (1 - AGREEMENT), lowest_mbps)
    as_the_solver_sees_it = with_gains(instance, gain_db).replace(demand_mbps=demand_mbps)
    if water_fill(as_the_solver_sees_it, front_ends) is None:
        return ""
    return "its point is valid only within the solver's tolerance: it just misses the demand"


def _loosened(key: str, limit: float) -> float | None:
    """A limit with a solver's tolerance added; None if that is past any that a link can have."""
    loose = limit * (1 + AGREEMENT) + _ROW_TOLERANCE
    _, highest = RANGES[key]
    return loose if loose <= highest else None


def _how_it_stopped(result: Result, report: Report, claim: Claim) -> str:
    ended_early = f"ended early: {claim.solver_status}"
    if report.remark and result.status is not Status.ERROR:
        ending = "stopped at the time limit" if report.timed_out else ended_early
        return f"{ending}; {report.remark}"
    if result.message and (report.timed_out or any(report.front_ends)):
        return result.message
    return ended_early


def _claimed_optimal(result: Result, objective_mw: float | None, bound_mw: float | None) -> Result:
    """Optimal only if the schedule really costs what the solver says it has proved."""
    power_mw = result.system_power_mw
    if power_mw is None or objective_mw is None:
        message = "claimed an optimum, but its point is no valid schedule"
        if result.status is Status.ERROR:
            message += f": {result.message.removeprefix('invalid schedule: ')}"
        return replace(result, refuted=True, message=message)
    if power_mw > objective_mw * (1 + AGREEMENT):
        message = (
            f"claimed an optimum of {objective_mw:.8g} mW, but its schedule draws {power_mw:.8g}"
        )
        return replace(result, refuted=True, message=message)
    if bound_mw is None:
        bound_mw = objective_mw
    return _with_bound(replace(result, status=Status.OPTIMAL), bound_mw)


def _with_bound(result: Result, bound_mw: float | None) -> Result:
    if bound_mw is None:
        return result
    if result.system_power_mw is not None:
        bound_mw = min(bound_mw, result.system_power_mw)
    return replace(result, lower_bound_mw=max(bound_mw, 0.0))
