"""General solvers: each solve runs in a process of its own, and its claims are checked."""

import math
import pickle
import subprocess
import time
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import replace

from instances import Claim, InputError, Instance, Result, Status
from instances.limits import checked_seconds
from instances.method import infeasibility
from minlp.formulations import check_buildable
from minlp.formulations.constants import big_a_mw
from minlp.isolation import Child, cause_of_death
from minlp.solvers import coin
from minlp.solvers.catalog import METHODS, changed_options, locate, options_for
from minlp.solvers.protocol import Job, Report
from minlp.solvers.verdict import verdict

GRACE_SECONDS = 3.0
"""A solver that runs past its limit is interrupted halfway through this, and killed at its end."""

_START_SECONDS = 120.0  # for importing Pyomo and the solver, which is on no solver's clock


def solve_generally(
    instance: Instance, method: str, time_limit: float | None, options: Mapping[str, object]
) -> Result:
    """Build the method's formulation and hand it to its solver. The limit covers both."""
    solver, formulation = METHODS[method]
    seconds, settings = checked_seconds(time_limit), options_for(method, options)
    executable = locate(solver)
    if (settled := infeasibility(method, instance)) is not None:
        return replace(settled, options=settings)
    check_buildable(instance, formulation)
    job = Job(instance, formulation, big_a_mw(instance), solver, executable, settings, seconds)
    with closing(Child("minlp.solvers.child")) as child:
        (child.folder / "draft").write_bytes(pickle.dumps(job))
        (child.folder / "draft").replace(child.folder / "job")
        report = _supervise(child, job)
        log = child.log()
    if report.refusal:
        raise InputError(report.refusal)
    if report.failure and (complaint := coin.option_complaint(log)):
        raise InputError(f"{solver} refused an option: {complaint}")
    changed = changed_options(method, settings)
    if report.failure and changed and "IpoptException" in log and report.solve_seconds < 1:
        raise InputError(f"{solver} aborted on reading its options; check {', '.join(changed)}")
    return replace(verdict(method, instance, report), options=settings, log=log)


def _supervise(child: Child, job: Job) -> Report:
    """Wait for the child's report, holding it to its limit by the wall clock."""
    launched = time.perf_counter()
    while not (child.folder / "started").exists() and not _ends_within(child, 0.01):
        if time.perf_counter() > launched + _START_SECONDS:
            return Report(failure=f"{job.solver} did not start within {_START_SECONDS:g} s")
    started = time.perf_counter()
    overran = not _ends_within(child, job.seconds + GRACE_SECONDS / 2)
    if overran:
        child.interrupt()
        _ends_within(child, GRACE_SECONDS / 2)
    elapsed, report = time.perf_counter() - started, Report()
    child.kill()
    with suppress(FileNotFoundError):
        report = pickle.loads((child.folder / "report").read_bytes())
    if report.refusal or (not overran and (report.claim or report.failure)):
        return report
    if report.claim and report.claim.status is not Status.ERROR:
        # An interrupted search has proved nothing, whatever it says of itself.
        return replace(report, timed_out=report.timed_out or overran)
    report.build_seconds = report.build_seconds or elapsed
    report.solve_seconds = elapsed - report.build_seconds
    if overran:
        claim = Claim(Status.NO_SOLUTION, "killed at the limit", None, coin.bound_in(child.log()))
        return replace(report, claim=claim, timed_out=True, failure="")
    cause = cause_of_death(child.process.returncode, child.log())
    return replace(report, failure=f"{job.solver} crashed: {cause}")


def _ends_within(child: Child, seconds: float) -> bool:
    try:
        child.process.wait(None if math.isinf(seconds) else seconds)
    except subprocess.TimeoutExpired:
        return False
    return True
