"""An instance as genes between 0 and 1: how they are decoded, and how they mutate.

The number and order of the calls to `rng.random` decide which case a seed finds.
"""

import itertools
import math
import random
from collections.abc import Callable
from typing import Any, NamedTuple

from benchmarks.suites.grid import Grid
from instances import InputError, Instance
from instances.families import generate_from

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


def random_index(count: int, rng: random.Random) -> int:
    """An index below `count`, from exactly one uniform number."""
    return int(rng.random() * count)


def mutated(genome: Genome, rng: random.Random) -> Genome:
    """A copy with some genes changed, more often few than many."""
    genes = dict(genome.genes)
    keys = list(genes)
    max_changes = max(_MAX_CHANGES_IF_SHORT, len(keys) / _GENES_PER_CHANGE)
    changes = 1 + int(rng.random() ** 2 * max_changes)
    for _ in range(changes):
        key = keys[random_index(len(keys), rng)]
        genes[key] = _mutated_gene(genes[key], rng)
    return Genome(genome.grid, genes)


def _mutated_gene(gene: float, rng: random.Random) -> float:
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


def decoded(genome: Genome, rng: random.Random) -> Instance | None:
    """The instance that a genome stands for; None if its parameters do not go together."""
    grid = genome.grid
    draws = itertools.count()

    def gene(key: str | int) -> float:
        fresh = rng.random()  # drawn even if the gene exists
        return genome.genes.setdefault(key, fresh)

    def uniform_stream(_name: str) -> Callable[[], float]:
        return lambda: gene(next(draws))

    point = {key: values[0] for key, values in grid.parameters.items()}
    for key in grid.axes:
        point[key] = _parameter_value(key, grid.parameters[key], gene(key))
    try:
        if grid.family:
            return generate_from(grid.family, uniform_stream, point)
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
