"""The heuristics by name."""

from functools import partial

from numpy.typing import ArrayLike

from greedy.mc_mr import mc_mr
from greedy.nc_ofdm import nc_ofdm
from greedy.paper import papers_greedy
from greedy.waterfill import waterfilling_greedy
from instances import InputError, Instance, Result
from instances.diagnostics import Listener, unknown
from instances.draws import Draws, by_algorithm, solve_all
from instances.judging import Algorithm, run, warm_up
from instances.problem import checked_seconds

_ALGORITHMS: dict[str, Algorithm] = {
    "greedy": papers_greedy,
    "greedy-waterfill": waterfilling_greedy,
    "mc-mr": mc_mr,
    "nc-ofdm": nc_ofdm,
}
METHODS = tuple(_ALGORITHMS)


def solve(instance: Instance, method: str = "greedy", *, time_limit: float | None = None) -> Result:
    """Run one of `METHODS`. A heuristic proves nothing: its status is `feasible` at best."""
    prepare(method)
    return run(method, _ALGORITHMS[method], instance, time_limit)


def solve_draws(
    link: Instance,
    gain_db: ArrayLike,
    method: str = "greedy",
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
    solve_part = partial(by_algorithm, _ALGORITHMS[method], checked_seconds(time_limit))
    return solve_all(link, gain_db, solve_part, jobs, progress)


def prepare(method: str) -> None:
    """Compile or load a method, so that no solve has to wait for that."""
    if method not in _ALGORITHMS:
        raise InputError(unknown("heuristic", str(method), METHODS))
    warm_up(_ALGORITHMS[method])
