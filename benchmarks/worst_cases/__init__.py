"""A search for the instance on which a method is farthest from optimal.

A family turns uniform numbers into an instance. The search treats those numbers, and the place of
each parameter within the suite's range, as genes, and evolves them. So whatever it finds is an
instance that the suite's family could have drawn.
"""

import random
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path

from benchmarks.methods import Method, name_of
from benchmarks.running.single_instance import solving, solving_with
from benchmarks.suites import SuiteSource, load_suite
from benchmarks.worst_cases.evaluation import Evaluator
from benchmarks.worst_cases.evolution import evolve
from benchmarks.worst_cases.shrinking import shrink
from instances import InputError, Instance, Result
from instances.diagnostics import Listener, listening, shown
from instances.families import MAX_SEED
from instances.problem import checked_count

_MAX_SOLVES = 10**8
_MAX_NAME_LENGTH = 200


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


def worst_case(
    suite: SuiteSource,
    method: Method = "greedy",
    *,
    solves: int = 5_000,
    seed: int = 0,
    progress: Listener | bool | None = None,
) -> WorstCase:
    """Search a suite's ranges for a method's largest gap, with at most `solves` runs of it.

    The method is a label of the suite, or any that `solve` takes. A random one gets `seed` on
    every instance, so `solve` with that seed repeats the result.
    """
    loaded_suite = load_suite(suite)
    budget = checked_count("solves", solves, _MAX_SOLVES)
    time_limit = loaded_suite.reference.time_limit
    rng, method_seed = _randomness(seed)
    if isinstance(method, str) and method in loaded_suite.methods:
        solver = solving_with(loaded_suite.methods[method], method_seed)
    else:
        solver = solving(method, None, time_limit, method_seed)

    with listening(progress) as listener, solver as solve:
        evaluator = Evaluator(solve, time_limit, budget, listener)
        worst = evolve(loaded_suite, evaluator, rng)
        loaded_suite.tell_notes()
        if worst is None:
            raise InputError(
                f"{name_of(method)} has no gap to measure in {loaded_suite.name}: "
                f"{evaluator.last_failure}"
            )
        shrunk = shrink(worst, evaluator)

    name = f"worst case for {Path(name_of(method)).name}"[:_MAX_NAME_LENGTH]
    return WorstCase(
        instance=shrunk.instance.replace(name=name),
        result=shrunk.result,
        optimum=shrunk.optimum,
        gap=shrunk.gap,
        gap_before_shrinking=worst.gap,
        solves=evaluator.spent,
        failures=evaluator.failures,
    )


def _randomness(seed: object) -> tuple[random.Random, int | None]:
    """The search's generator, and the seed of a random method."""
    if isinstance(seed, Integral):  # `random` refuses NumPy's
        return random.Random(int(seed)), abs(int(seed)) % (MAX_SEED + 1)
    if seed is None or isinstance(seed, float | str | bytes):
        return random.Random(seed), None
    raise InputError(f"seed must be a whole number, not {shown(seed)}")
