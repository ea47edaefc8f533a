"""Any solver that Pyomo knows by name."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common import tee

from instances.diagnostics import one_line
from minlp.isolation import LONGEST_QUOTE
from minlp.solvers import endings
from minlp.solvers.catalog import MissingSolverError
from minlp.solvers.executables import solver_environment
from minlp.solvers.model import NEEDING_A_TRANSFORMATION, Model
from minlp.solvers.protocol import Ending, Job, Option, Solve, SolverError, publish, receive

_NO_CAPTURE = 0  # `CaptureOutputMode.DISABLE`, a name that Pyomo 6.8 lacks


def main(folder: Path) -> None:
    """Tell the parent the version of the solver that it names, or that Pyomo has none such."""
    os.chdir(folder)
    name = receive(Path("name"))
    try:
        number = create_solver(name).version()
    except MissingSolverError as error:
        publish(error, Path("version"))
        return
    if number:
        publish(f"{name} {'.'.join(map(str, number))}", Path("version"))


def create_solver(name: str) -> Any:
    """Return Pyomo's interface to a solver. Raises unless the solver can be used."""
    environment = solver_environment()
    os.environ.clear()
    os.environ.update(environment)
    solver = pyo.SolverFactory(name)
    try:
        if solver.available(exception_flag=True):
            return solver
        reason = "it is not available"
    except Exception as error:  # each interface has its own
        reason = _quote(error)
    if name not in pyo.SolverFactory:
        reason = "it has no interface of that name, and finds no such executable"
    raise MissingSolverError(f"Pyomo cannot use {name}, as not installed or not licensed: {reason}")


def load(solver: Any, model: Model, job: Job) -> Solve:
    """Return the function that solves the model. Pyomo's translation of it is part of that."""
    # Our output is the log already. Pyomo would pass it through a pipe and a thread of its own, on
    # which a solver that holds the interpreter's lock blocks for good.
    tee.OVERRIDE_CAPTURE_OUTPUT = _NO_CAPTURE
    if job.solver.maker.partition(".")[0] != "gdpopt":  # other interfaces pass over these
        model.refuse(job.solver.name, *NEEDING_A_TRANSFORMATION)

    def solve(options: dict[str, Option]) -> Ending:
        try:
            results = _call(solver, model, options)
        except Exception as error:  # as for a model that the solver or its licence does not allow
            given = f"; it was given {', '.join(options)}" if options else ""
            raise SolverError(f"{job.solver.name} failed: {_quote(error)}{given}") from None
        return _read_ending(results, model)

    return solve


def _call(solver: Any, model: Model, options: dict[str, Option]) -> Any:
    if not hasattr(solver, "options"):  # Pyomo's own algorithms, such as MindtPy
        return solver.solve(model.pyomo, tee=True, **options)
    for key, value in options.items():
        solver.options[key] = value
    return solver.solve(model.pyomo, tee=True, load_solutions=False)


def _read_ending(results: Any, model: Model) -> Ending:
    condition = str(results.solver.termination_condition)
    code = getattr(results.solver, "id", None)
    # The code of a `.sol` file says more than Pyomo's word for it.
    status = endings.status_of(code if isinstance(code, int) else condition)
    words = condition
    if isinstance(results.solver.message, str) and results.solver.message:
        words = f"{_quote(results.solver.message)} ({condition})"
    bound_mw = None
    with suppress(TypeError, ValueError):  # it may be undefined, or text
        bound_mw = float(results.problem.lower_bound)
    return endings.ending_of(status, words, _read_point(results, model), bound_mw=bound_mw)


def _read_point(results: Any, model: Model) -> list[float] | None:
    if len(results.solution):
        results.solver.status = pyo.SolverStatus.ok  # or Pyomo would not load an incumbent
        for variable in model.variables:  # no initial value may stand in for a zero left out
            if not variable.fixed:
                variable.set_value(None)
        model.pyomo.solutions.load_from(results)
    values = [variable.value for variable in model.variables]
    if all(variable.fixed or variable.value is None for variable in model.variables):
        return None
    return [0.0 if value is None else value for value in values]  # some solvers leave out zeros


def _quote(said: object) -> str:
    text = str(said).replace("\\x3a", ":")  # as Pyomo escapes a colon
    return one_line(" ".join(text.split()))[:LONGEST_QUOTE].removesuffix(".")
