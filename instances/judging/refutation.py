"""A claim is not a fact: any checked schedule on the same instance can refute it."""

from dataclasses import replace

from instances.judging.result import Result, Status

TOLERANCE = 1e-5
"""By how much, relatively, a checked schedule must undercut a claim to refute it."""

_DEMOTED = {Status.OPTIMAL: Status.FEASIBLE, Status.INFEASIBLE: Status.NO_SOLUTION}


def challenged(result: Result, best_mw: float) -> Result:
    """The result, marked as refuted if a checked schedule of `best_mw` contradicts it."""
    contradicted = "" if result.refuted else _contradicted_claim(result, best_mw * (1 + TOLERANCE))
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
    return [challenged(each, min(powers)) for each in results] if powers else results


def _contradicted_claim(result: Result, ceiling_mw: float) -> str:
    claim = result.claim
    status = claim.status if claim else result.status
    if status is Status.INFEASIBLE:
        return "that the instance is infeasible"
    optima = [claim.objective_mw] if claim and status is Status.OPTIMAL else []
    optima += [result.system_power_mw] if result.status is Status.OPTIMAL else []
    bounds = [claim.bound_mw if claim else None, result.lower_bound_mw]
    for what, values in (("an optimum", optima), ("a lower bound", bounds)):
        for value in values:
            if value is not None and value > ceiling_mw:
                return f"{what} of {value:.8g} mW"
    return ""
