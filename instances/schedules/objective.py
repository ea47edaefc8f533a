"""The one cost function: the objective of Problem I."""

from typing import NamedTuple, TypeVar

import numpy as np

from instances.compiling.arrays import sum_of
from instances.compiling.kernels import Floats, Ints, kernel
from instances.problem.instance import Instance
from instances.problem.radio import Radio
from instances.schedules.schedule import Schedule, positions_of, to_arrays

Amount = TypeVar("Amount", float, Floats)


class Cost(NamedTuple):
    """System power in its two parts. The transmit part includes the amplifier's `k_pa`."""

    transmit_power_mw: float
    circuit_power_mw: float

    @property
    def system_power_mw(self) -> float:
        """What the link draws in all."""
        return self.transmit_power_mw + self.circuit_power_mw


def cost(instance: Instance, schedule: Schedule) -> Cost:
    """What a valid schedule draws. A scheduled channel counts towards the span even if dark."""
    channels, power_mw, starts = to_arrays(schedule)
    emitted_mw, span_mhz = totals(
        channels, power_mw, starts, instance.index, instance.center_mhz, instance.channel_width_mhz
    )
    return Cost(*priced(instance.radio, emitted_mw, span_mhz, starts.size - 1))


def priced(
    radio: Radio, emitted_mw: Amount, span_mhz: Amount, in_use: Amount
) -> tuple[Amount, Amount]:
    """The transmit and the circuit power of one schedule's totals, or of many."""
    return radio.k_pa * emitted_mw, radio.analog_mw * in_use + radio.span_mw_per_mhz * span_mhz


def bands_mhz(instance: Instance, schedule: Schedule) -> list[tuple[float, float]]:
    """The lower and upper edge of each front end's span."""
    channels, _, starts = to_arrays(schedule)
    half_width = instance.channel_width_mhz / 2
    centers = _outer_centers(channels, starts, instance.index, instance.center_mhz)
    return [(low - half_width, high + half_width) for low, high in centers.tolist()]


@kernel
def totals(
    channels: Ints, power_mw: Floats, starts: Ints, index: Ints, center_mhz: Floats, width: float
) -> tuple[float, float]:
    """The emitted power, and the sum of the front ends' spans."""
    span_mhz = 0.0
    for outer in _outer_centers(channels, starts, index, center_mhz):
        span_mhz += outer[1] - outer[0] + width
    return sum_of(power_mw), span_mhz


@kernel
def _outer_centers(channels: Ints, starts: Ints, index: Ints, center_mhz: Floats) -> Floats:
    """A row for each front end, with its lowest and its highest centre."""
    positions = positions_of(channels, index)
    outer = np.empty((starts.size - 1, 2))
    for front_end in range(starts.size - 1):
        low = np.inf
        high = -np.inf
        for position in positions[starts[front_end] : starts[front_end + 1]]:
            low = min(low, center_mhz[position])
            high = max(high, center_mhz[position])
        outer[front_end, 0] = low
        outer[front_end, 1] = high
    return outer
