"""The one cost function: the objective of Problem I."""

import math
from typing import NamedTuple, TypeVar

import numpy as np

from instances.compiling import Floats
from instances.problem import Instance, Radio
from instances.schedules.checker import Finding, examine
from instances.schedules.radio_checker import uses_of
from instances.schedules.schedule import Schedule, ScheduleError, known_positions, to_arrays

Amount = TypeVar("Amount", float, Floats)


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


def cost(instance: Instance, schedule: Schedule) -> Cost:
    """Return the power that a valid schedule draws.

    Args:
        instance: The link.
        schedule: Its schedule. A channel without power still counts towards its front end's span.

    Returns:
        The transmit, circuit and system power, in mW.

    Raises:
        ScheduleError: If the instance lacks one of the channels or radios, or a radio has no block
            for its channels. `check` finds any other fault.
    """
    finding = examine(instance, schedule)
    if finding.fault:
        channels, _, _ = to_arrays(schedule)
        known_positions(channels, instance.index)
    if instance.is_extended and (finding.uses is None or math.isnan(finding.span_mhz)):
        raise ScheduleError(finding.fault)
    return cost_of(instance, finding)


def cost_of(instance: Instance, finding: Finding) -> Cost:
    """The cost of a schedule that the checker has measured."""
    transmit_mw, circuit_mw = price_of(instance, finding)
    return Cost(transmit_mw, circuit_mw)


def price_of(instance: Instance, finding: Finding) -> tuple[float, float]:
    """Its transmit and its circuit power."""
    if not instance.is_extended:
        return price(instance.radios[0], finding.emitted_mw, finding.span_mhz, finding.front_ends)
    parts = [
        price(instance.radios[use.radio], float(use.power_mw.sum()), use.span_mhz, 1)
        for use in finding.uses or ()
    ]
    return sum(transmit for transmit, _ in parts), sum(circuit for _, circuit in parts)


def price(
    radio: Radio, emitted_mw: Amount, span_mhz: Amount, front_ends: Amount
) -> tuple[Amount, Amount]:
    """The transmit and the circuit power of one schedule's totals, or of many."""
    return radio.k_pa * emitted_mw, radio.analog_mw * front_ends + radio.span_mw_per_mhz * span_mhz


def bands_mhz(instance: Instance, schedule: Schedule) -> list[tuple[float, float]]:
    """The lower and upper edge of each front end's span."""
    if instance.is_extended:
        return [(use.low_mhz, use.low_mhz + use.span_mhz) for use in uses_of(instance, schedule)]
    channels, _, starts = to_arrays(schedule)
    centers = instance.center_mhz[known_positions(channels, instance.index)]
    half_width = instance.channel_width_mhz / 2
    lows = np.minimum.reduceat(centers, starts[:-1]) - half_width
    highs = np.maximum.reduceat(centers, starts[:-1]) + half_width
    return list(zip(lows.tolist(), highs.tolist(), strict=True))
