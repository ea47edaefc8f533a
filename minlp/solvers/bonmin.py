"""Bonmin, from the CasADi wheel."""

from pathlib import Path
from typing import Any

import casadi

from instances import Claim, Status
from minlp.solvers import coin, coin_options
from minlp.solvers.bonmin_watch import IterateWatch
from minlp.solvers.options import WITHOUT_METIS
from minlp.solvers.protocol import Decoder, Ending, Job, Solve, SolverError, finite

_STOPPED = ("LIMIT_EXCEEDED", "USER_INTERRUPT")


def load(model_file: Path, job: Job, decode: Decoder) -> Solve:
    """Read the model. The options are Bonmin's, such as `algorithm`, or Ipopt's."""
    problem = casadi.NlpBuilder()
    problem.import_nl(str(model_file))
    watch = None
    # B-BB returns its incumbent itself, and the watch would add a tenth to its many small NLPs.
    if coin_options.algorithm_of(job.options) != "b-bb":
        watch = IterateWatch(problem.discrete, decode)
    bonmin = _solver(problem, watch)
    bonmin.watch = watch  # CasADi does not keep a Python callback alive
    limits = {"lbx": problem.x_lb, "ubx": problem.x_ub, "lbg": problem.g_lb, "ubg": problem.g_ub}

    def solve(seconds: float) -> Ending:
        options = coin_options.with_time_limit(WITHOUT_METIS | job.options, seconds)
        coin_options.write("bonmin", options)
        try:
            point = bonmin(x0=problem.x_init, **limits)
        except RuntimeError as error:
            said = str(error).strip().rpartition(": ")[2]  # without CasADi's file and line
            raise SolverError(f"Bonmin gave up: {said}") from None
        ending = _ending(bonmin.stats()["return_status"], point)
        return coin.with_bound(ending, Path("log").read_text(errors="replace"), job.options)

    return solve


def _solver(problem: Any, watch: IterateWatch | None) -> Any:
    x = casadi.vertcat(*problem.x)
    g = casadi.vertcat(*problem.g)
    settings = {
        "discrete": problem.discrete,
        "expand": True,  # as scalar operations, the derivatives evaluate many times faster
        "print_time": False,
        "calc_lam_p": False,
        "calc_multipliers": False,
    }
    if watch is not None:
        settings["grad_f"] = watch.gradient_of(casadi.Function("objective", [x], [problem.f]))
    return casadi.nlpsol("bonmin", "bonmin", {"x": x, "f": problem.f, "g": g}, settings)


def _ending(words: str, point: Any) -> Ending:
    objective_mw = finite(float(point["f"]))
    status = _status(words, has_point=objective_mw is not None)
    stopped = words in _STOPPED
    if objective_mw is None or status is Status.INFEASIBLE:
        return Ending(Claim(status, words), None, stopped)
    return Ending(Claim(status, words, objective_mw), point["x"].elements(), stopped)


def _status(words: str, *, has_point: bool) -> Status:
    if words == "SUCCESS":
        return Status.OPTIMAL
    if words == "INFEASIBLE":
        return Status.INFEASIBLE
    if words not in _STOPPED:
        return Status.ERROR
    return Status.FEASIBLE if has_point else Status.NO_SOLUTION
