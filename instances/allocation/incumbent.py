"""A schedule as the methods hold it, and the best one that a search has met."""

import math
from typing import NamedTuple

import numpy as np

from instances.allocation.device import Cover, Device
from instances.compiling import Floats, Ints
from instances.numerics import GAP, NO_FRONT_END


class Allocation(NamedTuple):
    """A cover, with powers that carry the demand within every limit."""

    cover: Cover
    power_mw: Floats
    """For each of the link's channels."""
    rate: float
    cost_mw: float

    @property
    def owners(self) -> Ints:
        """The radio of each channel that has some power."""
        owners = np.full(self.power_mw.size, NO_FRONT_END)
        for block in self.cover:
            owners[block.first : block.stop] = block.radio
        return np.where(self.power_mw > 0, owners, NO_FRONT_END)


class Outcome(NamedTuple):
    """What a method found, and what it proved."""

    best: Allocation | None
    timed_out: bool = False
    lower_bound_mw: float = math.nan


class Incumbent:
    """The best allocation below a ceiling. Only what lies below `cutoff_mw` is worth a search."""

    def __init__(self, device: Device, ceiling_mw: float, gap: float = GAP) -> None:
        self.best: Allocation | None = None
        self.cutoff_mw = ceiling_mw
        self._value_mw = ceiling_mw
        self._surplus_mw_per_rate = device.surplus_mw_per_rate
        self._gap = gap

    def offer(self, allocation: Allocation | None) -> bool:
        """Keep an allocation if it is the best so far, and say whether it is."""
        if allocation is None:
            return False
        value_mw = allocation.cost_mw - self._surplus_mw_per_rate * allocation.rate
        if value_mw >= self._value_mw:
            return False
        self.best = allocation
        self._value_mw = value_mw
        self.cutoff_mw = value_mw - self._gap * allocation.cost_mw
        if self._gap == math.inf:  # any schedule will do
            self.cutoff_mw = -math.inf
        return True
