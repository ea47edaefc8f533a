"""The one road from an algorithm's answer to a `Result`: timed, checked and costed."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from instances.compiling.announcement import announcing_compilation
from instances.judging.clock import Stopwatch, off_the_clock
from instances.judging.feasibility import infeasibility
from instances.judging.result import Result, Status
from instances.problem.instance import Instance
from instances.problem.ranges import checked_seconds
from instances.schedules.checker import check
from instances.schedules.objective import Amount, cost
from instances.schedules.schedule import Schedule, ScheduleError
from instances.schedules.waterfilling import water_fill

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
    infeasible = infeasibility(method, instance)
    if infeasible is not None:
        return infeasible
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


def judge(method: str, instance: Instance, answer: Answer, wall: float, cpu: float) -> Result:
    """Check and cost an answer. It is optimal only if its bound meets that cost."""
    schedule, bound, timed_out, message = answer
    transmit = None
    circuit = None
    if schedule is None:
        status = Status.NO_SOLUTION
        if not message:
            message = _why_no_schedule(timed_out)
    else:
        try:
            check(instance, schedule)
        except ScheduleError as error:
            status = Status.ERROR
            schedule = None
            message = f"invalid schedule: {error}"
        else:
            transmit, circuit = cost(instance, schedule)
            power_mw = transmit + circuit
            status = Status.FEASIBLE
            if bound is not None and meets(bound, power_mw):
                status = Status.OPTIMAL
                bound = min(bound, power_mw)
                timed_out = False
            elif bound is not None and bound > power_mw:
                message = f"the bound of {bound:.10g} mW exceeds the cost: dropped"
                bound = None
            if timed_out and not message:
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


def meets(bound_mw: Amount, power_mw: Amount) -> Any:
    """Whether a bound proves a checked schedule optimal, or each of many does.

    One that lies above the cost by more than rounding is false, and proves nothing.
    """
    is_high_enough = bound_mw >= power_mw * (1 - PROOF_TOLERANCE)
    return is_high_enough & (bound_mw <= power_mw * (1 + PROOF_TOLERANCE))


def _why_no_schedule(timed_out: bool) -> str:
    if timed_out:
        return "no schedule was found within the time limit"
    return "the chosen channels cannot carry the demand"
