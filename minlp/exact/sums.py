"""The rate and power of any run of channels at any water level, in constant time.

At level t a channel is dark, rising or full, and while it stays so its rate is linear in t and its
power linear in e^t. So three running sums describe every prefix of the band. They are kept in
blocks, and moving the level rebuilds only the blocks in which some channel changes state.

Levels are on the log scale of the water-filling; powers are in units of the lowest floor.
"""

from typing import NamedTuple

import numpy as np

from instances.compiling.kernels import Floats, inner, leaf
from instances.schedules.waterfilling import depths_and_heights

BLOCK_BITS = 5
RISING, RATE, POWER, BELOW, ABOVE = range(5)
DEPTH, HEIGHT, FLOOR, LIMIT = range(4)


class Sums(NamedTuple):
    """At level t, channels have rate `RISING·t + RATE` and power `RISING·expm1(t) + POWER`."""

    channels: Floats
    """Per channel: DEPTH, HEIGHT, FLOOR (its excess over the lowest) and LIMIT."""
    within: Floats
    """Per channel: the sums over the channels before it in its block."""
    blocks: Floats
    """Per block: its own sums, and the levels BELOW and ABOVE between which they hold."""
    before: Floats
    """Per block: the sums over the blocks before it. The last row is the whole band."""


@inner
def new_sums(floors: Floats, limits: Floats) -> Sums:
    """Sums that hold at no level yet."""
    count, lowest = floors.size, floors.min()
    depth, height = depths_and_heights(np.arange(count), floors, limits)
    channels = np.empty((count, 4))
    for m in range(count):
        channels[m, DEPTH], channels[m, HEIGHT] = depth[m], height[m]
        channels[m, FLOOR], channels[m, LIMIT] = floors[m] / lowest - 1, limits[m] / lowest
    blocks = (count >> BLOCK_BITS) + 1
    return Sums(
        channels, np.empty((count + 1, 3)), np.zeros((blocks, 5)), np.zeros((blocks + 1, 5))
    )


@leaf
def move_to(sums: Sums, level: float) -> None:
    """Make the sums hold at a level."""
    channels, within, blocks, before = sums
    if before[-1, BELOW] <= level < before[-1, ABOVE]:
        return
    below, above = -np.inf, np.inf
    for block in range(blocks.shape[0]):
        if not blocks[block, BELOW] <= level < blocks[block, ABOVE]:
            _rebuild(channels, within, blocks, block, level)
        for column in range(3):
            before[block + 1, column] = before[block, column] + blocks[block, column]
        below, above = max(below, blocks[block, BELOW]), min(above, blocks[block, ABOVE])
    before[-1, BELOW], before[-1, ABOVE] = below, above


@leaf
def _rebuild(channels: Floats, within: Floats, blocks: Floats, block: int, level: float) -> None:
    rising, rate, power, below, above = 0.0, 0.0, 0.0, -np.inf, np.inf
    for m in range(block << BLOCK_BITS, min((block + 1) << BLOCK_BITS, within.shape[0])):
        within[m, RISING], within[m, RATE], within[m, POWER] = rising, rate, power
        if m == channels.shape[0]:
            break
        bottom, top = channels[m, DEPTH], channels[m, DEPTH] + channels[m, HEIGHT]
        if level < bottom:
            above = min(above, bottom)
        elif level < top:
            rising, rate, power = rising + 1, rate - bottom, power - channels[m, FLOOR]
            below, above = max(below, bottom), min(above, top)
        else:
            rate, power = rate + channels[m, HEIGHT], power + channels[m, LIMIT]
            below = max(below, top)
    blocks[block, RISING], blocks[block, RATE], blocks[block, POWER] = rising, rate, power
    blocks[block, BELOW], blocks[block, ABOVE] = below, above


@leaf
def prefix(within: Floats, before: Floats, count: int) -> tuple[float, float, float]:
    """The three sums over the first `count` channels."""
    block = count >> BLOCK_BITS
    return (
        before[block, RISING] + within[count, RISING],
        before[block, RATE] + within[count, RATE],
        before[block, POWER] + within[count, POWER],
    )
