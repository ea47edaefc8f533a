"""Whether a link can carry its demand at all. That settles `infeasible` for every method."""

import math

from instances.compiling.kernels import Ints
from instances.diagnostics.errors import InputError, shown
from instances.judging.result import Result, Status
from instances.problem.capacity import cover_carrying
from instances.problem.instance import Instance, demand_nats, spectrum_of
from instances.problem.link_limits import most_emitted_mw
from instances.schedules.waterfilling import SLACK


def require_instance(instance: object) -> None:
    """Raise if a caller has passed something else, such as a file's name."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, as from instances.load(), not {shown(instance)}")


def infeasibility(method: str, instance: Instance) -> Result | None:
    """The result for a demand that no schedule can carry; None for any other."""
    require_instance(instance)
    if _is_feasible(instance):
        return None
    return Result(
        method=method,
        status=Status.INFEASIBLE,
        message=f"within {_limits_in_the_way(instance)} the link carries at most "
        f"{instance.capacity_mbps:.8g} Mbps, and the demand is {instance.demand_mbps:.8g} Mbps",
    )


def feasible_intervals(instance: Instance) -> Ints | None:
    """The first position and the stop of some intervals that can carry the demand, if any can."""
    known = vars(instance)  # each method of a run asks, and an instance never changes
    if "_feasible_intervals" not in known:
        known["_feasible_intervals"] = cover_within(
            instance, instance.max_span_mhz, instance.max_total_power_mw
        )
    intervals: Ints | None = known["_feasible_intervals"]
    return intervals


def _is_feasible(instance: Instance) -> bool:
    if instance.has_link_limits:
        return feasible_intervals(instance) is not None
    return instance.capacity_mbps >= instance.demand_mbps * (1 - SLACK / 2)


def cover_within(instance: Instance, max_span_mhz: float, max_total_power_mw: float) -> Ints | None:
    """As `feasible_intervals`, under other limits."""
    spectrum = spectrum_of(instance, max_span_mhz, most_emitted_mw(max_total_power_mw))
    return cover_carrying(spectrum, demand_nats(instance) * (1 - SLACK / 2))


def _limits_in_the_way(instance: Instance) -> str:
    """The limits in words, with the one that rules out the demand first."""
    span = f"its span limit of {instance.max_span_mhz:g} MHz"
    total = f"its total power limit of {instance.max_total_power_mw:g} mW"
    limits = {span: instance.max_span_mhz, total: instance.max_total_power_mw}
    given = [phrase for phrase, limit in limits.items() if limit < math.inf]
    if not given or cover_within(instance, math.inf, math.inf) is None:
        return " and ".join(["its power limits", *given])
    if len(given) == 1:
        return given[0]
    if cover_within(instance, math.inf, instance.max_total_power_mw) is None:
        return f"{total}, which alone rules the demand out, and {span},"
    if cover_within(instance, instance.max_span_mhz, math.inf) is None:
        return f"{span}, which alone rules the demand out, and {total},"
    return f"{span} and {total} together,"
