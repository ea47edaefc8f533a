"""The exact methods by name."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial

from numpy.typing import ArrayLike

from instances import InputError, Instance, Result
from instances.diagnostics import Listener, unknown
from instances.draws import Draws, by_algorithm, one_by_one, solve_all
from instances.judging import Algorithm, challenged, run, warm_up
from instances.problem import checked_seconds
from minlp.enumeration import enumerate_all
from minlp.exact import solve_exactly
from minlp.solvers import catalog, solve_generally

_ALGORITHMS: dict[str, Algorithm] = {"exact": solve_exactly, "enumerate": enumerate_all}
METHODS = (*_ALGORITHMS, *catalog.METHODS)

_AUDIT_SECONDS = 0.5


def solve(
    instance: Instance,
    method: str = "exact",
    *,
    time_limit: float | None = None,
    options: Mapping[str, object] | None = None,
) -> Result:
    """Run one of `METHODS`. `options` go to a general solver under its own names for them.

    Raises `InputError` if the solver is missing, or the instance is too large for the method.
    """
    prepare(method)
    if method in catalog.METHODS:
        if not options:
            options = {}
        return _audited(instance, solve_generally(instance, method, time_limit, options))
    if options:
        raise InputError(f"{method} takes no options")
    return run(method, _ALGORITHMS[method], instance, time_limit)


def solve_draws(
    link: Instance,
    gain_db: ArrayLike,
    method: str = "exact",
    *,
    jobs: int = 1,
    time_limit: float | None = None,
    progress: Listener | bool | None = None,
) -> Draws:
    """Solve a link for each row of gains, as `solve` would, in `jobs` threads.

    The columns are in the order of `link.index`, and a gain of -inf or a masked one is left unused.
    The time limit is for each draw. `progress` is True for a bar, or a function to call.
    """
    prepare(method)
    seconds = checked_seconds(time_limit)
    if method in _ALGORITHMS:
        solve_part = partial(by_algorithm, _ALGORITHMS[method], seconds)
    else:
        solve_part = partial(one_by_one, partial(solve, method=method, time_limit=seconds))
    return solve_all(link, gain_db, solve_part, jobs, progress)


@cache
def prepare(method: str) -> None:
    """Compile or load a method, so that no solve has to wait for that."""
    if method not in METHODS:
        raise InputError(unknown("exact method", str(method), METHODS))
    warm_up(_ALGORITHMS.get(method, solve_exactly))  # a general solver needs it for its audit


def _audited(instance: Instance, result: Result) -> Result:
    """A general solver's result, held against the schedule of `exact`, which it never saw."""
    if result.claim is None:
        return result
    witness = solve(instance, time_limit=_AUDIT_SECONDS).system_power_mw
    if witness is None:
        return result
    result = challenged(result, witness)
    if result.lower_bound_mw is None:
        return result
    return replace(result, lower_bound_mw=min(result.lower_bound_mw, witness))
