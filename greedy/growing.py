"""What both greedies share: they add one channel at a time, and grow the front ends' spans."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.allocation import Tuner
from instances.compiling import Floats, Ints, Packed, inlined, inner, leaf, pack
from instances.judging import Batch
from instances.numerics import Choices, Problem
from instances.problem import SPACING_TOLERANCE, Lowered, Structure

_LOWEST = 0  # the columns of `spans`
_HIGHEST = 1
_CENTER_ROUNDING = 2e-15  # relative: a few units in a float's last place
_COPIED = ("k_pa", "analog_mw", "span_mw_per_mhz", "widest_span_mhz")
_RADIO = np.dtype(
    [(key, np.float64) for key in (*_COPIED, "weight", "low_mhz", "high_mhz")]
    + [(key, np.int64) for key in ("first_block", "stop_block", "next_unlike")]
)

GrowEach = Callable[[Problem, Packed, Ints, int, int], int]
"""From a first row on, gives channels of each draw an owner, with so much effort for each. It
returns the row of the first draw whose greedy has not ended, or else the number of draws."""


class Rack(NamedTuple):
    """A link's radios and levels as arrays."""

    radios: NDArray[Any]
    """A `weight` is a `k_pa` over the least."""
    blocks_mhz: Floats
    """A row of two edges for each block of each radio, whose narrowest come first."""
    snrs: Floats
    rates: Floats
    rate_per_nat: float
    is_papers: bool


def run_greedy(batch: Batch, grow_each: GrowEach, owners: Ints, effort: int) -> Choices:
    """A greedy's choice for each draw, with so much effort between looks at the clock."""
    draws = len(owners)
    rack = pack(_rack_of(batch.lowered))
    timed_out = np.zeros(draws, np.bool_)
    row = 0
    while (row := grow_each(batch.lowered.problem, rack, owners, row, effort)) < draws:
        if batch.limit.has_passed(row):
            timed_out[row] = True
            row += 1
    # Lines 23-25 water-fill these, and keep them all. With levels, one that gets none is dropped.
    return Choices(owners, timed_out=timed_out, keep_dark=batch.lowered.curve.snrs.size == 0)


def _rack_of(lowered: Lowered) -> Rack:
    is_papers = lowered.structure is Structure.PAPERS
    radios, blocks_mhz = _tables_of(lowered.tuners, lowered.problem.front_ends if is_papers else 1)
    return Rack(
        radios=radios,
        blocks_mhz=blocks_mhz,
        snrs=lowered.curve.snrs,
        rates=lowered.curve.rates,
        rate_per_nat=lowered.curve.rate_per_bit / math.log(2),
        is_papers=is_papers,
    )


@lru_cache(maxsize=64)
def _tables_of(tuners: tuple[Tuner, ...], copies: int) -> tuple[NDArray[Any], Floats]:
    least_k_pa = min(tuner.k_pa for tuner in tuners)
    rows = []
    blocks: list[tuple[float, float]] = []
    for place, tuner in enumerate(tuners, 1):
        first_block = len(blocks)
        blocks += sorted(tuner.blocks_mhz or (), key=lambda block: block[1] - block[0])
        numbers = *(getattr(tuner, key) for key in _COPIED), tuner.k_pa / least_k_pa
        rows += [(*numbers, *tuner.band_mhz, first_block, len(blocks), place * copies)] * copies
    return np.array(rows, _RADIO), np.array(blocks, np.float64).reshape(-1, 2)


@inner
def state_of(draw: Problem, rack: Rack, owner: Ints) -> tuple[Floats, Ints, int]:
    """Each front end's lowest and highest centre, and the chosen channels with their count."""
    spans = np.empty((rack.radios.size, 2))
    for front_end in range(len(spans)):
        spans[front_end, _LOWEST] = np.inf
        spans[front_end, _HIGHEST] = -np.inf
    chosen = np.empty(owner.size, np.int64)
    count = 0
    for channel in range(owner.size):
        if owner[channel] >= 0:
            widen(spans, owner[channel], draw.center_mhz[channel])
            chosen[count] = channel
            count += 1
    return spans, chosen, count


@leaf
def widen(spans: Floats, front_end: int, center: float) -> bool:
    """Give a front end a channel, and say whether its span has changed."""
    is_inside = spans[front_end, _LOWEST] <= center <= spans[front_end, _HIGHEST]
    spans[front_end, _LOWEST] = min(spans[front_end, _LOWEST], center)
    spans[front_end, _HIGHEST] = max(spans[front_end, _HIGHEST], center)
    return not is_inside


@leaf
def tie_mw(draw: Problem, analog_mw: float, span_mw_per_mhz: float) -> float:
    """A radio's circuit powers this close are equal but for the rounding of the centres."""
    farthest_mhz = float(max(abs(draw.center_mhz[0]), abs(draw.center_mhz[-1])))
    return _CENTER_ROUNDING * (analog_mw + span_mw_per_mhz * farthest_mhz)


@inlined
def extension_mw(
    draw: Problem, rack: Rack, spans: Floats, channel: int, mw_per_floor: float, tie: float
) -> tuple[int, float]:
    """The first front end that takes a channel most cheaply, and the circuit power that it adds.

    That power is infinite if none can take it. The best amplifier draws `mw_per_floor` times the
    channel's floor, which may swamp the circuits. So front ends are compared by their difference.
    """
    center = draw.center_mhz[channel]
    radios = rack.radios
    best = 0
    best_weight = 1.0
    least_mw = np.inf
    front_end = 0
    while front_end < radios.size:
        radio = radios[front_end]
        low = spans[front_end, _LOWEST]
        high = spans[front_end, _HIGHEST]
        is_off = low > high
        added_mhz = draw.width_mhz if is_off else max(low - center, center - high, 0.0)
        span_mhz = added_mhz if is_off else high - low + added_mhz + draw.width_mhz
        if radio["first_block"] < radio["stop_block"]:
            span_mhz = _block_mhz(
                draw.width_mhz, rack.blocks_mhz, radio, min(low, center), max(high, center)
            )
            added_mhz = span_mhz - (
                0.0 if is_off else _block_mhz(draw.width_mhz, rack.blocks_mhz, radio, low, high)
            )
        added_mw = radio["analog_mw"] * is_off + radio["span_mw_per_mhz"] * added_mhz
        dearer_mw = mw_per_floor * ((radio["weight"] - best_weight) * draw.floors_mw[channel])
        if (
            added_mw + dearer_mw < least_mw - tie
            and span_mhz <= radio["widest_span_mhz"]
            and (rack.is_papers or _has_room(draw, radio, spans, front_end, center))
        ):
            best = front_end
            best_weight = radio["weight"]
            least_mw = added_mw
        front_end = radio["next_unlike"] if is_off else front_end + 1  # twins go on in order
    return best, least_mw


@leaf
def _block_mhz(width_mhz: float, blocks_mhz: Floats, radio: Any, low: float, high: float) -> float:
    """The width of a radio's narrowest block that holds two centres; infinite if none does."""
    for block in range(radio["first_block"], radio["stop_block"]):
        low_mhz = blocks_mhz[block, 0]
        high_mhz = blocks_mhz[block, 1]
        if _holds(width_mhz, low_mhz, high_mhz, low, high):
            return float(high_mhz - low_mhz)
    return math.inf


@leaf
def _holds(width_mhz: float, low_mhz: float, high_mhz: float, low: float, high: float) -> bool:
    """Whether the channels with two centres lie between two edges."""
    inset_mhz = width_mhz * (0.5 - SPACING_TOLERANCE)
    return low_mhz + inset_mhz <= low and high <= high_mhz - inset_mhz


@leaf
def _has_room(draw: Problem, radio: Any, spans: Floats, front_end: int, center: float) -> bool:
    """Whether a front end may be on, and can take a centre in its band without any overlap."""
    low = min(spans[front_end, _LOWEST], center)
    high = max(spans[front_end, _HIGHEST], center)
    others = 0
    for other in range(len(spans)):
        if other != front_end and spans[other, _LOWEST] <= spans[other, _HIGHEST]:
            others += 1
            if low <= spans[other, _HIGHEST] and spans[other, _LOWEST] <= high:
                return False
    return others < draw.front_ends and _holds(
        draw.width_mhz, radio["low_mhz"], radio["high_mhz"], low, high
    )
