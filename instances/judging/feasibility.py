"""Whether a link can carry its demand at all. That settles `infeasible` for every method."""

import math
from dataclasses import replace

from instances.compiling import clock
from instances.judging.answers import PROOF_TOLERANCE
from instances.judging.result import Result, Status
from instances.numerics import FEASIBLE, UNSETTLED
from instances.problem import (
    Feasibility,
    Instance,
    Structure,
    capacity_between,
    findings_of,
    lowered_of,
    refuse_overflow,
    require_instance,
    settle_feasibility,
)

_MOST_QUOTING_SECONDS = 5.0  # for a capacity that only a message needs


def result_before_solving(method: str, instance: Instance, seconds: float) -> Result | None:
    """Any method's result, unless the instance is shown to be feasible in so many seconds."""
    require_instance(instance)
    limit = clock.TimeLimit(seconds)
    feasibility = settle_feasibility(lowered_of(instance), limit)
    if feasibility.verdicts.item(0) == FEASIBLE:
        return None
    return result_without_solving(method, instance, feasibility, limit)


def result_without_solving(
    method: str, instance: Instance, feasibility: Feasibility, limit: clock.TimeLimit
) -> Result:
    """Any method's result for an instance that is not known to be feasible."""
    if feasibility.verdicts.item(0) == UNSETTLED:
        return Result(
            method=method,
            status=Status.NO_SOLUTION,
            solve_seconds=limit.seconds,
            timed_out=True,
            message="the time limit came before feasibility was settled: it is not known whether "
            "the link can carry the demand within its limits",
        )
    refuse_overflow(lowered_of(instance), 0)
    stopwatch = clock.Stopwatch()
    message = _why_infeasible(instance, min(limit.seconds_left(), _MOST_QUOTING_SECONDS))
    wall, cpu = feasibility.seconds
    return Result(
        method=method,
        status=Status.INFEASIBLE,
        message=message,
        solve_seconds=wall + stopwatch.wall_seconds(),
        cpu_seconds=cpu + stopwatch.cpu_seconds(),
    )


def is_feasible_within(instance: Instance, *, span: bool, total: bool) -> bool:
    """Whether the demand can be carried if at most one of the link's two limits is kept."""
    problem = lowered_of(instance).problem
    if not span:
        problem = problem._replace(widest_span_mhz=math.inf)
    if not total:
        problem = problem._replace(most_emitted_mw=math.inf)
    relaxed = replace(lowered_of(instance), problem=problem)
    return bool(settle_feasibility(relaxed, clock.TimeLimit(math.inf)).verdicts[0] == FEASIBLE)


def _why_infeasible(instance: Instance, seconds: float) -> str:
    """The limits in the way, and the capacity if it can be proved in so many seconds."""
    limits = _limits_in_the_way(instance)
    demand = f"{instance.demand_mbps:.8g} Mbps"
    known = findings_of(instance)
    if known.capacity_mbps is None:
        found_mbps, most_mbps = capacity_between(lowered_of(instance), clock.TimeLimit(seconds))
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
    if instance.structure is not Structure.PAPERS:
        return "the limits of its radios and its channels"
    span_mhz = min(instance.max_span_mhz, instance.radio.max_span_mhz)
    span = f"its span limit of {span_mhz:g} MHz"
    total = f"its total power limit of {instance.max_total_power_mw:g} mW"
    limits = {span: span_mhz, total: instance.max_total_power_mw}
    given = [phrase for phrase, limit in limits.items() if limit < math.inf]
    usable_mw = lowered_of(instance).problem.limits_mw[0]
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
