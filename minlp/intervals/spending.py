"""The best powers for given channels when the rate is free: within a budget, or per joule.

Each function takes every channel's front end, and writes every channel's power. It returns the
rate, the cost, and the water level in mW, which is 0 if every channel is dark or at its limit.
Inside, levels are heights above the lowest floor chosen, so that a small power keeps its digits.
"""

import math
from typing import NamedTuple

import numpy as np

from instances.compiling import Floats, Ints, Packed, fill, inner, kernel, leaf, sum_of, unpack
from instances.numerics import (
    LIMIT_SLACK,
    NO_FRONT_END,
    SLACK,
    Problem,
    best_powers,
    draw_at,
    level_spending,
    water_level,
)

_ROUNDING = 1e-14  # of a budget, which is left unspent so that no sum of the powers passes it
_MOST_ATTEMPTS = 6  # at a water level; each later one corrects the rounding of the last
_MOST_STEPS = 200  # of Dinkelbach's method, which without circuit power only halves the level


class _Basin(NamedTuple):
    """Some chosen channels, and the circuit power that they take."""

    positions: Ints
    floors_mw: Floats
    depths_mw: Floats
    limits_mw: Floats
    lowest_floor_mw: float
    circuit_mw: float


@kernel
def spend_budget(
    packed_problem: Packed, owners: Ints, budget_mw: float, power_mw: Floats
) -> tuple[float, float, float]:
    """Water-fill all that a budget of system power and the limits allow."""
    draw = draw_at(unpack(Problem, packed_problem), 0)
    fill(power_mw, 0.0)
    basin = _basin_of(draw, owners)
    left_mw = max(budget_mw * (1 - _ROUNDING) - basin.circuit_mw, 0.0) / draw.k_pa
    nats = _pour_power(basin, min(left_mw, draw.most_emitted_mw / (1 + LIMIT_SLACK)), power_mw)
    return _summarise(draw, basin, nats, power_mw)


@kernel
def spend_efficiently(
    packed_problem: Packed, owners: Ints, level_mw: float, power_mw: Floats
) -> tuple[float, float, float]:
    """Water-fill for the most rate per mW, at the demand or above.

    At that point the water level is the cost per nat, which `level_mw` is a guess of.
    """
    draw = draw_at(unpack(Problem, packed_problem), 0)
    fill(power_mw, 0.0)
    basin = _basin_of(draw, owners)
    most_mw = draw.most_emitted_mw / (1 + LIMIT_SLACK)
    highest_mw = _height_within(basin, most_mw)
    height_mw = min(max(level_mw - basin.lowest_floor_mw, basin.lowest_floor_mw), highest_mw)
    cost_per_nat = np.inf
    nats = 0.0
    for _ in range(_MOST_STEPS):
        nats, emitted_mw = _pour(basin, height_mw, power_mw)
        cost_mw = basin.circuit_mw + draw.k_pa * emitted_mw
        if not cost_mw / nats < cost_per_nat * (1 - _ROUNDING):
            break
        cost_per_nat = cost_mw / nats
        height_mw = min(cost_per_nat / draw.k_pa - basin.lowest_floor_mw, highest_mw)
    if height_mw == highest_mw:
        nats = _pour_power(basin, most_mw, power_mw)
    if nats < draw.demand_nats:
        nats = draw.demand_nats
        powers_mw = best_powers(draw, basin.positions)
        for entry, position in enumerate(basin.positions):
            power_mw[position] = powers_mw[entry]
    return _summarise(draw, basin, nats, power_mw)


@leaf
def _summarise(
    draw: Problem, basin: _Basin, nats: float, power_mw: Floats
) -> tuple[float, float, float]:
    emitted_mw = 0.0
    level_mw = 0.0
    for entry, position in enumerate(basin.positions):
        emitted_mw += power_mw[position]
        if 0 < power_mw[position] < basin.limits_mw[entry]:
            level_mw = basin.floors_mw[entry] + power_mw[position]
    return nats, basin.circuit_mw + draw.k_pa * emitted_mw, level_mw


@inner
def _pour_power(basin: _Basin, emitted_mw: float, power_mw: Floats) -> float:
    """Fill a basin with some emitted power, or else to its limits, and return its rate."""
    height_mw = _height_within(basin, emitted_mw)
    nats, poured_mw = _pour(basin, height_mw, power_mw)
    # A level far above the lowest floor has too few digits for a small power. So move the origin
    # to the level found, and solve again from there. The basin is of no further use.
    for _attempt in range(_MOST_ATTEMPTS):
        if height_mw == np.inf or abs(poured_mw - emitted_mw) <= SLACK * emitted_mw:
            break
        for entry in range(basin.depths_mw.size):
            basin.depths_mw[entry] -= height_mw
        height_mw = water_level(basin.depths_mw, basin.limits_mw, emitted_mw, 0.0)
        nats, poured_mw = _pour(basin, height_mw, power_mw)
    if poured_mw <= emitted_mw:
        return nats
    nats = 0.0
    for entry, position in enumerate(basin.positions):  # rounding has put them just over
        power_mw[position] *= emitted_mw / poured_mw
        nats += math.log1p(power_mw[position] / basin.floors_mw[entry])
    return nats


@inner
def _basin_of(draw: Problem, owners: Ints) -> _Basin:
    """The channels that have a front end, each of which has an interval."""
    positions = np.flatnonzero(owners != NO_FRONT_END)
    circuit_mw = 0.0
    first = 0
    for channel in positions:
        if channel == 0 or owners[channel - 1] != owners[channel]:
            first = int(channel)
        if channel == owners.size - 1 or owners[channel + 1] != owners[channel]:
            span_mhz = draw.center_mhz[channel] - draw.center_mhz[first] + draw.width_mhz
            circuit_mw += draw.analog_mw + draw.span_mw_per_mhz * span_mhz
    floors_mw = draw.floors_mw[positions]
    return _Basin(
        positions=positions,
        floors_mw=floors_mw,
        depths_mw=floors_mw - floors_mw.min(),
        limits_mw=draw.limits_mw[positions],
        lowest_floor_mw=floors_mw.min(),
        circuit_mw=circuit_mw,
    )


@inner
def _height_within(basin: _Basin, emitted_mw: float) -> float:
    """The highest water level at which a basin takes no more than some power."""
    if sum_of(basin.limits_mw) <= emitted_mw:
        return np.inf
    return level_spending(basin.depths_mw, basin.limits_mw, emitted_mw)


@leaf
def _pour(basin: _Basin, height_mw: float, power_mw: Floats) -> tuple[float, float]:
    """Fill a basin to a level, and return its rate and its power."""
    nats = 0.0
    emitted_mw = 0.0
    for entry, position in enumerate(basin.positions):
        own_mw = min(max(height_mw - basin.depths_mw[entry], 0.0), basin.limits_mw[entry])
        power_mw[position] = own_mw
        nats += math.log1p(own_mw / basin.floors_mw[entry])
        emitted_mw += own_mw
    return nats, emitted_mw
