"""The one shape of a built-in method: it chooses channels for a batch of draws.

A single solve is a batch of one. Checking and costing are not the method's to do.
"""

import math
from collections.abc import Callable, Iterator, Mapping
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
    choices = _no_choices(batch.lowered)
    for row, is_late in _each_draw(batch.lowered, batch.limit):
        _enter(choices, row, choose(draw_at(batch.lowered.problem, row), is_late))
    return choices


def allocate_for_each(allocate: Callable[[Device, IsLate], Outcome], batch: Batch) -> Choices:
    """Run an algorithm that takes one draw as a device, and sets the powers itself."""
    choices = _no_choices(batch.lowered)
    power_mw = np.zeros(choices.owners.shape)
    for row, is_late in _each_draw(batch.lowered, batch.limit):
        outcome = allocate(batch.lowered.devices[row], is_late)
        owners = choices.owners[row]
        if outcome.best is not None:
            owners = outcome.best.owners
            power_mw[row] = outcome.best.power_mw
        _enter(
            choices, row, Choice(owners, outcome.timed_out, lower_bound_mw=outcome.lower_bound_mw)
        )
    return choices._replace(power_mw=power_mw)


def _no_choices(lowered: Lowered) -> Choices:
    shape = lowered.problem.floors_mw.shape
    return Choices(
        owners=np.full(shape, NO_FRONT_END),
        timed_out=np.ones(shape[0], np.bool_),
        lower_bound_mw=np.full(shape[0], np.nan),
    )


def _each_draw(lowered: Lowered, limit: clock.TimeLimit) -> Iterator[tuple[int, IsLate]]:
    for row in range(len(lowered.problem.floors_mw)):
        if clock.is_cancelled():
            return
        limit.begin(row)
        yield row, partial(limit.has_passed, row)


def _enter(choices: Choices, row: int, choice: Choice) -> None:
    assert choices.lower_bound_mw is not None
    choices.owners[row] = choice.owners
    choices.timed_out[row] = choice.timed_out
    choices.lower_bound_mw[row] = choice.lower_bound_mw
