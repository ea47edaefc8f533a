"""The evolutionary search: random sampling, then hill climbing in a shrinking population.

An instance is a genome of genes between 0 and 1. The number and order of the calls to `rng.random`
decide which case a seed finds.
"""

import itertools
import math
import random
from collections.abc import Callable
from typing import Any, NamedTuple

from benchmarks.suites import Suite
from benchmarks.suites.grid import Grid
from benchmarks.worst_cases.evaluation import Evaluator, Trial
from instances import InputError, Instance
from instances.families import generate_from

# Shares of the budget. What is left after evolution is for shrinking.
_SAMPLING_ENDS = 0.15
_EVOLUTION_ENDS = 0.9
_INITIAL_POPULATION = 8

_INTEGER_PARAMETERS = ("channels", "front_ends")
_SIGNIFICANT_DIGITS = 5
_MIN_GENE = 1e-9
_MAX_GENE = 1 - 1e-9

# A mutation changes a few genes, or more in a long genome.
_MAX_CHANGES_IF_SHORT = 4
_GENES_PER_CHANGE = 8
# A uniform number chooses the kind of each change; above both thresholds it is a small step.
_BOUNDARY_BELOW = 0.35
_RESET_BELOW = 0.6


class Genome(NamedTuple):
    """The genes that pick one instance from the ranges of a grid."""

    grid: Grid
    genes: dict[str | int, float]
    """By parameter, or by the place of a draw. Filled at random as they are first needed."""


def evolve(suite: Suite, evaluator: Evaluator, rng: random.Random) -> Trial | None:
    """The trial with the largest gap found; None if no instance had a gap to measure."""
    population: list[tuple[Trial, Genome]] = []
    while (share_spent := evaluator.spent / evaluator.budget) < _EVOLUTION_ENDS:
        if share_spent < _SAMPLING_ENDS or not population:
            position = len(population)
            genome = Genome(suite.blocks[_random_index(len(suite.blocks), rng)].grid, genes={})
            gap_to_beat = 0.0
        else:  # a mutant replaces its parent, unless it has a smaller gap
            position = _random_index(len(population), rng)
            parent, genome = population[position]
            genome = _mutate_genome(genome, rng)
            gap_to_beat = parent.gap
        trial = evaluator.evaluate(_decode_genome(genome, rng))
        if trial is not None and trial.gap >= gap_to_beat:
            population[position : position + 1] = [(trial, genome)]
        population.sort(key=lambda individual: individual[0].gap, reverse=True)
        population = population[: _population_size(share_spent)]
    return next((trial for trial, _ in population), None)


def _population_size(share_spent: float) -> int:
    """The size to keep. It falls to one, so that the last solves all go to the largest gap."""
    share_left = 1 - share_spent / _EVOLUTION_ENDS
    return math.ceil(_INITIAL_POPULATION * share_left**2)


def _random_index(count: int, rng: random.Random) -> int:
    """An index below `count`, from exactly one uniform number."""
    return int(rng.random() * count)


def _mutate_genome(genome: Genome, rng: random.Random) -> Genome:
    """A copy with some genes changed, more often few than many."""
    genes = dict(genome.genes)
    keys = list(genes)
    max_changes = max(_MAX_CHANGES_IF_SHORT, len(keys) / _GENES_PER_CHANGE)
    changes = 1 + int(rng.random() ** 2 * max_changes)
    for _ in range(changes):
        key = keys[_random_index(len(keys), rng)]
        genes[key] = _mutate_gene(genes[key], rng)
    return Genome(genome.grid, genes)


def _mutate_gene(gene: float, rng: random.Random) -> float:
    kind = rng.random()
    uniform = rng.random()
    step_size = rng.random() ** 2
    if kind < _BOUNDARY_BELOW:
        gene = round(uniform)
    elif kind < _RESET_BELOW:
        gene = uniform
    else:
        gene += (uniform - 0.5) * step_size
    return min(max(gene, _MIN_GENE), _MAX_GENE)


def _decode_genome(genome: Genome, rng: random.Random) -> Instance | None:
    """The instance that a genome stands for; None if its parameters do not go together."""
    grid = genome.grid
    draws = itertools.count()

    def gene(key: str | int) -> float:
        fresh = rng.random()  # drawn even if the gene exists
        return genome.genes.setdefault(key, fresh)

    def uniform_stream(_name: str) -> Callable[[], float]:
        return lambda: gene(next(draws))

    point = grid.first_point
    for key in grid.axes:
        point[key] = _parameter_value(key, grid.parameters[key], gene(key))
    try:
        if grid.family:
            return generate_from(grid.family, uniform_stream, grid.settings(point))
        source = grid.sources[int(gene("source") * len(grid.sources))]
        seeds = grid.seeds_of(source, point)
        place = int(gene("draw") * len(seeds)) if len(seeds) > 1 else 0
        return grid.instance(source, point, seeds[place])
    except InputError:
        return None


def _parameter_value(key: str, values: list[Any], gene: float) -> Any:
    """Any value between a parameter's least and greatest, or one of them if they have no order."""
    is_categorical = any(isinstance(value, str) or value == math.inf for value in values)
    if is_categorical:
        return values[int(gene * len(values))]
    low = min(values)
    high = max(values)
    if key in _INTEGER_PARAMETERS:
        return low + int(gene * (high - low + 1))
    interpolated = low + gene * (high - low)
    rounded = float(f"{interpolated:.{_SIGNIFICANT_DIGITS}g}")
    return min(max(rounded, low), high)
