"""How a solve ended: each solver's words for it, and the one rule that makes a claim of them."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from instances import Claim, Status
from minlp.solvers.protocol import Ending, finite


class Outcome(Enum):
    """What a solver says of its search, whether or not it has a point."""

    OPTIMAL = auto()
    INFEASIBLE = auto()
    UNPROVED = auto()
    FAILED = auto()


class Vocabulary(NamedTuple):
    """A solver's words for a proof and for a failure. Any other word only says why it stopped."""

    optimal: tuple[str, ...]
    infeasible: tuple[str, ...]
    failed: tuple[str, ...]

    def outcome_of(self, word: str) -> Outcome:
        """Return what one of the solver's words means."""
        if word in self.optimal:
            return Outcome.OPTIMAL
        if word in self.infeasible:
            return Outcome.INFEASIBLE
        if word in self.failed:
            return Outcome.FAILED
        return Outcome.UNPROVED


# Our models are bounded, so a solver that calls one unbounded has failed.
SCIP = Vocabulary(
    optimal=("optimal", "gaplimit"),
    infeasible=("infeasible", "inforunbd"),
    failed=("unbounded",),
)
BONMIN = Vocabulary(
    optimal=("SUCCESS",),
    infeasible=("INFEASIBLE",),
    failed=("MINLP_ERROR", "CONTINUOUS_UNBOUNDED"),
)
SHOT = Vocabulary(
    optimal=("OptimalGlobal",),
    infeasible=("InfeasibleGlobal",),
    failed=("NotSet", "ErrorUnknown", "ErrorNoSolution", "Unbounded", "UnboundedNoSolution"),
)
HIGHS = Vocabulary(
    optimal=("Optimal",),
    infeasible=("Infeasible", "Primal infeasible or unbounded"),
    failed=(
        "Not Set",
        "Model error",
        "Presolve error",
        "Solve error",
        "Postsolve error",
        "Unbounded",
    ),
)
PYOMO = Vocabulary(
    optimal=("optimal", "globallyOptimal"),
    infeasible=("infeasible", "infeasibleOrUnbounded"),
    failed=(
        "error",
        "internalSolverError",
        "invalidProblem",
        "licensingProblems",
        "solverFailure",
        "unbounded",
    ),
)
_BY_HUNDREDS = {
    0: Outcome.OPTIMAL,
    1: Outcome.UNPROVED,  # solved, but in doubt
    2: Outcome.INFEASIBLE,
    4: Outcome.UNPROVED,  # at a limit
}


def outcome_of_code(code: int) -> Outcome:
    """Return what the result code of a `.sol` file means."""
    return _BY_HUNDREDS.get(code // 100, Outcome.FAILED)


def ending_of(
    outcome: Outcome,
    words: str,
    values: Sequence[float] | None,
    *,
    objective_mw: float | None = None,
    bound_mw: float | None = None,
    nodes: int | None = None,
) -> Ending:
    """Return the ending of a solver that says these words, and has this point or none."""
    if not values or outcome is Outcome.INFEASIBLE:
        values = None
        objective_mw = None
    status = {
        Outcome.OPTIMAL: Status.OPTIMAL,
        Outcome.INFEASIBLE: Status.INFEASIBLE,
        Outcome.UNPROVED: Status.NO_SOLUTION if values is None else Status.FEASIBLE,
        Outcome.FAILED: Status.ERROR,
    }[outcome]
    claim = Claim(status, words, finite(objective_mw), finite(bound_mw), nodes=nodes)
    return Ending(claim, values, stopped=outcome is Outcome.UNPROVED)
