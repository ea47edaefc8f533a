"""The general solvers, timed by their solve alone."""

import timeit
from functools import partial

import pytest

import minlp
from instances.problem import lowered_of
from tests.speed.targets import TIGHT
from tests.support import needs_solver

each_tight_method = pytest.mark.parametrize(
    "method", [pytest.param(method, marks=needs_solver(method.split("-")[0])) for method in TIGHT]
)


def prove(link):
    if link.has_link_limits:
        lowered_of(link).feasibility = None  # so that settling it is timed every turn
    assert minlp.solve(link).status == "optimal"


def in_turns_with_exact(benchmark, method, links, limit):
    """The solver's times, and those of `exact`: its best of 20 turns, right after each proof."""

    def time_both(link):
        theirs = proof_seconds(method, link, limit)
        return theirs, min(timeit.repeat(partial(prove, link), number=1, repeat=20))

    pairs = benchmark.pedantic(lambda: [time_both(link) for link in links])
    return tuple(zip(*pairs, strict=True))


def proof_seconds(method, link, limit):
    result = minlp.solve(link, method, time_limit=limit)
    assert not result.refuted, result.message
    return result.solve_seconds if result.status == "optimal" else limit
