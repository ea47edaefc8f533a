"""The heuristics by name."""

from functools import partial

from numpy.typing import ArrayLike

from greedy import best_window, lagrangian, local_search, mc_mr, nc_ofdm, paper, waterfill
from instances import InputError, Instance, Result
from instances.diagnostics import Listener, unknown
from instances.draws import Draws, by_algorithm, checked_gains, solve_all
from instances.judging import Method, run, warm_up
from instances.problem import checked_seconds

_MODULES = (paper, waterfill, mc_mr, nc_ofdm, best_window, lagrangian, local_search)
BY_NAME: dict[str, Method] = {module.METHOD.name: module.METHOD for module in _MODULES}
METHODS = tuple(BY_NAME)


def solve(instance: Instance, method: str = "greedy", *, time_limit: float | None = None) -> Result:
    """Run a heuristic on a link.

    Args:
        instance: The link.
        method: One of `METHODS`; by default the paper's greedy.
        time_limit: The most seconds for the solve; by default there is no limit.

    Returns:
        The checked result. A heuristic proves nothing, so its status is `feasible` at best.

    Raises:
        InputError: If the method does not support the link. `spanbench list` shows which do.

    Example:
        >>> round(greedy.solve(instances.load("cambridge", demand_mbps=25)).system_power_mw)
        558
    """
    return run(prepared(method), instance, time_limit)


def solve_draws(
    link: Instance,
    gain_db: ArrayLike,
    method: str = "greedy",
    *,
    index: ArrayLike | None = None,
    jobs: int = 1,
    time_limit: float | None = None,
    progress: Listener | bool | None = None,
) -> Draws:
    """Run a heuristic on a link for each row of a matrix of gains.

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
        >>> greedy.solve_draws(link, [link.gain_db, link.gain_db - 3])
        <Draws: 2 × 7 channels, 2 feasible>
    """
    algorithm = prepared(method).algorithm_for(link)
    solve_part = partial(by_algorithm, algorithm, checked_seconds(time_limit))
    return solve_all(checked_gains(link, gain_db, index), solve_part, jobs, progress)


def prepared(method: str) -> Method:
    """A heuristic, compiled or loaded so that no solve has to wait for that."""
    if method not in BY_NAME:
        raise InputError(unknown("heuristic", str(method), METHODS))
    warm_up(BY_NAME[method])
    return BY_NAME[method]
