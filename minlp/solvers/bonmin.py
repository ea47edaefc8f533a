"""Bonmin, from the CasADi wheel."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import casadi
import numpy as np
import pyomo.environ as pyo

from minlp.solvers import coin, coin_options, endings, salvage
from minlp.solvers.model import Model
from minlp.solvers.options import WITHOUT_METIS
from minlp.solvers.protocol import Ending, FrontEnds, Job, Option, Solve, SolverError, finite

_INTEGER_TOLERANCE = 1e-6  # Bonmin's default


class IterateWatch(casadi.Callback):  # type: ignore[misc]
    """A CasADi function of a point and its value that notes integer points, and returns zero.

    Bonmin does not always return its best point. Its outer approximation and its feasibility pump
    leave theirs for the enclosing search to pick up, which a search that is out of time no longer
    does. Bonmin has no callback for solutions. But Ipopt asks for the objective's gradient at every
    iterate, and CasADi lets us supply that function.
    """

    def __init__(self, discrete: Sequence[bool], model: Model) -> None:
        casadi.Callback.__init__(self)
        self._size = len(discrete)
        self._binaries = np.flatnonzero(discrete)
        self._model = model
        self._choice = b""
        self._front_ends: FrontEnds = []
        self.construct("watch", {})

    def build_gradient(self, objective: Any) -> Any:
        """Return the function that Bonmin takes as `grad_f`, with this watch on its argument."""
        scalars = casadi.SX.sym("x", self._size)
        value = objective.expand()(scalars)
        plain = casadi.Function("plain", [scalars], [value, casadi.gradient(value, scalars)])
        x = casadi.MX.sym("x", self._size)
        no_parameters = casadi.MX.sym("p", 0)
        f, gradient = plain(x)
        outputs = [f + self(x, f), casadi.densify(gradient)]
        return casadi.Function("nlp_grad_f", [x, no_parameters], outputs)

    def get_n_in(self) -> int:
        """Return the number of arguments: the point, and its objective value."""
        return 2

    def get_sparsity_in(self, place: int) -> Any:
        """Return the shapes of the two arguments."""
        return casadi.Sparsity.dense(self._size if place == 0 else 1)

    def has_eval_buffer(self) -> bool:
        """Ask for raw buffers, because CasADi's matrices would slow Bonmin down."""
        return True

    def eval_buffer(self, arguments: Sequence[memoryview], results: Sequence[memoryview]) -> int:
        """Note the point if its binaries are whole."""
        np.frombuffer(results[0])[0] = 0.0
        point = np.frombuffer(arguments[0])
        binaries = point[self._binaries]
        whole = binaries.round()
        if np.abs(binaries - whole).max() > _INTEGER_TOLERANCE:
            return 0
        choice = whole.astype(bool).tobytes()
        if choice != self._choice:
            self._choice = choice
            self._front_ends = self._model.front_ends_at(point.tolist())
        salvage.note_point(float(np.frombuffer(arguments[1])[0]), self._front_ends)
        return 0


def load(model: Model, job: Job) -> Solve:
    """Return the function that solves the model. The options are Bonmin's or Ipopt's."""
    model.refuse("Bonmin from CasADi", pyo.Suffix, pyo.SOSConstraint)
    problem = casadi.NlpBuilder()
    problem.import_nl(str(model.write_nl()))
    watch = None
    # B-BB returns its incumbent itself, and the watch would add a tenth to its many small NLPs.
    if coin_options.algorithm_of(job.options) != "b-bb":
        watch = IterateWatch(problem.discrete, model)
    bonmin = _build_solver(problem, watch)
    bonmin.watch = watch  # CasADi does not keep a Python callback alive
    limits = {"lbx": problem.x_lb, "ubx": problem.x_ub, "lbg": problem.g_lb, "ubg": problem.g_ub}

    def solve(options: dict[str, Option]) -> Ending:
        coin_options.write_file("bonmin", WITHOUT_METIS | options)
        try:
            point = bonmin(x0=problem.x_init, **limits)
        except RuntimeError as error:
            said = str(error).strip().rpartition(": ")[2]  # without CasADi's file and line
            raise SolverError(f"Bonmin gave up: {said}") from None
        ending = _read_ending(bonmin.stats()["return_status"], point)
        return coin.with_bound(ending, Path("log").read_text(errors="replace"), job.options)

    return solve


def _build_solver(problem: Any, watch: IterateWatch | None) -> Any:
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
        settings["grad_f"] = watch.build_gradient(casadi.Function("objective", [x], [problem.f]))
    return casadi.nlpsol("bonmin", "bonmin", {"x": x, "f": problem.f, "g": g}, settings)


def _read_ending(word: str, point: Any) -> Ending:
    objective_mw = finite(float(point["f"]))
    values = None if objective_mw is None else point["x"].elements()
    return endings.ending_of(endings.status_of(word), word, values, objective_mw=objective_mw)
