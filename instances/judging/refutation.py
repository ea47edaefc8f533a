"""A claim is not a fact: any checked schedule on the same instance can refute it."""

from dataclasses import replace

from instances.judging.result import Result, Status

TOLERANCE = 1e-5
"""By how much, relatively, a checked schedule must undercut a claim to refute it."""

_DEMOTED = {Status.OPTIMAL: Status.FEASIBLE, Status.INFEASIBLE: Status.NO_SOLUTION}


def challenged(result: Result, best_mw: float) -> Result:
    """The result, marked as refuted if a checked schedule of `best_mw` contradicts it."""
    if result.refuted:
        return result
    contradicted = _contradicted_claim(result, best_mw * (1 + TOLERANCE))
    if not contradicted:
        return result
    return replace(
        result,
        status=_DEMOTED.get(result.status, result.status),
        lower_bound_mw=None,
        refuted=True,
        message=f"claimed {contradicted}, but a checked schedule draws {best_mw:.8g} mW",
    )


def cross_examined(results: list[Result]) -> list[Result]:
    """Results for one instance, each held against the best schedule among them."""
    powers = [each.system_power_mw for each in results if each.system_power_mw is not None]
    if not powers:
        return results
    best_mw = min(powers)
    return [challenged(each, best_mw) for each in results]


def _contradicted_claim(result: Result, ceiling_mw: float) -> str:
    """The first claim that a schedule below the ceiling disproves, in words; empty for none."""
    claimed_status = result.claim.status if result.claim else result.status
    if claimed_status is Status.INFEASIBLE:
        return "that the instance is infeasible"
    for optimum_mw in _claimed_optima(result):
        if optimum_mw is not None and optimum_mw > ceiling_mw:
            return f"an optimum of {optimum_mw:.8g} mW"
    for bound_mw in _claimed_bounds(result):
        if bound_mw is not None and bound_mw > ceiling_mw:
            return f"a lower bound of {bound_mw:.8g} mW"
    return ""


def _claimed_optima(result: Result) -> list[float | None]:
    optima = []
    if result.claim and result.claim.status is Status.OPTIMAL:
        optima.append(result.claim.objective_mw)
    if result.status is Status.OPTIMAL:
        optima.append(result.system_power_mw)
    return optima


def _claimed_bounds(result: Result) -> list[float | None]:
    if result.claim:
        return [result.claim.bound_mw, result.lower_bound_mw]
    return [result.lower_bound_mw]
