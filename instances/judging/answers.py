"""The one road from an algorithm's answer to a `Result`: timed, checked and costed."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from instances.compiling.announcement import announcing_compilation
from instances.diagnostics.errors import InputError, shown
from instances.judging.clock import Stopwatch, off_the_clock
from instances.judging.result import Result, Status
from instances.problem.instance import Instance
from instances.problem.ranges import checked_seconds
from instances.schedules.checker import check
from instances.schedules.objective import cost
from instances.schedules.schedule import Schedule, ScheduleError
from instances.schedules.waterfilling import SLACK, water_fill

PROOF_TOLERANCE = 1e-9
"""A schedule is optimal when it costs no more than this share above a valid lower bound."""


class Answer(NamedTuple):
    """What an algorithm found. It has no status: that follows from the schedule and the bound."""

    schedule: Schedule | None
    lower_bound_mw: float | None = None
    timed_out: bool = False
    message: str = ""


Algorithm = Callable[[Instance, float], Answer]
"""Takes a feasible instance and a deadline on the clock of `instances.judging.clock.now`."""

_SMALL_LINK = Instance(gain_db=[-105, -110, -104], index=[1, 3, 5], demand_mbps=50, front_ends=2)


def run(method: str, algorithm: Algorithm, instance: Instance, time_limit: float | None) -> Result:
    """Run an algorithm on the clock, and judge its answer."""
    seconds = checked_seconds(time_limit)
    if (settled := infeasibility(method, instance)) is not None:
        return settled
    stopwatch = Stopwatch()
    answer = algorithm(instance, stopwatch.started + seconds)
    return judge(method, instance, answer, stopwatch.wall_seconds(), stopwatch.cpu_seconds())


@cache
def warm_up(algorithm: Algorithm | None = None) -> None:
    """Compile or load an algorithm's kernels, and the shared ones, while no clock runs."""
    with off_the_clock(), announcing_compilation():
        judge("", _SMALL_LINK, Answer(water_fill(_SMALL_LINK, [[1]])), 0.0, 0.0)
        if algorithm:
            algorithm(_SMALL_LINK, math.inf)


def infeasibility(method: str, instance: Instance) -> Result | None:
    """The result for a demand that no schedule can carry; None for any other.

    One front end can span every channel, so the link's capacity settles this for all methods.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, as from instances.load(), not {shown(instance)}")
    if instance.capacity_mbps >= instance.demand_mbps * (1 - SLACK / 2):
        return None
    return Result(
        method=method,
        status=Status.INFEASIBLE,
        message=f"within its power limits the link carries at most {instance.capacity_mbps:.8g} "
        f"Mbps, and the demand is {instance.demand_mbps:.8g} Mbps",
    )


def judge(method: str, instance: Instance, answer: Answer, wall: float, cpu: float) -> Result:
    """Check and cost an answer. It is optimal only if its bound meets that cost."""
    schedule, bound, timed_out, message = answer
    status, transmit, circuit = Status.NO_SOLUTION, None, None
    if schedule is None:
        message = message or _why_no_schedule(timed_out)
    else:
        try:
            check(instance, schedule)
        except ScheduleError as error:
            status, schedule, message = Status.ERROR, None, f"invalid schedule: {error}"
        else:
            transmit, circuit = cost(instance, schedule)
            status, bound, doubt = _standing(transmit + circuit, bound)
            timed_out = timed_out and status is not Status.OPTIMAL
            message = doubt or message or ("stopped at the time limit" if timed_out else "")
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


def _why_no_schedule(timed_out: bool) -> str:
    if timed_out:
        return "no schedule was found within the time limit"
    return "the chosen channels cannot carry the demand"


def _standing(power_mw: float, bound_mw: float | None) -> tuple[Status, float | None, str]:
    if bound_mw is None:
        return Status.FEASIBLE, None, ""
    if bound_mw > power_mw * (1 + PROOF_TOLERANCE):
        return Status.FEASIBLE, None, f"the bound of {bound_mw:.10g} mW exceeds the cost: dropped"
    proved = bound_mw >= power_mw * (1 - PROOF_TOLERANCE)
    return Status.OPTIMAL if proved else Status.FEASIBLE, min(bound_mw, power_mw), ""
