"""The one road from any method's answer to a `Result`: checked and costed."""

from typing import Any, NamedTuple

from instances.compiling import Floats
from instances.judging.result import Result, Status
from instances.problem import Instance
from instances.schedules import Schedule, examine, price_of

PROOF_TOLERANCE = 1e-9
"""A schedule is optimal when it costs no more than this share above a valid lower bound."""


class Answer(NamedTuple):
    """What a method found. It has no status: that follows from the schedule and the bound."""

    schedule: Schedule | None
    lower_bound_mw: float | None = None
    timed_out: bool = False
    message: str = ""


def judge(method: str, instance: Instance, answer: Answer, wall: float, cpu: float) -> Result:
    """Check and cost an answer. It is optimal only if its bound meets that cost."""
    schedule = answer.schedule
    bound = answer.lower_bound_mw
    timed_out = answer.timed_out
    message = answer.message
    transmit = None
    circuit = None
    finding = None if schedule is None else examine(instance, schedule)
    if finding is None:
        status = Status.NO_SOLUTION
        if not message:
            message = _why_no_schedule(timed_out)
    elif finding.fault:
        status = Status.ERROR
        schedule = None
        message = f"invalid schedule: {finding.fault}"
    else:
        transmit, circuit = price_of(instance, finding)
        power_mw = transmit + circuit
        if bound is not None and meets(bound, power_mw):
            status = Status.OPTIMAL
            bound = min(bound, power_mw)
            timed_out = False
        else:
            status = Status.FEASIBLE
            if bound is not None and bound > power_mw:
                message = f"the bound of {bound:.10g} mW exceeds the cost: dropped"
                bound = None
            elif timed_out and not message:
                message = "stopped at the time limit"
    return Result(
        method=method,
        status=status,
        schedule=schedule,
        transmit_power_mw=transmit,
        circuit_power_mw=circuit,
        lower_bound_mw=bound,
        solve_seconds=wall,
        cpu_seconds=cpu,
        timed_out=timed_out,
        message=message,
    )


def meets(bound_mw: float | Floats, power_mw: float | Floats) -> Any:
    """Whether a bound proves a checked schedule optimal, or each of many does.

    One that lies above the cost by more than rounding is false, and proves nothing.
    """
    is_high_enough = bound_mw >= power_mw * (1 - PROOF_TOLERANCE)
    return is_high_enough & (bound_mw <= power_mw * (1 + PROOF_TOLERANCE))


def _why_no_schedule(timed_out: bool) -> str:
    if timed_out:
        return "no schedule was found within the time limit"
    return "the chosen channels cannot carry the demand"
