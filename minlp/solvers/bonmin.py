"""Bonmin, from the CasADi wheel."""

from collections.abc import Callable
from pathlib import Path

import casadi

from instances import Claim, Status
from minlp.solvers import coin
from minlp.solvers.protocol import Ending, Job, SolverError, finite

_PROVED = {"SUCCESS": Status.OPTIMAL, "INFEASIBLE": Status.INFEASIBLE}
_STOPPED = ("LIMIT_EXCEEDED", "USER_INTERRUPT")


def load(model_file: Path, job: Job) -> Callable[[float], Ending]:
    """Read the model. The options are Bonmin's, such as `algorithm`, or Ipopt's."""
    problem = casadi.NlpBuilder()
    problem.import_nl(str(model_file))
    x, g = casadi.vertcat(*problem.x), casadi.vertcat(*problem.g)
    # Expanded to scalar operations, the derivatives evaluate many times faster.
    settings = {"discrete": problem.discrete, "expand": True, "print_time": False}
    settings |= {"calc_lam_p": False, "calc_multipliers": False}
    bonmin = casadi.nlpsol("bonmin", "bonmin", {"x": x, "f": problem.f, "g": g}, settings)
    limits = {"lbx": problem.x_lb, "ubx": problem.x_ub, "lbg": problem.g_lb, "ubg": problem.g_ub}

    def solve(seconds: float) -> Ending:
        coin.write_options("bonmin", job.options, seconds)
        try:
            point = bonmin(x0=problem.x_init, **limits)
        except RuntimeError as error:
            said = str(error).strip().rpartition(": ")[2]  # without CasADi's file and line
            raise SolverError(f"Bonmin gave up: {said}") from None
        log = Path("log").read_text(errors="replace")
        words, objective = bonmin.stats()["return_status"], finite(float(point["f"]))
        status = Status.NO_SOLUTION if objective is None else Status.FEASIBLE
        status = _PROVED.get(words, status if words in _STOPPED else Status.ERROR)
        has_point = objective is not None and status is not Status.INFEASIBLE
        claim = Claim(status, words, objective if has_point else None, coin.bound_in(log))
        return Ending(claim, point["x"].elements() if has_point else None, words in _STOPPED)

    return solve
