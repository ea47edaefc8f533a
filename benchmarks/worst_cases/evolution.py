"""The evolutionary search: random sampling, then hill climbing in a shrinking population."""

import math
import random
from typing import NamedTuple

from benchmarks.suites import Suite
from benchmarks.worst_cases.evaluation import Evaluator, Trial
from benchmarks.worst_cases.genomes import Genome, decoded, mutated, random_index

# Shares of the budget. What is left after evolution is for shrinking.
_SAMPLING_ENDS = 0.15
_EVOLUTION_ENDS = 0.9
_INITIAL_POPULATION = 8


class _Individual(NamedTuple):
    trial: Trial
    genome: Genome


def evolve(suite: Suite, evaluator: Evaluator, rng: random.Random) -> Trial | None:
    """The trial with the largest gap found; None if no instance had a gap to measure."""
    population: list[_Individual] = []
    while (share_spent := evaluator.spent / evaluator.budget) < _EVOLUTION_ENDS:
        if share_spent < _SAMPLING_ENDS or not population:
            _add_sample(population, suite, evaluator, rng)
        else:
            _try_mutation(population, evaluator, rng)
        population.sort(key=lambda individual: individual.trial.gap, reverse=True)
        population = population[: _population_size(share_spent)]
    if not population:
        return None
    return population[0].trial


def _add_sample(
    population: list[_Individual], suite: Suite, evaluator: Evaluator, rng: random.Random
) -> None:
    block = suite.blocks[random_index(len(suite.blocks), rng)]
    genome = Genome(block.grid, genes={})
    trial = evaluator.evaluate(decoded(genome, rng))
    if trial is not None:
        population.append(_Individual(trial, genome))


def _try_mutation(population: list[_Individual], evaluator: Evaluator, rng: random.Random) -> None:
    """Replace a random individual by its mutant, unless that has a smaller gap."""
    position = random_index(len(population), rng)
    parent = population[position]
    genome = mutated(parent.genome, rng)
    trial = evaluator.evaluate(decoded(genome, rng))
    if trial is not None and trial.gap >= parent.trial.gap:
        population[position] = _Individual(trial, genome)


def _population_size(share_spent: float) -> int:
    """Falls to one, so that the last solves all go to the largest gap."""
    share_left = 1 - share_spent / _EVOLUTION_ENDS
    return math.ceil(_INITIAL_POPULATION * share_left**2)
