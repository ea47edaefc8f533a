"""Holding a solver's process to its limit, and making out what became of it."""

import re
import time
from dataclasses import replace

from instances import Claim, Status
from instances.compiling import clock
from minlp.isolation import Child, cause_of_death
from minlp.solvers import coin
from minlp.solvers.protocol import Job, Report, finite, publish, receive
from minlp.solvers.salvage import read_trail, with_logged_solution

GRACE_SECONDS = 3.0
"""A solver that runs past its limit is interrupted halfway through this, and killed at its end."""

_SCIP_BOUND = re.compile(r"(?m)^Dual Bound +: ([-+]\d\.\d+e[-+]\d+)")
_START_SECONDS = 120.0  # for importing Pyomo and the solver, which is on no solver's clock


def supervise(child: Child, job: Job) -> Report:
    """Return the child's report on a job, after holding it to the limit by the wall clock."""
    publish(job, child.folder / "job")
    has_started = (child.folder / "started").exists
    child.wait(_START_SECONDS, until=has_started)
    if not has_started() and not child.has_ended():
        return Report(failure=f"{job.solver.name} did not start within {_START_SECONDS:g} s")
    started = time.perf_counter()
    child.wait(job.seconds + GRACE_SECONDS / 2, until=clock.is_cancelled)
    if child.has_ended():
        report = _report_ended_solver(child, job, started)
    else:
        report = _interrupt_solver(child, job, started)
    if job.solver.is_scip:
        return _with_scips_logged_bound(report, child.log())
    return with_logged_solution(report, job.solver.name, child.log(), read_trail(child.folder))


def _with_scips_logged_bound(report: Report, log: str) -> Report:
    """Return the report with the bound that SCIP, as an executable, gives only in its log."""
    logged = _SCIP_BOUND.search(log)
    if logged is None or report.claim is None or report.claim.bound_mw is not None:
        return report
    return replace(report, claim=replace(report.claim, bound_mw=finite(float(logged[1]))))


def _report_ended_solver(child: Child, job: Job, started: float) -> Report:
    """Return the report of a solver that ended by itself, with the cause if it crashed."""
    report = _kill_and_read_report(child, started)
    if report.refusal or report.claim or report.failure:
        return report
    cause = cause_of_death(child.process.returncode, child.log())
    if "UnsolvedError" in cause:
        return replace(report, failure=f"{job.solver.name} gave up, as Ipopt failed: {cause}")
    return replace(report, failure=f"{job.solver.name} crashed: {cause}")


def _interrupt_solver(child: Child, job: Job, started: float) -> Report:
    """Return the report of a solver that is past its limit, after interrupting and killing it."""
    earlier_log = child.log()
    child.interrupt()
    child.wait(GRACE_SECONDS / 2, until=clock.is_cancelled)
    report = _kill_and_read_report(child, started)
    if report.refusal:
        return report
    claim = report.claim
    if claim is None or claim.status is Status.ERROR:
        claim = Claim(Status.NO_SOLUTION, "killed at the limit")
        report = replace(report, front_ends=[])
    if job.solver.is_coin:
        claim = replace(claim, bound_mw=coin.bound_after_interrupt(job, earlier_log, child.log()))
    # An interrupted search has proved nothing, whatever it says of itself.
    status = Status.NO_SOLUTION if claim.objective_mw is None else Status.FEASIBLE
    return replace(report, claim=replace(claim, status=status), timed_out=True, failure="")


def _kill_and_read_report(child: Child, started: float) -> Report:
    """Return the child's latest report. If it had not finished, our clock gives the times."""
    elapsed = time.perf_counter() - started
    child.kill()
    if not (child.folder / "report").exists():
        return Report(build_seconds=elapsed)
    report: Report = receive(child.folder / "report")
    if report.solve_seconds == 0:
        report.solve_seconds = elapsed - report.build_seconds
    return report
