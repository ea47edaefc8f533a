"""The exact methods by name."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial

from numpy.typing import ArrayLike

from instances import InputError, Instance, Result
from instances.diagnostics import Listener, unknown
from instances.draws import Draws, by_algorithm, checked_gains, one_by_one, solve_all
from instances.judging import Method, challenged, run, warm_up
from instances.problem import checked_seconds
from minlp.searches import SEARCHES
from minlp.solvers import catalog, solve_generally

_EXACT = Method(
    "exact",
    "The structured solver; proves the optimum, or gives a bound at its time limit",
    {structure: search.solve for structure, search in SEARCHES.items()},
    needs_feasibility=True,
)
_ENUMERATE = Method(
    "enumerate",
    "Every assignment, as the paper proposes; small instances only",
    {structure: search.enumerate for structure, search in SEARCHES.items()},
    needs_feasibility=True,
)
BY_NAME = {method.name: method for method in (_EXACT, _ENUMERATE)}
METHODS = (*BY_NAME, *catalog.METHODS)

_AUDIT_SECONDS = 0.5


def solve(
    instance: Instance,
    method: str = "exact",
    *,
    time_limit: float | None = None,
    options: Mapping[str, object] | None = None,
) -> Result:
    """Find a link's schedule of least system power, and prove it.

    Args:
        instance: The link.
        method: One of `METHODS`; by default our own solver.
        time_limit: The most seconds for the solve; by default there is no limit.
        options: For a general solver, by its own names. `pyomo` needs `solver`, and `ampl` needs
            `executable`. Each also takes `big_a_mw`, and `formulation`: a function or
            `file.py:function` that builds the Pyomo model of a link.

    Returns:
        The checked result. At the time limit it has the best schedule and bound so far.

    Raises:
        InputError: If a general solver is missing or refuses an option, or the instance is
            too large for the method.

    Example:
        >>> best = minlp.solve(instances.load("cambridge"))
        >>> print(best.status, round(best.system_power_mw))
        optimal 1480
    """
    prepare(method)
    if method in catalog.METHODS:
        if not options:
            options = {}
        return _audited(instance, solve_generally(instance, method, time_limit, options))
    if options:
        raise InputError(f"{method} takes no options")
    return run(BY_NAME[method], instance, time_limit)


def solve_draws(
    link: Instance,
    gain_db: ArrayLike,
    method: str = "exact",
    *,
    index: ArrayLike | None = None,
    jobs: int = 1,
    time_limit: float | None = None,
    progress: Listener | bool | None = None,
) -> Draws:
    """Solve a link to optimality for each row of a matrix of gains.

    Args:
        link: The channels, demand and limits. Its own gains are not used.
        gain_db: Draws × channels, in dB. A gain of -inf or a masked one is left unused.
        method: One of `METHODS`.
        index: The channel of each column. By default it is `link.index`, and it is needed if the
            link's channels were not given by rising frequency.
        jobs: The number of threads.
        time_limit: The most seconds for each draw; by default there is no limit.
        progress: True for a bar, which a notebook shows by default, or a function that gets `(done,
            total, seconds_left)` as one named tuple.

    Returns:
        What `solve` gives for each draw, as arrays.

    Example:
        >>> link = instances.load("cambridge")
        >>> minlp.solve_draws(link, [link.gain_db, link.gain_db - 3])
        <Draws: 2 × 7 channels, 2 optimal>
    """
    prepare(method)
    seconds = checked_seconds(time_limit)
    if method in BY_NAME:
        solve_part = partial(by_algorithm, BY_NAME[method].algorithm_for(link), seconds)
    else:
        solve_part = partial(one_by_one, partial(solve, method=method, time_limit=seconds))
    return solve_all(checked_gains(link, gain_db, index), solve_part, jobs, progress)


@cache
def prepare(method: str) -> None:
    """Compile or load a method, so that no solve has to wait for that."""
    if method not in METHODS:
        raise InputError(unknown("exact method", str(method), METHODS))
    warm_up(BY_NAME.get(method, _EXACT))  # a general solver needs it for its audit


def _audited(instance: Instance, result: Result) -> Result:
    """A general solver's result, held against the schedule of `exact`, which it never saw."""
    if result.claim is None:
        return result
    witness = solve(instance, time_limit=_AUDIT_SECONDS)
    if witness.schedule is None or witness.system_power_mw is None:
        return result
    result = challenged(result, witness.system_power_mw)
    needed_mw = max(max(each.power_mw) for each in witness.schedule.front_ends)
    if result.refuted and result.big_a_mw is not None and result.big_a_mw < needed_mw:
        cause = (
            f"big_a_mw = {result.big_a_mw:.6g} is too small, since the best schedule emits "
            f"{needed_mw:.6g} mW on one channel"
        )
        return replace(result, message=f"{result.message}; {cause}")
    if result.lower_bound_mw is None:
        return result
    return replace(result, lower_bound_mw=min(result.lower_bound_mw, witness.system_power_mw))
