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
    fits_span,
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
    basin = _basin_of(draw, owners, 0)
    return _summarise(draw, basin, _spend(draw, basin, budget_mw, power_mw), power_mw)


@kernel
def spend_efficiently(
    packed_problem: Packed, owners: Ints, level_mw: float, power_mw: Floats
) -> tuple[float, float, float]:
    """Water-fill for the most rate per mW, at the demand or above.

    At that point the water level is the cost per nat, which `level_mw` is a guess of.
    """
    draw = draw_at(unpack(Problem, packed_problem), 0)
    fill(power_mw, 0.0)
    basin = _basin_of(draw, owners, 0)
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


@kernel
def opening_window(packed_problem: Packed, budget_mw: float) -> Ints:
    """A first choice for a budget: one front end, on ever more channels around the strongest."""
    draw = draw_at(unpack(Problem, packed_problem), 0)
    count = draw.floors_mw.size
    strongest = 0
    for channel in range(count):
        if draw.floors_mw[channel] < draw.floors_mw[strongest]:
            strongest = channel
    power_mw = np.empty(count)
    owners = np.empty(count, np.int64)
    fill(owners, 0)
    best_first = strongest
    best_size = 1
    most_nats = 0.0
    size = 1
    while best_size < count:
        first = min(max(strongest - size // 2, 0), count - size)
        if not fits_span(draw, draw.center_mhz[first], draw.center_mhz[first + size - 1]):
            break
        nats = _spend(draw, _basin_of(draw, owners[:size], first), budget_mw, power_mw)
        if nats <= most_nats:
            break
        best_first = first
        best_size = size
        most_nats = nats
        size = min(2 * size, count)
    fill(owners[:best_first], NO_FRONT_END)
    fill(owners[best_first + best_size :], NO_FRONT_END)
    return owners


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
def _spend(draw: Problem, basin: _Basin, budget_mw: float, power_mw: Floats) -> float:
    """Fill a basin with a budget, and return its rate."""
    left_mw = max(budget_mw * (1 - _ROUNDING) - basin.circuit_mw, 0.0) / draw.k_pa
    return _pour_power(basin, min(left_mw, draw.most_emitted_mw / (1 + LIMIT_SLACK)), power_mw)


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
def _basin_of(draw: Problem, owners: Ints, offset: int) -> _Basin:
    """The channels from an offset on that have a front end, each of which has an interval."""
    positions = np.empty(owners.size, np.int64)
    count = 0
    lowest_mw = np.inf
    circuit_mw = 0.0
    first = 0
    for channel, owner in enumerate(owners):
        if owner == NO_FRONT_END:
            continue
        positions[count] = offset + channel
        count += 1
        lowest_mw = min(lowest_mw, draw.floors_mw[offset + channel])
        if channel == 0 or owners[channel - 1] != owner:
            first = offset + channel
        if channel == owners.size - 1 or owners[channel + 1] != owner:
            span_mhz = draw.center_mhz[offset + channel] - draw.center_mhz[first] + draw.width_mhz
            circuit_mw += draw.analog_mw + draw.span_mw_per_mhz * span_mhz
    floors_mw = np.empty(count)
    depths_mw = np.empty(count)
    limits_mw = np.empty(count)
    for entry in range(count):
        floors_mw[entry] = draw.floors_mw[positions[entry]]
        depths_mw[entry] = floors_mw[entry] - lowest_mw
        limits_mw[entry] = draw.limits_mw[positions[entry]]
    return _Basin(
        positions=positions[:count],
        floors_mw=floors_mw,
        depths_mw=depths_mw,
        limits_mw=limits_mw,
        lowest_floor_mw=lowest_mw,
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
