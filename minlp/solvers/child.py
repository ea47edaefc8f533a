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

from instances import InputError
from instances.method import cpu_clock
from minlp.formulations import formulation_module, write_nl
from minlp.solvers.protocol import Adapter, Job, Report, SolverError, finite


def main(folder: Path) -> None:
    """Carry out the job that the parent leaves in the folder."""
    os.chdir(folder)
    while not Path("job").exists():
        time.sleep(0.01)
    job: Job = pickle.loads(Path("job").read_bytes())
    report = Report()
    try:
        _carry_out(job, report)
    except InputError as error:
        report.refusal = str(error)
    except SolverError as error:
        report.failure = str(error)
    _publish(report)


def _carry_out(job: Job, report: Report) -> None:
    load: Adapter = import_module(f"minlp.solvers.{'ampl' if job.executable else job.solver}").load
    formulation = formulation_module(job.formulation)
    Path("started").touch()
    started = time.perf_counter()
    model = formulation.build(job.instance, job.big_a_mw)
    variables = write_nl(model, Path("model.nl"))
    solve = load(Path("model.nl"), job)
    report.build_seconds = time.perf_counter() - started
    _publish(report)
    seconds = max(job.seconds - report.build_seconds, 0.01)
    cpu_started, started = cpu_clock(), time.perf_counter()
    try:
        claim, values, stopped = solve(seconds)
    finally:
        report.solve_seconds = time.perf_counter() - started
        report.cpu_seconds = cpu_clock() - cpu_started
    # Bonmin and Couenne have been seen to say "optimal" when it was the limit that ended them.
    report.timed_out = report.solve_seconds >= seconds * (0.9 if stopped else 1)
    if values is not None:
        objective = _objective_at(model, variables, values)
        report.front_ends = formulation.front_ends(model)
        claim = claim if claim.objective_mw is not None else replace(claim, objective_mw=objective)
    report.claim = claim


def _objective_at(model: Any, variables: list[Any], values: Sequence[float]) -> float | None:
    if len(values) != len(variables):
        raise SolverError(f"the solver gave {len(values)} values for {len(variables)} variables")
    for variable, value in zip(variables, values, strict=True):
        variable.set_value(value, skip_validation=True)
    return finite(pyo.value(model.system_power, exception=False))


def _publish(report: Report) -> None:
    Path("draft").write_bytes(pickle.dumps(report))
    Path("draft").replace("report")
