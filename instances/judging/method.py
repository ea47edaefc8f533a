"""The one shape of a built-in method: it chooses channels for a batch of draws.

A single solve is a batch of one. Checking and costing are not the method's to do.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from instances.allocation import Device, Outcome
from instances.compiling import Ints, clock
from instances.numerics import NO_FRONT_END, Choices, Problem, draw_at
from instances.problem import Instance, Lowered, Structure, require_instance, require_support

IsLate = Callable[[], bool]
"""Says whether a draw's time is up."""


class Batch(NamedTuple):
    """Draws that can all carry the demand."""

    lowered: Lowered
    limit: clock.TimeLimit

    @property
    def witness(self) -> Choices:
        """For each draw, a choice that shows it."""
        assert self.lowered.feasibility is not None
        return self.lowered.feasibility.witness


Algorithm = Callable[[Batch], Choices]


@dataclass(frozen=True, eq=False)
class Method:
    """A built-in method, with an algorithm for each kind of link that it supports."""

    name: str
    summary: str
    algorithms: Mapping[Structure, Algorithm]
    needs_feasibility: bool = False
    """Whether its answer needs the verdict or its witness, so that its time has that check."""

    def algorithm_for(self, link: Instance) -> Algorithm:
        """Raise `InputError` if there is none."""
        require_instance(link)
        require_support(self.name, self.algorithms, link)
        return self.algorithms[link.structure]


class Choice(NamedTuple):
    """What an algorithm chose for one draw."""

    owners: Ints
    timed_out: bool
    lower_bound_mw: float = math.nan


def choose_for_each(choose: Callable[[Problem, IsLate], Choice], batch: Batch) -> Choices:
    """Run an algorithm that takes one draw of the paper's problem."""
    problem = batch.lowered.problem
    return _for_each(lambda row, is_late: choose(draw_at(problem, row), is_late), batch)


def allocate_for_each(allocate: Callable[[Device, IsLate], Outcome], batch: Batch) -> Choices:
    """Run an algorithm that takes one draw as a device, and sets the powers itself."""
    power_mw = np.zeros(batch.lowered.problem.floors_mw.shape)

    def choose(row: int, is_late: IsLate) -> Choice:
        outcome = allocate(batch.lowered.devices[row], is_late)
        owners = np.full(power_mw[row].size, NO_FRONT_END)
        if outcome.best is not None:
            owners = outcome.best.owners
            power_mw[row] = outcome.best.power_mw
        return Choice(owners, outcome.timed_out, lower_bound_mw=outcome.lower_bound_mw)

    return _for_each(choose, batch)._replace(power_mw=power_mw)


def _for_each(choose: Callable[[int, IsLate], Choice], batch: Batch) -> Choices:
    owners = np.full(batch.lowered.problem.floors_mw.shape, NO_FRONT_END)
    timed_out = np.ones(len(owners), np.bool_)
    bounds_mw = np.full(len(owners), np.nan)
    for row in range(len(owners)):
        if clock.is_cancelled():
            break
        batch.limit.begin(row)
        is_late = partial(batch.limit.has_passed, row)
        owners[row], timed_out[row], bounds_mw[row] = choose(row, is_late)
    return Choices(owners, timed_out, lower_bound_mw=bounds_mw)
