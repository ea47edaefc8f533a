"""The heuristics by name."""

from functools import partial

from numpy.typing import ArrayLike

from greedy import radios
from greedy.best_window import best_window
from greedy.lagrangian import lagrangian
from greedy.local_search import local_search
from greedy.mc_mr import mc_mr
from greedy.nc_ofdm import nc_ofdm
from greedy.paper import papers_greedy
from greedy.waterfill import waterfilling_greedy
from instances import InputError, Instance, Result
from instances.diagnostics import Listener, unknown
from instances.draws import Draws, by_algorithm, checked_gains, one_by_one, solve_all
from instances.judging import Algorithm, DeviceAlgorithm, run, run_on_device, warm_up
from instances.problem import checked_seconds, require_instance, require_like_front_ends

_ALGORITHMS: dict[str, Algorithm] = {
    "greedy": papers_greedy,
    "greedy-waterfill": waterfilling_greedy,
    "mc-mr": mc_mr,
    "nc-ofdm": nc_ofdm,
    "best-window": best_window,
    "lagrangian": lagrangian,
    "local-search": local_search,
}
_ON_DEVICES: dict[str, DeviceAlgorithm] = {
    "greedy": radios.papers_greedy,
    "best-window": radios.best_window,
    "lagrangian": radios.lagrangian,
    "local-search": radios.local_search,
}

METHODS = tuple(_ALGORITHMS)
ONLY_FOR_LIKE_FRONT_ENDS = tuple(method for method in METHODS if method not in _ON_DEVICES)


def solve(instance: Instance, method: str = "greedy", *, time_limit: float | None = None) -> Result:
    """Run a heuristic on a link.

    Args:
        instance: The link.
        method: One of `METHODS`; by default the paper's greedy.
        time_limit: The most seconds for the solve; by default there is no limit.

    Returns:
        The checked result. A heuristic proves nothing, so its status is `feasible` at best.

    Raises:
        InputError: If the link has `radios` or `mcs`, and the method is `greedy-waterfill`, `mc-mr`
            or `nc-ofdm`.

    Example:
        >>> round(greedy.solve(instances.load("cambridge", demand_mbps=25)).system_power_mw)
        558
    """
    _prepare_for(instance, method)
    if instance.is_extended:
        return run_on_device(method, _ON_DEVICES[method], instance, time_limit)
    return run(method, _ALGORITHMS[method], instance, time_limit)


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
    _prepare_for(link, method)
    seconds = checked_seconds(time_limit)
    if link.is_extended:
        solve_part = partial(one_by_one, partial(solve, method=method, time_limit=seconds))
    else:
        solve_part = partial(by_algorithm, _ALGORITHMS[method], seconds)
    return solve_all(checked_gains(link, gain_db, index), solve_part, jobs, progress)


def _prepare_for(link: Instance, method: str) -> None:
    prepare(method)
    require_instance(link)
    if method in ONLY_FOR_LIKE_FRONT_ENDS:
        require_like_front_ends(link, method)


def prepare(method: str) -> None:
    """Compile or load a method, so that no solve has to wait for that."""
    if method not in _ALGORITHMS:
        raise InputError(unknown("heuristic", str(method), METHODS))
    warm_up(_ALGORITHMS[method])
