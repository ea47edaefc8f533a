"""A search for the instance on which a method is farthest from optimal.

A family turns uniform numbers into an instance. The search treats those numbers, and the place of
each parameter within the suite's range, as genes, and evolves them. So whatever it finds is an
instance that the suite's family could have drawn.
"""

import itertools
import math
import os
import random
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import minlp
from benchmarks.methods import make_setup
from benchmarks.progress import Listener, Progress
from benchmarks.running.single_instance import solving
from benchmarks.suites import Suite, load_suite
from benchmarks.suites.grid import Grid
from instances import InputError, Instance, Result, Status
from instances.families import generate_from
from instances.problem.ranges import checked_count

_SAMPLED, _SEARCHED = 0.15, 0.9  # shares of the budget after which evolving and shrinking begin
_POPULATION = 8
_GAP_KEPT = 0.99  # of the largest gap, while shrinking
_WHOLE = ("channels", "front_ends")
_ALMOST_ONE = 1 - 1e-9


@dataclass(frozen=True)
class WorstCase:
    """The worst instance found, shrunk, with the method's result and the optimum on it."""

    instance: Instance
    result: Result
    optimum: Result
    gap: float
    gap_before_shrinking: float
    """The largest gap found within the suite's ranges, which shrinking may leave."""
    solves: int
    failures: int
    """On how many of the feasible instances tried the method gave no schedule at all."""


class _Trial(NamedTuple):
    gap: float
    instance: Instance
    result: Result
    optimum: Result


class _Genome(NamedTuple):
    grid: Grid
    genes: dict[str | int, float]
    """By parameter, or by the place of a draw. Filled at random as they are first needed."""


def worst_case(
    suite: str | os.PathLike[str],
    method: str = "greedy",
    *,
    solves: int = 5_000,
    seed: int = 0,
    progress: Listener | None = None,
) -> WorstCase:
    """Search a suite's ranges for a method's largest gap, with at most `solves` runs of it.

    The method is a label of the suite, or any that `solve` takes.
    """
    study, budget = load_suite(suite), checked_count("solves", solves, 10**8)
    time_limit = next(iter(study.methods.values())).time_limit
    setup = study.methods.get(method) or make_setup(method, time_limit=time_limit)
    with solving(setup) as solve:
        judge = _Judge(solve, time_limit, budget, progress or (lambda _: None))
        worst = _evolve(study, judge, random.Random(seed))
        if worst is None:
            raise InputError(f"{method} has no gap to measure in {suite}: {judge.last_trouble}")
        gap, instance, result, optimum = _shrunk(worst, judge)
    named = instance.replace(name=f"worst case for {Path(method).name}"[:200])
    return WorstCase(named, result, optimum, gap, worst.gap, judge.spent, judge.failures)


class _Judge:
    """Measures gaps against proved optima, and counts the solves."""

    def __init__(
        self,
        solve: Callable[[Instance], Result],
        time_limit: float | None,
        budget: int,
        progress: Listener,
    ) -> None:
        self._solve, self._time_limit, self._progress = solve, time_limit, progress
        self.budget, self.spent, self.failures = budget, 0, 0
        self._started = time.perf_counter()
        self.last_trouble = "no instance tried was feasible and proved"

    def __call__(self, instance: Instance | None) -> _Trial | None:
        self.spent += 1
        pace = (time.perf_counter() - self._started) / self.spent
        self._progress(Progress(self.spent, self.budget, pace * (self.budget - self.spent)))
        optimum = instance and minlp.solve(instance, time_limit=self._time_limit)
        if not instance or not optimum or optimum.status is not Status.OPTIMAL:
            return None
        result = self._solve(instance)
        if not result.system_power_mw or not optimum.system_power_mw:
            self.failures, self.last_trouble = self.failures + 1, result.message
            return None
        gap = max(result.system_power_mw / optimum.system_power_mw - 1, 0.0)
        return _Trial(gap, instance, result, optimum)


def _evolve(suite: Suite, judge: _Judge, rng: random.Random) -> _Trial | None:
    """Sample, then let a few of the worst each climb by mutation, dropping the laggards in turn."""
    climbers: list[tuple[_Trial, _Genome]] = []
    while (share := judge.spent / judge.budget) < _SEARCHED:
        place = len(climbers)
        if share < _SAMPLED or not climbers:
            genome = _Genome(suite.blocks[int(rng.random() * len(suite.blocks))].grid, {})
        else:
            place = int(rng.random() * len(climbers))
            genome = _mutated(climbers[place][1], rng)
        trial = judge(_expressed(genome, rng))
        if trial and (place == len(climbers) or trial.gap >= climbers[place][0].gap):
            climbers[place : place + 1] = [(trial, genome)]
        survivors = math.ceil(_POPULATION * (1 - share / _SEARCHED) ** 2)
        climbers = sorted(climbers, key=lambda each: -each[0].gap)[:survivors]
    return climbers[0][0] if climbers else None


def _mutated(genome: _Genome, rng: random.Random) -> _Genome:
    genes, keys = dict(genome.genes), list(genome.genes)
    for _ in range(1 + int(rng.random() ** 2 * max(4, len(keys) / 8))):
        key, kind, draw = keys[int(rng.random() * len(keys))], rng.random(), rng.random()
        nudged = genes[key] + (draw - 0.5) * rng.random() ** 2
        value = round(draw) if kind < 0.35 else draw if kind < 0.6 else nudged
        genes[key] = min(max(value, 1e-9), _ALMOST_ONE)
    return _Genome(genome.grid, genes)


def _expressed(genome: _Genome, rng: random.Random) -> Instance | None:
    """The instance that a genome stands for; None if its parameters do not go together."""
    grid, places = genome.grid, itertools.count()

    def gene(key: str | int) -> float:
        return genome.genes.setdefault(key, rng.random())

    point = {key: values[0] for key, values in grid.parameters.items()}
    point |= {key: _within(key, grid.parameters[key], gene(key)) for key in grid.axes}
    try:
        if grid.family:
            return generate_from(grid.family, lambda _: lambda: gene(next(places)), point)
        return grid.instance(grid.sources[int(gene("source") * len(grid.sources))], point, seed=0)
    except InputError:
        return None


def _within(key: str, values: list[Any], gene: float) -> Any:
    """Any value between a parameter's least and greatest, or one of them if they have no order."""
    if any(isinstance(value, str) or value == math.inf for value in values):
        return values[int(gene * len(values))]
    low, high = min(values), max(values)
    if key in _WHOLE:
        return low + int(gene * (high - low + 1))
    return min(max(float(f"{low + gene * (high - low):.5g}"), low), high)


def _shrunk(worst: _Trial, judge: _Judge) -> _Trial:
    """Drop runs of channels, ever shorter, for as long as nearly all of the gap stays."""
    largest, run = worst.gap, max(1, worst.instance.index.size // 2)
    while True:
        before, start = worst.instance.index.size, 0
        while start < worst.instance.index.size > run and judge.spent < judge.budget:
            trial = judge(_without(worst.instance, slice(start, start + run)))
            if trial and trial.gap >= _GAP_KEPT * largest:
                worst, largest = trial, max(largest, trial.gap)
            else:
                start += run
        if run == 1 and worst.instance.index.size == before:
            return worst
        run = max(1, run // 2)


def _without(instance: Instance, dropped: slice) -> Instance | None:
    columns = ("index", "center_mhz", "gain_db", "max_power_mw")
    kept: Mapping[str, Any] = {key: np.delete(getattr(instance, key), dropped) for key in columns}
    try:
        return instance.replace(**kept)
    except InputError:
        return None
