"""Whether a link can carry its demand at all. That settles `infeasible` for every method."""

import math

import numpy as np

from instances.compiling import Ints, clock
from instances.diagnostics import InputError
from instances.judging.answers import PROOF_TOLERANCE
from instances.judging.result import Result, Status
from instances.numerics import FEASIBLE, INFEASIBLE, UNSETTLED
from instances.problem import (
    Instance,
    capacity_within,
    device_of,
    findings_of,
    has_unlimited_rate,
    problem_of,
    require_instance,
    settle_device,
    settle_feasibility,
)

LEANING_ON_FEASIBILITY = ("exact", "enumerate")
"""The methods whose answer needs the verdict or its schedule, and whose time has that check."""

_MOST_QUOTING_SECONDS = 5.0  # for a capacity that only a message needs


def feasibility_of(instance: Instance, limit: clock.TimeLimit) -> tuple[int, Ints]:
    """An instance's verdict within a time limit and, as a matrix of one row, its cover."""
    require_instance(instance)
    known = findings_of(instance)
    if known.feasibility is not None:
        return known.feasibility
    stopwatch = clock.Stopwatch()
    if instance.is_extended:
        verdict = _settle_radios(instance, limit)
        covers = np.zeros((1, 0), np.int64)  # `some_schedule` takes their place
    else:
        verdicts, covers = settle_feasibility(problem_of(instance), limit)
        verdict = verdicts.item(0)
    if verdict != UNSETTLED:
        known.feasibility = verdict, covers
        known.settling_seconds = stopwatch.wall_seconds(), stopwatch.cpu_seconds()
    return verdict, covers


def result_before_solving(method: str, instance: Instance, seconds: float) -> Result | None:
    """Any method's result, unless the instance is shown to be feasible in so many seconds."""
    limit = clock.TimeLimit(seconds)
    verdict, _ = feasibility_of(instance, limit)
    return None if verdict == FEASIBLE else result_without_solving(method, instance, verdict, limit)


def result_without_solving(
    method: str, instance: Instance, verdict: int, limit: clock.TimeLimit
) -> Result:
    """Any method's result for an instance that is not known to be feasible."""
    if verdict == UNSETTLED:
        return Result(
            method=method,
            status=Status.NO_SOLUTION,
            solve_seconds=limit.seconds,
            timed_out=True,
            message="the time limit came before feasibility was settled: it is not known whether "
            "the link can carry the demand within its limits",
        )
    stopwatch = clock.Stopwatch()
    message = _why_infeasible(instance, min(limit.seconds_left(), _MOST_QUOTING_SECONDS))
    wall, cpu = seconds_with_settling(instance, stopwatch)
    return Result(
        method=method,
        status=Status.INFEASIBLE,
        message=message,
        solve_seconds=wall,
        cpu_seconds=cpu,
    )


def seconds_with_settling(instance: Instance, stopwatch: clock.Stopwatch) -> tuple[float, float]:
    """A stopwatch's wall and CPU time, and that of settling feasibility, whoever asked first."""
    wall, cpu = findings_of(instance).settling_seconds
    return wall + stopwatch.wall_seconds(), cpu + stopwatch.cpu_seconds()


def is_feasible_within(instance: Instance, *, span: bool, total: bool) -> bool:
    """Whether the demand can be carried if at most one of the link's two limits is kept."""
    problem = problem_of(instance)
    if not span:
        problem = problem._replace(widest_span_mhz=math.inf)
    if not total:
        problem = problem._replace(most_emitted_mw=math.inf)
    verdicts, _ = settle_feasibility(problem, clock.TimeLimit(math.inf))
    return bool(verdicts[0] == FEASIBLE)


def _settle_radios(instance: Instance, limit: clock.TimeLimit) -> int:
    outcome = settle_device(device_of(instance), limit)
    findings_of(instance).some_schedule = outcome.best
    if outcome.best is not None:
        return FEASIBLE
    if outcome.timed_out:
        return UNSETTLED
    if has_unlimited_rate(instance):
        raise InputError(
            f"a demand of {instance.demand_mbps:g} Mbps needs so much power that it would overflow "
            "a float; check the units of the demand and the width"
        )
    return INFEASIBLE


def _why_infeasible(instance: Instance, seconds: float) -> str:
    """The limits in the way, and the capacity if it can be proved in so many seconds."""
    limits = _limits_in_the_way(instance)
    demand = f"{instance.demand_mbps:.8g} Mbps"
    known = findings_of(instance)
    if known.capacity_mbps is None:
        found_mbps, most_mbps = capacity_within(instance, clock.TimeLimit(seconds))
        if most_mbps > found_mbps * (1 + PROOF_TOLERANCE):
            return (
                f"within {limits} the link cannot carry the demand of {demand}; "
                "its capacity was not found in the time allowed"
            )
        known.capacity_mbps = found_mbps
    most = f"{instance.capacity_mbps:.8g} Mbps"
    return f"within {limits} the link carries at most {most}, and the demand is {demand}"


def _limits_in_the_way(instance: Instance) -> str:
    """The limits in words, with the one that rules out the demand first."""
    if instance.is_extended:
        return "the limits of its radios and its channels"
    span = f"its span limit of {instance.max_span_mhz:g} MHz"
    total = f"its total power limit of {instance.max_total_power_mw:g} mW"
    limits = {span: instance.max_span_mhz, total: instance.max_total_power_mw}
    given = [phrase for phrase, limit in limits.items() if limit < math.inf]
    usable_mw = problem_of(instance).limits_mw[0]
    is_capped = usable_mw < instance.max_power_mw
    cap = f"its modulation cap of {instance.max_bits_per_hz:g} bit/s/Hz"
    if not given or not is_feasible_within(instance, span=False, total=False):
        of_channels = [cap] if is_capped.any() else []
        if not is_capped.all():
            of_channels.append("its power limits")
        return " and ".join([*of_channels, *given])
    of_link = given[0] if len(given) == 1 else _both_limits(instance, span, total)
    if (usable_mw[is_capped] < instance.max_total_power_mw).any():
        return f"{of_link.removesuffix(',')}, under {cap},"
    return of_link


def _both_limits(instance: Instance, span: str, total: str) -> str:
    """The phrases for a link's two limits, with the one that rules out the demand first."""
    if not is_feasible_within(instance, span=False, total=True):
        return f"{total}, which alone rules the demand out, and {span},"
    if not is_feasible_within(instance, span=True, total=False):
        return f"{span}, which alone rules the demand out, and {total},"
    return f"{span} and {total} together,"
