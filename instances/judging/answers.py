"""The one road from any method's answer to its results: checked, costed and given a status."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Flags, Floats, leaf_kernel
from instances.judging.result import Result, Status
from instances.problem import PER_FRONT_END, Instance
from instances.schedules import (
    Examined,
    Schedule,
    ScheduleError,
    Schedules,
    as_one_draw,
    examine_each,
    from_rows,
    worded,
)

PROOF_TOLERANCE = 1e-9
"""A schedule is optimal when it costs no more than this share above a valid lower bound."""

STATUSES = (Status.NO_SOLUTION, Status.ERROR, Status.FEASIBLE, Status.OPTIMAL)
_NO_SOLUTION, _ERROR, _FEASIBLE, _OPTIMAL = range(len(STATUSES))
_OUTCOME = np.dtype(
    [
        ("status", np.int64),  # its place in `STATUSES`
        ("transmit_power_mw", np.float64),  # a number that it lacks is NaN
        ("circuit_power_mw", np.float64),
        ("lower_bound_mw", np.float64),
        ("timed_out", np.bool_),
    ],
    align=True,
)


class Answers(NamedTuple):
    """What a method found on each draw. It has no status: that follows from schedule and bound."""

    schedules: Schedules
    lower_bound_mw: Floats
    timed_out: Flags


class Answer(NamedTuple):
    """What a user's method or a general solver found on one link."""

    schedule: Schedule | None
    lower_bound_mw: float = math.nan
    timed_out: bool = False
    message: str = ""


def judge_each(link: Instance, gain_db: Floats, answers: Answers) -> tuple[Examined, NDArray[Any]]:
    """Check and cost some draws' answers. One is optimal only if its bound meets its cost."""
    examined = examine_each(link, gain_db, answers.schedules, link.demand_mbps)
    outcomes = np.empty(len(gain_db), _OUTCOME)
    _conclude(examined.findings, answers.lower_bound_mw, answers.timed_out, outcomes)
    return examined, outcomes


@leaf_kernel
def _conclude(
    findings: NDArray[Any], bounds_mw: Floats, timed_out: Flags, outcomes: NDArray[Any]
) -> None:
    for row, finding in enumerate(findings):
        outcome = outcomes[row]
        is_valid = finding["fault"] == 0 and finding["front_ends"] > 0
        outcome["transmit_power_mw"] = finding["transmit_mw"] if is_valid else math.nan
        outcome["circuit_power_mw"] = finding["circuit_mw"] if is_valid else math.nan
        power_mw = outcome["transmit_power_mw"] + outcome["circuit_power_mw"]
        bound_mw = bounds_mw[row]
        if power_mw * (1 - PROOF_TOLERANCE) <= bound_mw <= power_mw * (1 + PROOF_TOLERANCE):
            outcome["status"] = _OPTIMAL
            bound_mw = min(bound_mw, power_mw)
        elif is_valid:
            outcome["status"] = _FEASIBLE
        else:
            outcome["status"] = _ERROR if finding["front_ends"] > 0 else _NO_SOLUTION
        outcome["lower_bound_mw"] = math.nan if bound_mw > power_mw else bound_mw  # that is false
        outcome["timed_out"] = timed_out[row] and outcome["status"] != _OPTIMAL


def judge(method: str, instance: Instance, answer: Answer, wall: float, cpu: float) -> Result:
    """The result of an answer that took so much wall and CPU time."""
    try:
        schedules = as_one_draw(instance, answer.schedule or Schedule([]))
    except ScheduleError as error:
        return Result(
            method=method,
            status=Status.ERROR,
            solve_seconds=wall,
            cpu_seconds=cpu,
            timed_out=answer.timed_out,
            message=f"invalid schedule: {error}",
        )
    answers = Answers(
        schedules=schedules,
        lower_bound_mw=np.array([answer.lower_bound_mw], np.float64),
        timed_out=np.array([answer.timed_out]),
    )
    return result_of(method, instance, answers, (wall, cpu), answer.message)


def result_of(
    method: str,
    instance: Instance,
    answers: Answers,
    seconds: tuple[float, float],
    message: str = "",
) -> Result:
    """The result on a link's only draw."""
    examined, outcomes = judge_each(instance, instance.gain_db[np.newaxis], answers)
    place, transmit_mw, circuit_mw, bound_mw, timed_out = outcomes.item(0)
    owners, power_mw, _ = answers.schedules
    bursts = examined.bursts() if instance.mcs_per == PER_FRONT_END else {}
    is_valid = place >= _FEASIBLE
    if place == _ERROR:
        message = f"invalid schedule: {worded(instance, *examined.findings.item(0)[:3])}"
    elif place != _OPTIMAL and not message:
        message = _why_no_proof(answers, transmit_mw + circuit_mw)
    return Result(
        method=method,
        status=STATUSES[place],
        schedule=from_rows(instance, owners[0], power_mw[0], bursts) if is_valid else None,
        transmit_power_mw=transmit_mw if is_valid else None,
        circuit_power_mw=circuit_mw if is_valid else None,
        lower_bound_mw=None if math.isnan(bound_mw) else bound_mw,
        solve_seconds=seconds[0],
        cpu_seconds=seconds[1],
        timed_out=timed_out,
        message=message,
    )


def _why_no_proof(answers: Answers, power_mw: float) -> str:
    timed_out = answers.timed_out.item(0)
    if math.isnan(power_mw):
        if timed_out:
            return "no schedule was found within the time limit"
        return "the chosen channels cannot carry the demand"
    if (bound_mw := answers.lower_bound_mw.item(0)) > power_mw:
        return f"the bound of {bound_mw:.10g} mW exceeds the cost: dropped"
    return "stopped at the time limit" if timed_out else ""
