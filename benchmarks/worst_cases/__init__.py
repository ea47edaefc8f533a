"""A search for the instance on which a method is farthest from optimal.

A family turns uniform numbers into an instance. The search treats those numbers, and the place of
each parameter within the suite's range, as genes, and evolves them. So whatever it finds is an
instance that the suite's family could have drawn.
"""

import random
from dataclasses import dataclass
from pathlib import Path

from benchmarks.methods import Method, name_of
from benchmarks.running.single_instance import solving, solving_with
from benchmarks.suites import SuiteSource, load_suite
from benchmarks.worst_cases.evaluation import Evaluator
from benchmarks.worst_cases.evolution import evolve
from benchmarks.worst_cases.shrinking import shrink
from instances import InputError, Instance, Result
from instances.diagnostics import Listener, listening
from instances.families import MAX_SEED
from instances.problem import MAX_NAME_LENGTH, checked_count

_MAX_SOLVES = 10**8


@dataclass(frozen=True)
class WorstCase:
    """The instance with the largest gap that `worst_case` found.

    Attributes:
        instance: That link, without the channels that its gap does not need.
        result: The method's result on it.
        optimum: The proved optimum on it.
        gap: The method's gap on it, as a fraction.
        gap_before_shrinking: The largest gap found within the suite's ranges, as a fraction.
        solves: How many times the method was run.
        failures: On how many of the feasible instances tried the method gave no schedule.
    """

    instance: Instance
    result: Result
    optimum: Result
    gap: float
    gap_before_shrinking: float
    solves: int
    failures: int


def worst_case(
    suite: SuiteSource,
    method: Method = "greedy",
    *,
    solves: int = 5_000,
    seed: int = 0,
    progress: Listener | bool | None = None,
) -> WorstCase:
    """Search a suite's ranges for the instance on which a method has its largest gap.

    Args:
        suite: A built-in name, the path of a TOML file, or a dict with that file's keys.
        method: A label of the suite, or any method that `solve` takes.
        solves: The most runs of the method.
        seed: Seeds the search. A random method gets it on every instance, so `solve` with this seed
            repeats the result.
        progress: True for a bar, which a notebook shows by default, or a function that gets `(done,
            total, seconds_left)` as one named tuple.

    Returns:
        The worst instance found, with the method's result and the optimum.
    """
    loaded_suite = load_suite(suite)
    budget = checked_count("solves", solves, _MAX_SOLVES)
    time_limit = loaded_suite.reference.time_limit
    seed = checked_count("seed", seed, MAX_SEED, least=0)
    if isinstance(method, str) and method in loaded_suite.methods:
        solver = solving_with(loaded_suite.methods[method], seed)
    else:
        solver = solving(method, None, time_limit, seed)

    with listening(progress) as listener, solver as solve:
        evaluator = Evaluator(solve, time_limit, budget, listener)
        worst = evolve(loaded_suite, evaluator, random.Random(seed))
        loaded_suite.tell_notes()
        if worst is None:
            raise InputError(
                f"{name_of(method)} has no gap to measure in {loaded_suite.name}: "
                f"{evaluator.last_failure}"
            )
        shrunk = shrink(worst, evaluator)

    name = f"worst case for {Path(name_of(method)).name}"[:MAX_NAME_LENGTH]
    return WorstCase(
        instance=shrunk.instance.replace(name=name),
        result=shrunk.result,
        optimum=shrunk.optimum,
        gap=shrunk.gap,
        gap_before_shrinking=worst.gap,
        solves=evaluator.spent,
        failures=evaluator.failures,
    )
