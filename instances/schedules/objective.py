"""One schedule before the checker: whether it is valid, what it costs and what it spans."""

import math
from typing import NamedTuple

import numpy as np

from instances.compiling import Floats
from instances.problem import Instance
from instances.schedules.checker import Schedules, examine_each
from instances.schedules.faults import worded
from instances.schedules.schedule import Schedule, ScheduleError, bursts_of, from_rows, rows_of


class Cost(NamedTuple):
    """System power in its two parts.

    Attributes:
        transmit_power_mw: What the amplifiers draw, in mW: `k_pa` times the emitted power.
        circuit_power_mw: What the front ends in use draw at both ends of the link, in mW.
    """

    transmit_power_mw: float
    circuit_power_mw: float

    @property
    def system_power_mw(self) -> float:
        """What the link draws in all."""
        return self.transmit_power_mw + self.circuit_power_mw


class Finding(NamedTuple):
    """A schedule's first fault in words, if it has any, and its measures."""

    fault: str
    cost: Cost
    rate_mbps: float
    bands_mhz: list[tuple[float, float]]
    """The lower and the upper edge of each front end's span."""
    bits_per_hz: Floats
    """What each of the link's channels carries while on the air."""


def as_one_draw(instance: Instance, schedule: Schedule) -> Schedules:
    """A schedule as matrices of one row. Raises `ScheduleError` as `rows_of` does."""
    owners, power_mw = rows_of(schedule, instance.index)
    duty = None
    if bursts := bursts_of(schedule):
        duty = np.ones((1, owners.max() + 1))
        duty[0, list(bursts)] = [burst.duty for burst in bursts.values()]
    return Schedules(owners[np.newaxis], power_mw[np.newaxis], duty=duty)


def from_one_draw(instance: Instance, schedules: Schedules) -> Schedule:
    """The reverse of `as_one_draw`, with the levels that the checker finds."""
    bursts = examine_each(instance, instance.gain_db[np.newaxis], schedules, 0.0).bursts()
    return from_rows(instance, schedules.owners[0], schedules.power_mw[0], bursts)


def examine(instance: Instance, schedule: Schedule, demand_mbps: float | None = None) -> Finding:
    """Check and measure a schedule, against the instance's demand unless another is given.

    Raises `ScheduleError` for a channel that is unknown or repeated.
    """
    demand_mbps = instance.demand_mbps if demand_mbps is None else demand_mbps
    gain_db = instance.gain_db[np.newaxis]
    examined = examine_each(instance, gain_db, as_one_draw(instance, schedule), demand_mbps)
    kind, which, amount, _, transmit_mw, circuit_mw, rate_mbps = examined.findings.item(0)
    uses = examined.uses.tolist()
    return Finding(
        fault=worded(instance, kind, which, amount),
        cost=Cost(transmit_mw, circuit_mw),
        rate_mbps=rate_mbps,
        bands_mhz=[(low, low + span) for first, *_, low, span in uses if first >= 0],
        bits_per_hz=examined.bits_per_hz,
    )


def check(instance: Instance, schedule: Schedule) -> None:
    """Check a schedule against every constraint of the problem.

    Args:
        instance: The link, with its demand and its limits.
        schedule: The channels and powers to check.

    Raises:
        ScheduleError: If a constraint is broken. The message names it.
    """
    if fault := examine(instance, schedule).fault:
        raise ScheduleError(fault)


def cost(instance: Instance, schedule: Schedule) -> Cost:
    """Return the power that a valid schedule draws.

    Args:
        instance: The link.
        schedule: Its schedule. A channel without power still counts towards its front end's span.

    Returns:
        The transmit, circuit and system power, in mW.

    Raises:
        ScheduleError: If a channel is repeated, if the instance lacks a channel or a radio, or if a
            radio has no block for its channels. `check` finds any other fault.
    """
    finding = examine(instance, schedule)
    if math.isnan(finding.cost.circuit_power_mw):
        raise ScheduleError(finding.fault)
    return finding.cost
