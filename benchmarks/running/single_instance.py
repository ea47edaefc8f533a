"""Solves without a store: one method on one instance, or several side by side."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

from benchmarks.methods import (
    OUR_OWN,
    Method,
    Setup,
    checked_options,
    listed_methods,
    make_setup,
    name_of,
    options_of_each,
    solve_built_in,
)
from benchmarks.methods.user_call import UserMethod, check_callable
from benchmarks.notebook import Comparison
from instances import InputError, Instance, Result, Status
from instances.families import MAX_SEED
from instances.judging import cross_examined, warm_up
from instances.problem import checked_count, checked_seconds, require_instance
from minlp.user_code import UserCodeError

DEFAULT_METHODS = ("exact", "greedy", "greedy-waterfill", "mc-mr", "nc-ofdm")
_STAND_INS = ("best-window", "lagrangian", "local-search")  # for those that refuse a link

Solving = AbstractContextManager[Callable[[Instance], Result]]
"""Inside it, a function solves any instance with one method."""


def solve(
    instance: Instance,
    method: Method = "exact",
    *,
    time_limit: float | None = None,
    options: Mapping[str, Any] | None = None,
    seed: int | None = None,
) -> Result:
    """Run any method on one link, yours too.

    Args:
        instance: The link.
        method: A built-in name, a function, `file.py:function` or `module:function`. A function is
            called in this process, where a debugger can follow it.
        time_limit: The most seconds for the solve. A function cannot be killed: a generator is
            stopped at its next yield, and a late answer is marked `timed_out`.
        options: For a general solver by its own names, or for your function as keywords.
        seed: Seeds a method of yours: its `rng` parameter, and the global generators.

    Returns:
        The checked result.

    Example:
        >>> result = benchmarks.solve(instances.load("cambridge"), lambda link: [[26, 28]])
        >>> print(result.status, round(result.system_power_mw))
        feasible 1480
    """
    require_instance(instance)
    with solving(method, options, time_limit, seed) as solve_one:
        return solve_one(instance)


def compare(
    instance: Instance,
    methods: Iterable[Method] = DEFAULT_METHODS,
    *,
    time_limit: float | None = None,
    options: Mapping[Any, Mapping[str, Any]] | None = None,
    seed: int | None = None,
) -> list[Result]:
    """Run several methods on one link, and hold each one's claims against the others.

    Args:
        instance: The link.
        methods: Any that `solve` takes; by default `exact`, both greedies and the baselines. On a
            link with unlike radios or levels, three rivals take the place of those that refuse it.
        time_limit: The most seconds for each method; by default there is no limit.
        options: Each method's options, by the method or its name.
        seed: Seeds a method of yours: its `rng` parameter, and the global generators.

    Returns:
        A result for each method, in their order. One that cannot run gives an `error`.

    Example:
        >>> results = benchmarks.compare(instances.load("cambridge"), ["exact", "mc-mr"])
        >>> [round(result.system_power_mw) for result in results]
        [1480, 1655]
    """
    require_instance(instance)
    listed = listed_methods(default_methods(instance) if methods is DEFAULT_METHODS else methods)
    solvers = [
        solving(method, own_options, time_limit, seed)
        for method, own_options in zip(listed, options_of_each(listed, options), strict=True)
    ]
    results = []
    for method, solver in zip(listed, solvers, strict=True):
        try:
            with solver as solve_one:
                results.append(solve_one(instance))
        except UserCodeError:
            raise
        except InputError as error:
            results.append(Result(method=name_of(method), status=Status.ERROR, message=str(error)))
    return Comparison(cross_examined(results))


def default_methods(instance: Instance) -> tuple[str, ...]:
    """What `compare` runs on a link, unless it is told otherwise."""
    names = (*DEFAULT_METHODS, *_STAND_INS)
    supporting = [name for name in names if instance.structure in OUR_OWN[name].algorithms]
    return tuple(supporting[: len(DEFAULT_METHODS)])


def solving(
    method: Method, options: Mapping[str, Any] | None, time_limit: float | None, seed: int | None
) -> Solving:
    """Check a method now, and get it ready on entry."""
    if seed is not None:
        seed = checked_count("seed", seed, MAX_SEED, least=0)
    if not callable(method):
        return solving_with(make_setup(method, options, time_limit), seed)
    name = name_of(method)
    options = checked_options(options)
    check_callable(name, method, options)
    function = UserMethod(name, method, checked_seconds(time_limit))
    warm_up()

    def solve_here(instance: Instance) -> Result:
        return replace(function.solve(instance, options, seed), options=options)

    return nullcontext(solve_here)


def solving_with(setup: Setup, seed: int | None) -> Solving:
    """A built-in method runs here, and a user's in a worker."""
    if setup.code is None:
        return nullcontext(partial(solve_built_in, setup))
    return _in_a_worker(setup, seed)


@contextmanager
def _in_a_worker(setup: Setup, seed: int | None) -> Iterator[Callable[[Instance], Result]]:
    # Imported here, so that solving with a built-in method starts without them.
    from benchmarks.running.messages import Batch
    from benchmarks.running.resources import default_memory_mb, memory_bytes
    from benchmarks.running.worker import Worker
    from benchmarks.store.ledger import Row, Task
    from benchmarks.store.packing import packed_instance, restored

    def solve_apart(instance: Instance) -> Result:
        task = Task(
            instance=0,
            setup=0,
            repeat=0,
            name=instance.name,
            content=packed_instance(instance),
            seed=seed,
        )
        row, _ = worker.solve(Batch(tasks=[task], setups={0: setup}, lane=""), memory_mb)
        assert isinstance(row, Row)
        return restored(row.record, setup.name, setup.options)

    memory_mb = default_memory_mb(memory_bytes(), jobs=1)
    warm_up()
    with closing(Worker()) as worker:
        yield solve_apart
