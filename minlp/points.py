"""The two other questions: the most rate for a budget, and the most bits per joule."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from instances import InputError, Instance, Schedule, Status
from instances.compiling import clock
from instances.judging import PROOF_TOLERANCE, describe_front_ends, result_without_solving
from instances.numerics import FEASIBLE, NO_FRONT_END
from instances.problem import (
    RANGES,
    checked_number,
    checked_seconds,
    lowered_of,
    require_instance,
    settle_feasibility,
)
from instances.schedules import Schedules, examine, from_one_draw
from minlp.peaks import Peak, find_most_efficient, find_most_rate
from minlp.searches import SEARCHES

_MW_PER_WATT = 1_000
_ROUNDING = 1e-12  # of a budget: a schedule may cost so much more


@dataclass(frozen=True, kw_only=True)
class Point:
    """A checked schedule with its rate and its power, from `most_rate` or `most_efficient`.

    Attributes:
        status: `optimal` if `upper_bound` is within 1e-9 of what the schedule achieves.
        schedule: The best schedule found, or None.
        rate_mbps: What it carries, in Mbps.
        system_power_mw: What it draws, in mW.
        upper_bound: A bound on what was asked for, in Mbps or in Mbit/J.
        timed_out: Whether the time limit ended the search.
        message: Why there is no proof or no schedule.
    """

    status: Status
    schedule: Schedule | None = field(default=None, repr=False)
    rate_mbps: float | None = None
    system_power_mw: float | None = None
    upper_bound: float | None = None
    timed_out: bool = False
    message: str = ""

    @property
    def mbit_per_joule(self) -> float | None:
        """Mbps over system power in W, or None without a schedule."""
        if self.rate_mbps is None or self.system_power_mw is None:
            return None
        return _MW_PER_WATT * self.rate_mbps / self.system_power_mw

    def to_dict(self) -> dict[str, Any]:
        """The point in JSON's types."""
        return {
            "status": self.status.value,
            "rate_mbps": self.rate_mbps,
            "system_power_mw": self.system_power_mw,
            "mbit_per_joule": self.mbit_per_joule,
            "upper_bound": self.upper_bound,
            "timed_out": self.timed_out,
            "front_ends": describe_front_ends(self.schedule),
            "message": self.message,
        }


def most_rate(link: Instance, budget_mw: float, *, time_limit: float | None = None) -> Point:
    """Find the schedule that carries the most for a budget, and the cheapest such.

    Args:
        link: The link. Its limits hold, and its demand is ignored.
        budget_mw: The most system power, in mW. It covers the circuits and the amplifier's draw,
            while `max_total_power_mw` limits only what is emitted.
        time_limit: The most seconds for the solve; by default there is no limit.

    Returns:
        The proved point or, at the time limit, the best so far with a bound in Mbps.

    Example:
        >>> round(minlp.most_rate(instances.load("cambridge"), budget_mw=2000).rate_mbps, 2)
        100.75
    """
    require_instance(link)
    budget_mw = checked_number("budget_mw", budget_mw)
    limit = clock.TimeLimit(checked_seconds(time_limit))
    climber = SEARCHES[link.structure].climber(lowered_of(link), limit)
    least_mw = climber.prices.least_circuit_mw
    if budget_mw * (1 - _ROUNDING) <= least_mw:
        return Point(
            status=Status.INFEASIBLE,
            message=f"the budget of {budget_mw:.10g} mW carries nothing: any schedule costs at "
            f"least {least_mw:.10g} mW, which one front end draws on one channel",
        )
    return _judge(link, find_most_rate(climber, budget_mw), budget_mw=budget_mw)


def most_efficient(
    link: Instance, min_rate_mbps: float = 0, *, time_limit: float | None = None
) -> Point:
    """Find the schedule that carries the most bits per joule.

    Args:
        link: The link. Its limits hold, and its demand is ignored.
        min_rate_mbps: The least rate that will do, in Mbps.
        time_limit: The most seconds for the solve; by default there is no limit.

    Returns:
        The proved point or, at the time limit, the best so far with a bound in Mbit/J.

    Raises:
        InputError: If no schedule is the most efficient, as with circuits that draw nothing.

    Example:
        >>> round(minlp.most_efficient(instances.load("cambridge")).mbit_per_joule, 1)
        56.0
    """
    require_instance(link)
    min_rate_mbps = checked_number("min_rate_mbps", min_rate_mbps)
    limit = clock.TimeLimit(checked_seconds(time_limit))
    lowered = lowered_of(link).demanding(min_rate_mbps)
    if (
        min_rate_mbps > 0
        and (feasibility := settle_feasibility(lowered, limit)).verdicts[0] != FEASIBLE
    ):
        least_mbps, _ = RANGES["demand_mbps"]
        asked = link.replace(demand_mbps=max(min_rate_mbps, least_mbps))
        result = result_without_solving("", asked, feasibility, limit)
        return Point(status=result.status, timed_out=result.timed_out, message=result.message)
    climber = SEARCHES[link.structure].climber(lowered, limit)
    if climber.prices.least_circuit_mw == climber.prices.demand == 0:
        raise InputError(
            "with no circuit power, bit/J keeps rising as the rate falls to zero, so no schedule "
            "is the most efficient; give a least rate with min_rate_mbps (--min-rate)"
        )
    return _judge(link, find_most_efficient(climber), min_rate_mbps=min_rate_mbps)


def _judge(
    link: Instance, peak: Peak, *, budget_mw: float = math.inf, min_rate_mbps: float = 0.0
) -> Point:
    """Check and measure a peak. What was asked for is the rate if there is a budget."""
    if peak.rate == 0:
        return _without_a_schedule(budget_mw, timed_out=peak.timed_out)
    owners = np.where(peak.power_mw > 0, peak.owners, NO_FRONT_END)
    schedule = from_one_draw(
        link, Schedules(owners[np.newaxis], peak.power_mw[np.newaxis], duty=peak.duty)
    )
    finding = examine(link, schedule, min_rate_mbps)
    fault = finding.fault
    rate = finding.rate_mbps
    power_mw = finding.cost.system_power_mw
    upper_bound = peak.upper_bound * lowered_of(link).mbps_per_rate
    achieved = rate
    if budget_mw == math.inf:
        upper_bound *= _MW_PER_WATT
        achieved = _MW_PER_WATT * rate / power_mw
    if power_mw > budget_mw * (1 + _ROUNDING):
        fault = f"it draws {power_mw:.10g} mW, which is over the budget"
    elif achieved > upper_bound * (1 + PROOF_TOLERANCE):
        fault = f"it achieves {achieved:.10g}, which is over the bound of {upper_bound:.10g}"
    if fault:
        return Point(status=Status.ERROR, message=f"invalid schedule: {fault}")
    is_proved = upper_bound <= achieved * (1 + PROOF_TOLERANCE)
    message = ""
    if not is_proved:
        message = "stopped at the time limit" if peak.timed_out else "rounding prevents a proof"
    elif peak.timed_out and power_mw < budget_mw * (1 - PROOF_TOLERANCE) < math.inf:
        message = "the time limit came before a proof that no schedule carries this rate for less"
    return Point(
        status=Status.OPTIMAL if is_proved else Status.FEASIBLE,
        schedule=schedule,
        rate_mbps=rate,
        system_power_mw=power_mw,
        upper_bound=max(upper_bound, achieved),
        timed_out=peak.timed_out and not is_proved,
        message=message,
    )


def _without_a_schedule(budget_mw: float, *, timed_out: bool) -> Point:
    if timed_out:
        message = "no schedule was found within the time limit"
        return Point(status=Status.NO_SOLUTION, timed_out=True, message=message)
    budget = f" and the budget of {budget_mw:.10g} mW" if budget_mw < math.inf else ""
    message = f"within its limits{budget}, the link carries nothing"
    return Point(status=Status.INFEASIBLE, message=message)
