"""General solvers: each solve runs in a process of its own, and its claims are checked."""

import re
from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace

from instances import InputError, Instance, Result, Status
from instances.diagnostics import tell
from instances.judging import result_before_solving
from instances.problem import checked_seconds
from minlp.formulations import check_buildable
from minlp.formulations.choice import Formulation as Formulation
from minlp.formulations.choice import formulation_of as formulation_of
from minlp.formulations.constants import big_a_mw
from minlp.isolation import LONGEST_QUOTE, Child
from minlp.solvers import coin, defaults
from minlp.solvers.catalog import INTERFACES, METHODS, MissingSolverError, locate, solver_refusal
from minlp.solvers.effort import with_effort
from minlp.solvers.options import ipopt_complaint, with_absolute_paths
from minlp.solvers.protocol import Job, Report
from minlp.solvers.protocol import Solver as Solver
from minlp.solvers.supervision import supervise
from minlp.solvers.verdict import verdict
from minlp.solvers.versions import version as version

_LICENCE_TROUBLE = re.compile(
    r"(?im)^(?=.*(licen[cs]|\bdemo\b|student edition))"
    r".*(error|fail|cannot|can't|expired|invalid|exceed|limited|too (large|many)|not found).*"
)


def solve_generally(
    instance: Instance, method: str, time_limit: float | None, options: Mapping[str, object]
) -> Result:
    """Build the method's formulation and hand it to its solver. The limit covers both."""
    interface, own_formulation = METHODS[method]
    seconds = checked_seconds(time_limit)
    formulation = Formulation(own_formulation)
    if options.get("formulation") is not None:
        formulation = formulation_of(options["formulation"])
        options = {**options, "formulation": formulation}
    elif reason := solver_refusal(method, [instance.structure]):
        raise InputError(reason)
    settings = defaults.options_for(method, options)
    try:
        solver = locate(method, settings)
    except MissingSolverError as error:
        if interface not in INTERFACES:
            raise
        return Result(method=method, status=Status.ERROR, message=str(error), options=settings)
    if (settled := result_before_solving(method, instance, seconds)) is not None:
        return replace(settled, options=settings)
    if formulation.code is None:
        check_buildable(instance, formulation.name)
    given_big_a_mw = float(settings["big_a_mw"]) if "big_a_mw" in settings else None
    job = Job(
        instance=instance,
        formulation=formulation,
        big_a_mw=big_a_mw(instance, given_big_a_mw),
        solver=solver,
        options=with_absolute_paths(defaults.for_the_solver(method, settings)),
        seconds=seconds,
        given_big_a_mw=given_big_a_mw,
    )
    with closing(Child("minlp.solvers.child")) as child:
        report = supervise(child, job)
        log = child.log()
        report = with_effort(report, solver, child.start_of_log(), log)
    _raise_if_refused(solver, defaults.changed_options(method, settings), report, log)
    rounding = coin.ROUNDING[solver.maker] if solver.is_coin else 0.0
    result = verdict(method, instance, _with_licence_trouble(report, solver, log), rounding)
    if result.claim and (note := defaults.note_on_unknown_options(method, settings)):
        tell(note)
    return replace(result, options=settings, log=log)


def _raise_if_refused(solver: Solver, changed: list[str], report: Report, log: str) -> None:
    if report.refusal:
        raise InputError(report.refusal)
    if not report.failure:
        return
    if complaint := ipopt_complaint(log):
        raise InputError(f"{solver.name} refused an option: {complaint}")
    if changed and "IpoptException" in log and report.solve_seconds < 1:
        suspects = ", ".join(changed)
        raise InputError(f"{solver.name} aborted on reading its options; check {suspects}")


def _with_licence_trouble(report: Report, solver: Solver, log: str) -> Report:
    """Return a failure for a solver that says "infeasible" when its licence refuses the model.

    Any other ending is reported in the solver's own words, and accuses it of nothing.
    """
    if report.claim is None or report.claim.status is not Status.INFEASIBLE:
        return report
    complaint = _LICENCE_TROUBLE.search(f"{report.claim.solver_status}\n{log}")
    if complaint is None:
        return report
    quote = complaint[0].strip()[:LONGEST_QUOTE]
    return replace(report, claim=None, failure=f"{solver.name} lacks a licence for this: {quote}")
