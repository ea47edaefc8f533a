"""The general solvers, timed by their solve alone."""

import pytest

import minlp
from tests.speed.targets import TIGHT
from tests.support import needs_solver

each_tight_method = pytest.mark.parametrize(
    "method", [pytest.param(method, marks=needs_solver(method.split("-")[0])) for method in TIGHT]
)


def solver_seconds(benchmark, method, links, limit):
    """The time of each proof. A solve without one counts as the limit."""
    results = benchmark.pedantic(
        lambda: [minlp.solve(link, method, time_limit=limit) for link in links]
    )
    assert not any(result.refuted for result in results), [each.message for each in results]
    return [result.solve_seconds if result.status == "optimal" else limit for result in results]
