"""A claim is not a fact: any checked schedule on the same instance can refute it."""

from dataclasses import replace

from instances.judging.result import Claim, Result, Status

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
    claim = result.claim or Claim(result.status, "")
    if claim.status is Status.INFEASIBLE:
        return "that the instance is infeasible"
    for what, claimed_mw in [
        ("an optimum", claim.objective_mw if claim.status is Status.OPTIMAL else None),
        ("an optimum", result.system_power_mw if result.status is Status.OPTIMAL else None),
        ("a lower bound", claim.bound_mw),
        ("a lower bound", result.lower_bound_mw),
    ]:
        if claimed_mw is not None and claimed_mw > ceiling_mw:
            return f"{what} of {claimed_mw:.8g} mW"
    return ""
