"""Inside a solver's process: build the model, solve it, and report."""

import os
import pickle
import time
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from instances import Claim, InputError, Status
from instances.compiling import clock
from minlp.formulations import formulation_module, write_nl
from minlp.solvers.protocol import (
    Ending,
    FrontEnds,
    Job,
    Report,
    Solve,
    SolverError,
    finite,
    publish,
)

_MODEL_FILE = Path("model.nl")
_SHORTEST_SECONDS = 0.01
_CLOCKS_AGREE = 0.9  # a solver that stops for a limit after this share of ours stopped for ours
_FRACTIONAL = 0.01  # far beyond any solver's integer tolerance


class _WrittenModel:
    """A job's model, built and written, into which a solver's points can be put back."""

    def __init__(self, job: Job, formulation: Any) -> None:
        self._formulation = formulation
        self._model = formulation.build(job.instance, job.big_a_mw)
        self._variables = write_nl(self._model, _MODEL_FILE).variables

    def front_ends_at(self, values: Sequence[float]) -> FrontEnds:
        self._assign(values)
        front_ends: FrontEnds = self._formulation.front_ends(self._model)
        return front_ends

    def objective_at(self, values: Sequence[float]) -> float | None:
        self._assign(values)
        return finite(pyo.value(self._model.system_power, exception=False))

    def is_fractional(self, values: Sequence[float]) -> bool:
        self._assign(values)
        binaries = [variable.value for variable in self._variables if variable.is_binary()]
        return any(_FRACTIONAL < value < 1 - _FRACTIONAL for value in binaries)

    def _assign(self, values: Sequence[float]) -> None:
        count = len(self._variables)
        if len(values) != count:
            raise SolverError(f"the solver gave {len(values)} values for {count} variables")
        for variable, value in zip(self._variables, values, strict=True):
            variable.set_value(value, skip_validation=True)


def main(folder: Path) -> None:
    """Carry out the job that the parent leaves in the folder."""
    os.chdir(folder)
    while not Path("job").exists():
        time.sleep(0.01)
    job: Job = pickle.loads(Path("job").read_bytes())
    report = Report()
    try:
        _run_job(job, report)
    except InputError as error:
        report.refusal = str(error)
    except SolverError as error:
        report.failure = str(error)
    publish(report, Path("report"))


def _run_job(job: Job, report: Report) -> None:
    name = "ampl" if job.executable else job.solver
    adapter = import_module(f"minlp.solvers.{name}")
    formulation = formulation_module(job.formulation)
    Path("started").touch()
    started = time.perf_counter()
    model = _WrittenModel(job, formulation)
    solve = adapter.load(_MODEL_FILE, job, model.front_ends_at)
    report.build_seconds = time.perf_counter() - started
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


def _record_point(ending: Ending, model: _WrittenModel, report: Report) -> Claim:
    """Return the solver's claim with its point's value, and enter that point in the report."""
    claim = ending.claim
    if ending.values is None:
        return claim
    was_stopped = report.timed_out or ending.stopped
    if was_stopped and model.is_fractional(ending.values):
        # Bonmin takes the relaxation of a master problem that ran out of time for a solution.
        return replace(claim, status=Status.NO_SOLUTION, objective_mw=None)
    report.front_ends = model.front_ends_at(ending.values)
    if claim.objective_mw is None:
        return replace(claim, objective_mw=model.objective_at(ending.values))
    return claim
