"""General solvers: each solve runs in a process of its own, and its claims are checked."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace

from instances import InputError, Instance, Result
from instances.judging import result_before_solving
from instances.problem import checked_seconds
from minlp.formulations import check_buildable
from minlp.formulations.constants import big_a_mw
from minlp.isolation import Child
from minlp.solvers import coin
from minlp.solvers.catalog import METHODS, changed_options, locate, options_for
from minlp.solvers.options import ipopt_complaint, with_absolute_paths
from minlp.solvers.protocol import Job, Option, Report
from minlp.solvers.supervision import supervise
from minlp.solvers.verdict import verdict


def solve_generally(
    instance: Instance, method: str, time_limit: float | None, options: Mapping[str, object]
) -> Result:
    """Build the method's formulation and hand it to its solver. The limit covers both."""
    solver, formulation = METHODS[method]
    seconds = checked_seconds(time_limit)
    settings = options_for(method, options)
    executable = locate(solver)
    if (settled := result_before_solving(method, instance, seconds)) is not None:
        return replace(settled, options=settings)
    check_buildable(instance, formulation)
    job = Job(
        instance=instance,
        formulation=formulation,
        big_a_mw=big_a_mw(instance),
        solver=solver,
        executable=executable,
        options=with_absolute_paths(settings),
        seconds=seconds,
    )
    with closing(Child("minlp.solvers.child_start")) as child:
        report = supervise(child, job)
        log = child.log()
    _raise_if_refused(method, settings, report, log)
    result = verdict(method, instance, report, bound_rounding=coin.ROUNDING.get(solver, 0.0))
    return replace(result, options=settings, log=log)


def _raise_if_refused(method: str, options: dict[str, Option], report: Report, log: str) -> None:
    if report.refusal:
        raise InputError(report.refusal)
    if not report.failure:
        return
    solver, _ = METHODS[method]
    if complaint := ipopt_complaint(log):
        raise InputError(f"{solver} refused an option: {complaint}")
    changed = changed_options(method, options)
    if changed and "IpoptException" in log and report.solve_seconds < 1:
        raise InputError(f"{solver} aborted on reading its options; check {', '.join(changed)}")
