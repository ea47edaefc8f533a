"""The rate and power of any run of channels at any water level, in constant time.

At level t a channel is dark, rising or full, and while it stays so its rate is linear in t and its
power linear in e^t. So three running sums describe every prefix of the band. They are kept in
blocks, and moving the level rebuilds only the blocks in which some channel changes state.

Levels are on the log scale of the water-filling; powers are in units of the lowest floor.
"""

import math
from typing import NamedTuple

import numpy as np

from instances.compiling import Floats, Ints, leaf
from minlp.intervals.paths import channels_below, length
from minlp.intervals.state import Draw

BLOCK_BITS = 5
RISING, RATE, POWER, BELOW, ABOVE = range(5)
DEPTH, HEIGHT, FLOOR, LIMIT = range(4)
LEVEL, EXCESS = range(2)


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
    level: Floats
    """The LEVEL last moved to, and the EXCESS of its price e^t over 1."""


def new_sums(channels: int) -> Sums:
    """Room for the sums of so many channels."""
    blocks = (channels >> BLOCK_BITS) + 1
    return Sums(
        channels=np.empty((channels, 4)),
        within=np.empty((channels + 1, 3)),
        blocks=np.empty((blocks, 5)),
        before=np.zeros((blocks + 1, 5)),
        level=np.full(2, np.nan),
    )


@leaf
def reset(sums: Sums, draw: Draw, lowest: float) -> None:
    """Take in a draw's channels, and its lowest floor. The sums then hold at no level."""
    for m in range(draw.floors_mw.size):
        floor = draw.floors_mw[m]
        limit = draw.limits_mw[m]
        sums.channels[m, DEPTH] = math.log(floor / lowest)
        sums.channels[m, HEIGHT] = math.log1p(limit / floor) if limit < np.inf else np.inf
        sums.channels[m, FLOOR] = floor / lowest - 1
        sums.channels[m, LIMIT] = limit / lowest
    for block in range(len(sums.blocks)):
        sums.blocks[block, BELOW] = np.inf
    sums.before[-1, BELOW] = np.inf


@leaf
def move_to(sums: Sums, level: float) -> None:
    """Make the sums hold at a level."""
    if level != sums.level[LEVEL]:
        sums.level[LEVEL] = level
        sums.level[EXCESS] = math.expm1(level)
    blocks = sums.blocks
    before = sums.before
    if before[-1, BELOW] <= level < before[-1, ABOVE]:
        return
    below = -np.inf
    above = np.inf
    for block in range(len(blocks)):
        if not blocks[block, BELOW] <= level < blocks[block, ABOVE]:
            _rebuild(sums.channels, sums.within, blocks, block, level)
        for column in (RISING, RATE, POWER):
            before[block + 1, column] = before[block, column] + blocks[block, column]
        below = max(below, blocks[block, BELOW])
        above = min(above, blocks[block, ABOVE])
    before[-1, BELOW] = below
    before[-1, ABOVE] = above


@leaf
def _rebuild(channels: Floats, within: Floats, blocks: Floats, block: int, level: float) -> None:
    rising = 0.0
    rate = 0.0
    power = 0.0
    below = -np.inf
    above = np.inf
    for m in range(block << BLOCK_BITS, min((block + 1) << BLOCK_BITS, len(within))):
        within[m, RISING] = rising
        within[m, RATE] = rate
        within[m, POWER] = power
        if m == len(channels):
            break
        bottom = channels[m, DEPTH]
        top = bottom + channels[m, HEIGHT]
        if level < bottom:  # dark
            above = min(above, bottom)
        elif level < top:
            rising += 1
            rate -= bottom
            power -= channels[m, FLOOR]
            below = max(below, bottom)
            above = min(above, top)
        else:  # full
            rate += channels[m, HEIGHT]
            power += channels[m, LIMIT]
            below = max(below, top)
    blocks[block, RISING] = rising
    blocks[block, RATE] = rate
    blocks[block, POWER] = power
    blocks[block, BELOW] = below
    blocks[block, ABOVE] = above


@leaf
def prefix(within: Floats, before: Floats, count: int) -> tuple[float, float, float]:
    """The three sums over the first `count` channels."""
    block = count >> BLOCK_BITS
    return (
        before[block, RISING] + within[count, RISING],
        before[block, RATE] + within[count, RATE],
        before[block, POWER] + within[count, POWER],
    )


@leaf
def add_up_channels(sums: Sums, path: Ints, level: float) -> tuple[float, float]:
    """A path's rate and power at a level, free of the rounding of the whole band's sums."""
    excess = math.expm1(level)
    rate = 0.0
    power = 0.0
    for rank in range(0, length(path), 2):
        for m in range(channels_below(path[rank]), channels_below(path[rank + 1])):
            rate += min(max(level - sums.channels[m, DEPTH], 0.0), sums.channels[m, HEIGHT])
            power += min(max(excess - sums.channels[m, FLOOR], 0.0), sums.channels[m, LIMIT])
    return rate, power
