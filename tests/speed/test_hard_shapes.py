"""Instances whose power limits bind, as they are and made less regular."""

import pytest

import minlp
from tests.reference.hard_cases import SHAPES
from tests.speed.peers import each_tight_method, solver_seconds
from tests.speed.targets import HARD_SAMPLE
from tests.support import hard, off_grid, unequal

VARIANTS = {"as drawn": lambda link, seed: link, "off grid": off_grid, "unequal limits": unequal}


def prove(link):
    assert minlp.solve(link, time_limit=60).status == "optimal"


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("shape", SHAPES)
def test_exact(shape, variant, timed, figures):
    links = [VARIANTS[variant](hard(shape, seed), seed) for seed in range(110)]
    figures[variant, shape] = timed(prove, links, repeats=2)


@pytest.mark.parametrize("shape", SHAPES)
@each_tight_method
def test_general_solver(method, shape, benchmark, figures):
    links = [hard(shape, seed) for seed in HARD_SAMPLE]
    figures[method, shape] = solver_seconds(benchmark, method, links, 15)
