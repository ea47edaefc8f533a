"""Holding a solver's process to its limit, and making out what became of it."""

import pickle
import subprocess
import time
from contextlib import suppress
from dataclasses import replace

from instances import Claim, Status
from instances.judging import clock
from minlp.isolation import Child, cause_of_death
from minlp.solvers import coin, trail
from minlp.solvers.protocol import Job, Report
from minlp.solvers.salvage import with_logged_solution

GRACE_SECONDS = 3.0
"""A solver that runs past its limit is interrupted halfway through this, and killed at its end."""

_POLL_SECONDS = 0.2
_START_SECONDS = 120.0  # for importing Pyomo and the solver, which is on no solver's clock


def supervise(child: Child, job: Job) -> Report:
    """Hand the child its job and wait for its report, by the wall clock."""
    (child.folder / "draft").write_bytes(pickle.dumps(job))
    (child.folder / "draft").replace(child.folder / "job")
    if not _starts(child):
        return Report(failure=f"{job.solver} did not start within {_START_SECONDS:g} s")
    started = time.perf_counter()
    if _ends_within(child, job.seconds + GRACE_SECONDS / 2):
        report = _after_its_own_end(child, job, started)
    else:
        report = _after_interrupting(child, job, started)
    if job.solver == "scip":
        return report
    return with_logged_solution(report, job.solver, child.log(), trail.read(child.folder))


def _starts(child: Child) -> bool:
    deadline = time.perf_counter() + _START_SECONDS
    while not (child.folder / "started").exists() and not _ends_within(child, 0.01):
        if time.perf_counter() > deadline:
            return False
    return True


def _after_its_own_end(child: Child, job: Job, started: float) -> Report:
    report = _last_report(child, started)
    if report.refusal or report.claim or report.failure:
        return report
    cause = cause_of_death(child.process.returncode, child.log())
    if "UnsolvedError" in cause:
        return replace(report, failure=f"{job.solver} gave up, as Ipopt failed: {cause}")
    return replace(report, failure=f"{job.solver} crashed: {cause}")


def _after_interrupting(child: Child, job: Job, started: float) -> Report:
    earlier_log = child.log()
    child.interrupt()
    _ends_within(child, GRACE_SECONDS / 2)
    report = _last_report(child, started)
    if report.refusal:
        return report
    claim = report.claim
    if claim is None or claim.status is Status.ERROR:
        claim = Claim(Status.NO_SOLUTION, "killed at the limit")
        report = replace(report, front_ends=[])
    if job.solver != "scip":
        claim = replace(claim, bound_mw=coin.bound_after_interrupt(job, earlier_log, child.log()))
    return replace(report, claim=_without_proof(claim), timed_out=True, failure="")


def _without_proof(claim: Claim) -> Claim:
    """An interrupted search has proved nothing, whatever it says of itself."""
    if claim.objective_mw is None:
        return replace(claim, status=Status.NO_SOLUTION)
    return replace(claim, status=Status.FEASIBLE)


def _last_report(child: Child, started: float) -> Report:
    """End the child and read its report. If it had not finished, our clock gives the times."""
    elapsed = time.perf_counter() - started
    child.kill()
    try:
        report: Report = pickle.loads((child.folder / "report").read_bytes())
    except FileNotFoundError:
        return Report(build_seconds=elapsed)
    if report.solve_seconds == 0:
        report.solve_seconds = elapsed - report.build_seconds
    return report


def _ends_within(child: Child, seconds: float) -> bool:
    deadline = time.perf_counter() + seconds
    while True:
        with suppress(subprocess.TimeoutExpired):
            child.process.wait(min(deadline - time.perf_counter(), _POLL_SECONDS))
            return True
        if time.perf_counter() >= deadline or clock.is_recalled():
            return False
