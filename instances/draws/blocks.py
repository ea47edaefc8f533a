"""Draws in blocks, which a compiled method takes in one call."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from instances.compiling.kernels import Floats, Ints
from instances.problem.channels import NULL_GAIN_DB
from instances.problem.instance import Instance, noise_floors_mw


class Block(NamedTuple):
    """Draws with equally many channels. Each matrix has a row for each, without its nulls."""

    rows: Ints
    """Where the draws stand in the caller's matrix."""
    columns: Ints
    """And where their channels do."""
    gain_db: Floats
    floors_mw: Floats
    limits_mw: Floats
    center_mhz: Floats


class Choices(NamedTuple):
    """What a method chose for a block, before any water-filling or checking."""

    owners: Ints
    """Each channel's front end, or -1. A draw that the method could not finish has none at all."""
    keep_dark: bool
    lower_bound_mw: Floats | None = None


Chooser = Callable[[Instance, Block], Choices | None]
"""Does for each draw what a method does before it first looks at the clock; None if it cannot."""


def blocks_of(link: Instance, gain_db: Floats, first_row: int) -> Iterator[Block]:
    """Some consecutive draws in blocks. One that has only nulls is in none."""
    is_usable = gain_db != NULL_GAIN_DB
    counts = np.count_nonzero(is_usable, axis=1)
    for count in np.unique(counts[counts > 0]):
        rows = np.flatnonzero(counts == count)
        columns = np.flatnonzero(is_usable[rows]).reshape(-1, count) % link.index.size
        gains = gain_db[rows[:, np.newaxis], columns]
        floors = noise_floors_mw(gains, link.channel_width_mhz, link.noise_dbm_per_hz)
        matrices = (gains, floors, link.max_power_mw[columns], link.center_mhz[columns])
        for matrix in matrices:  # as an instance's are, or numba would compile every kernel again
            matrix.setflags(write=False)
        yield Block(first_row + rows, columns, *matrices)
