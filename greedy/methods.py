"""The heuristics by name."""

from functools import partial

from numpy.typing import ArrayLike

from greedy.mc_mr import mc_mr
from greedy.nc_ofdm import nc_ofdm, nc_ofdm_choices
from greedy.paper import papers_choices, papers_greedy
from greedy.waterfill import waterfilling_choices, waterfilling_greedy
from instances import InputError, Instance, Result
from instances.diagnostics.errors import unknown
from instances.diagnostics.progress import Listener
from instances.draws.batch import solve_all
from instances.draws.blocks import Chooser
from instances.draws.results import Draws
from instances.judging.answers import Algorithm, run, warm_up
from instances.problem.ranges import checked_seconds

_ALGORITHMS: dict[str, Algorithm] = {
    "greedy": papers_greedy,
    "greedy-waterfill": waterfilling_greedy,
    "mc-mr": mc_mr,
    "nc-ofdm": nc_ofdm,
}
_CHOOSERS: dict[str, Chooser] = {
    "greedy": papers_choices,
    "greedy-waterfill": waterfilling_choices,
    "nc-ofdm": nc_ofdm_choices,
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
    solve_one = partial(solve, method=method, time_limit=checked_seconds(time_limit))
    return solve_all(link, gain_db, _CHOOSERS.get(method), solve_one, jobs, progress)


def prepare(method: str) -> None:
    """Compile or load a method, so that no solve has to wait for that."""
    if method not in _ALGORITHMS:
        raise InputError(unknown("heuristic", str(method), METHODS))
    warm_up(_ALGORITHMS[method])
