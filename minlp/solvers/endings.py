"""How a solve ended: the solvers' words for it, and the one rule that makes a claim of them."""

from collections.abc import Sequence

from instances import Claim, Status
from minlp.solvers.protocol import Ending, finite

# No word means two things to SCIP, Bonmin, SHOT, HiGHS and Pyomo, so they share these sets.
_OPTIMAL = {"optimal", "gaplimit", "SUCCESS", "OptimalGlobal", "Optimal", "globallyOptimal"}
_INFEASIBLE = {
    "infeasible",
    "inforunbd",
    "INFEASIBLE",
    "InfeasibleGlobal",
    "Infeasible",
    "Primal infeasible or unbounded",
    "infeasibleOrUnbounded",
}
_FAILED = {
    # Our models are bounded, so a solver that calls one unbounded has failed.
    "unbounded",
    "CONTINUOUS_UNBOUNDED",
    "Unbounded",
    "UnboundedNoSolution",
    "MINLP_ERROR",
    "NotSet",
    "ErrorUnknown",
    "ErrorNoSolution",
    "Not Set",
    "Model error",
    "Presolve error",
    "Solve error",
    "Postsolve error",
    "error",
    "internalSolverError",
    "invalidProblem",
    "licensingProblems",
    "solverFailure",
}
_BY_HUNDREDS = {
    0: Status.OPTIMAL,
    1: Status.FEASIBLE,  # solved, but in doubt
    2: Status.INFEASIBLE,
    4: Status.FEASIBLE,  # at a limit
}


def status_of(said: str | int) -> Status:
    """Return what a solver's word or a `.sol` file's code means; `feasible` for any other stop."""
    if isinstance(said, int):
        return _BY_HUNDREDS.get(said // 100, Status.ERROR)
    if said in _OPTIMAL:
        return Status.OPTIMAL
    if said in _INFEASIBLE:
        return Status.INFEASIBLE
    return Status.ERROR if said in _FAILED else Status.FEASIBLE


def ending_of(
    status: Status,
    words: str,
    values: Sequence[float] | None,
    *,
    objective_mw: float | None = None,
    bound_mw: float | None = None,
    nodes: int | None = None,
) -> Ending:
    """Return the ending of a solver that says these words, and has this point or none."""
    if not values or status is Status.INFEASIBLE:
        values = None
        objective_mw = None
    if status is Status.FEASIBLE and values is None:
        status = Status.NO_SOLUTION
    return Ending(Claim(status, words, finite(objective_mw), finite(bound_mw), nodes=nodes), values)
