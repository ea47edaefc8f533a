"""The heuristics by name."""

from greedy.mc_mr import mc_mr
from greedy.nc_ofdm import nc_ofdm
from greedy.paper import papers_greedy
from greedy.waterfill import waterfilling_greedy
from instances import InputError, Instance, Result
from instances.diagnostics.errors import unknown
from instances.judging.answers import Algorithm, run, warm_up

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


def prepare(method: str) -> None:
    """Compile or load a method, so that no solve has to wait for that."""
    if method not in _ALGORITHMS:
        raise InputError(unknown("heuristic", str(method), METHODS))
    warm_up(_ALGORITHMS[method])
