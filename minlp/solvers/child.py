"""Inside a solver's process: build the model, solve it, and report."""

import os
import signal
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from instances import Claim, InputError, Status
from instances.compiling import clock
from minlp.formulations import model_with
from minlp.solvers.catalog import MissingSolverError
from minlp.solvers.model import Model
from minlp.solvers.options import timed_options
from minlp.solvers.protocol import Ending, Job, Option, Report, Solve, SolverError, publish, receive
from minlp.solvers.users_model import UsersFormulation

_SHORTEST_SECONDS = 0.01
_CLOCKS_AGREE = 0.9  # a solver that stops for a limit after this share of ours stopped for ours
_STOPPED = (Status.FEASIBLE, Status.NO_SOLUTION)  # not every solver says what stopped it


def main(folder: Path) -> None:
    """Carry out the job that the parent leaves in the folder."""
    home = Path.cwd()
    os.chdir(folder)
    job: Job = receive(Path("job"))
    report = Report()
    try:
        _run_job(job, home, report)
    except (SolverError, MissingSolverError) as error:
        report.failure = str(error)
    except InputError as error:
        report.refusal = str(error)
    publish(report, Path("report"))


def _run_job(job: Job, home: Path, report: Report) -> None:
    adapter = import_module(f"minlp.solvers.{job.solver.adapter}")
    build: Callable[[], Any] = partial(model_with, job.instance, job.formulation.name, job.big_a_mw)
    if job.formulation.code is not None:  # importing is on no solver's clock
        build = UsersFormulation(job, job.formulation.code, home).build
    load = adapter.load
    if job.solver.adapter == "pyomo_solver":
        load = partial(load, adapter.create_solver(job.solver.name))
    Path("started").touch()
    started = clock.now()  # which stands still while our own code is compiled or loaded
    model = Model(build())
    report.big_a_mw = getattr(model.pyomo, "big_a_mw", None)
    if job.solver.is_scip:
        from minlp.solvers.scip_options import parameters_of  # which loads SCIP

        job = job._replace(options=parameters_of(job))
    solve = load(model, job)
    report.build_seconds = clock.now() - started
    publish(report, Path("report"))
    seconds = max(job.seconds - report.build_seconds, _SHORTEST_SECONDS)
    if job.solver.adapter != "bonmin":  # CasADi looks for Python's KeyboardInterrupt
        signal.signal(signal.SIGINT, lambda *_: None)  # it is meant for the solver
    ending = _solve_timed(solve, timed_options(job, seconds), report)
    # Bonmin and Couenne have been seen to say "optimal" when it was the limit that ended them.
    share = _CLOCKS_AGREE if ending.claim.status in _STOPPED else 1.0
    report.timed_out = report.solve_seconds >= seconds * share
    report.claim = _record_point(ending, model, report)


def _solve_timed(solve: Solve, options: dict[str, Option], report: Report) -> Ending:
    cpu_started = clock.cpu_clock()
    started = time.perf_counter()
    try:
        return solve(options)
    finally:
        report.solve_seconds = time.perf_counter() - started
        report.cpu_seconds = clock.cpu_clock() - cpu_started


def _record_point(ending: Ending, model: Model, report: Report) -> Claim:
    """Return the solver's claim with its point's value, and enter that point in the report."""
    claim = ending.claim
    if ending.values is None:
        return claim
    if claim.status is not Status.OPTIMAL and model.is_initial(ending.values):
        status = Status.NO_SOLUTION if claim.status is Status.FEASIBLE else claim.status
        return replace(claim, status=status, objective_mw=None)
    was_stopped = report.timed_out or claim.status in _STOPPED
    if was_stopped and model.is_fractional(ending.values):
        # Bonmin takes the relaxation of a master problem that ran out of time for a solution.
        return replace(claim, status=Status.NO_SOLUTION, objective_mw=None)
    report.front_ends = model.front_ends_at(ending.values)
    if claim.objective_mw is None:
        return replace(claim, objective_mw=model.objective_at(ending.values))
    return claim
