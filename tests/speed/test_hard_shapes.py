"""Instances whose power limits bind."""

import pytest

from tests.reference.hard_cases import SHAPES
from tests.speed.peers import each_tight_method, proof_seconds, prove
from tests.speed.targets import HARD_SEED
from tests.support import hard


@pytest.mark.parametrize("shape", SHAPES)
def test_exact(shape, timed, figures):
    figures[shape] = timed(prove, [hard(shape, seed) for seed in range(110)], repeats=2)


@pytest.mark.parametrize("shape", SHAPES)
@each_tight_method
def test_general_solver(method, shape, benchmark, figures):
    figures[method, shape] = benchmark.pedantic(proof_seconds, [method, hard(shape, HARD_SEED), 10])
