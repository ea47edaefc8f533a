"""Inside a solver's process: build the model, solve it, and report."""

import os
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
from minlp.solvers.protocol import Ending, Job, Report, Solve, SolverError, publish, receive
from minlp.solvers.users_model import UsersFormulation

_SHORTEST_SECONDS = 0.01
_CLOCKS_AGREE = 0.9  # a solver that stops for a limit after this share of ours stopped for ours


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
    solve = load(model, job)
    report.build_seconds = clock.now() - started
    publish(report, Path("report"))
    seconds = max(job.seconds - report.build_seconds, _SHORTEST_SECONDS)
    ending = _solve_timed(solve, seconds, report)
    report.timed_out = _has_timed_out(ending, report.solve_seconds, seconds)
    report.claim = _record_point(ending, model, report)


def _solve_timed(solve: Solve, seconds: float, report: Report) -> Ending:
    cpu_started = clock.cpu_clock()
    started = time.perf_counter()
    try:
        return solve(seconds)
    finally:
        report.solve_seconds = time.perf_counter() - started
        report.cpu_seconds = clock.cpu_clock() - cpu_started


def _has_timed_out(ending: Ending, spent_seconds: float, seconds: float) -> bool:
    if ending.stopped:
        return spent_seconds >= seconds * _CLOCKS_AGREE
    # Bonmin and Couenne have been seen to say "optimal" when it was the limit that ended them.
    return spent_seconds >= seconds


def _record_point(ending: Ending, model: Model, report: Report) -> Claim:
    """Return the solver's claim with its point's value, and enter that point in the report."""
    claim = ending.claim
    if ending.values is None:
        return claim
    if claim.status is not Status.OPTIMAL and model.is_initial(ending.values):
        status = Status.NO_SOLUTION if claim.status is Status.FEASIBLE else claim.status
        return replace(claim, status=status, objective_mw=None)
    was_stopped = report.timed_out or ending.stopped
    if was_stopped and model.is_fractional(ending.values):
        # Bonmin takes the relaxation of a master problem that ran out of time for a solution.
        return replace(claim, status=Status.NO_SOLUTION, objective_mw=None)
    report.front_ends = model.front_ends_at(ending.values)
    if claim.objective_mw is None:
        return replace(claim, objective_mw=model.objective_at(ending.values))
    return claim
