"""Solves without a store: one method on one instance, or several side by side."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

from benchmarks.methods import Setup, make_setup, solve_built_in
from benchmarks.methods.user_code import UserCodeError
from instances import InputError, Instance, Result, Status
from instances.judging.answers import warm_up
from instances.judging.refutation import cross_examined

DEFAULT_METHODS = ("exact", "greedy", "greedy-waterfill", "mc-mr", "nc-ofdm")


def solve(
    instance: Instance,
    method: str = "exact",
    *,
    time_limit: float | None = None,
    options: Mapping[str, Any] | None = None,
) -> Result:
    """Run any method: a built-in one, `file.py:function` or `module:function`."""
    with solving(make_setup(method, options, time_limit)) as solve_one:
        return solve_one(instance)


def compare(
    instance: Instance,
    methods: Iterable[str] = DEFAULT_METHODS,
    *,
    time_limit: float | None = None,
    options: Mapping[str, Mapping[str, Any]] | None = None,
) -> list[Result]:
    """Run several methods, and hold each one's claims against the others' schedules.

    `options` are by method. A method that cannot run, such as a missing solver, gives an `error`.
    """
    names = [methods] if isinstance(methods, str) else list(dict.fromkeys(methods))
    if options is None:
        options = {}
    if stray := sorted(options.keys() - names):
        raise InputError(f"there are options for {stray[0]}, which is not among the methods")
    results = []
    for setup in [make_setup(name, options.get(name), time_limit) for name in names]:
        try:
            with solving(setup) as solve_one:
                results.append(solve_one(instance))
        except UserCodeError:
            raise
        except InputError as error:
            results.append(Result(method=setup.method, status=Status.ERROR, message=str(error)))
    return cross_examined(results)


@contextmanager
def solving(setup: Setup) -> Iterator[Callable[[Instance], Result]]:
    """A function that solves with a setup: a built-in method here, a user's in a worker."""
    if setup.code is None:
        yield partial(solve_built_in, setup)
        return
    # Imported here, so that solving with a built-in method starts without them.
    from benchmarks.running.messages import Batch
    from benchmarks.running.resources import default_memory_mb, memory_bytes
    from benchmarks.running.worker import Worker
    from benchmarks.store.ledger import Row, Task
    from benchmarks.store.packing import packed_instance, restored

    def solve_apart(instance: Instance) -> Result:
        task = Task(0, 0, 0, instance.name, packed_instance(instance))
        row, _ = worker.solve(Batch([task], {0: setup}), memory_mb)
        assert isinstance(row, Row)
        return restored(row.record, setup.method, setup.options)

    memory_mb = default_memory_mb(memory_bytes(), jobs=1)
    warm_up()
    with closing(Worker()) as worker:
        yield solve_apart
