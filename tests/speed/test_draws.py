"""Draws of `m30`'s gains, on the channels of the five seeds that the general solvers get."""

import numpy as np
import pytest

import minlp
from tests.support import large

LINKS = [large("m30", seed) for seed in range(1, 6)]
GAIN_DB = np.random.default_rng(1).uniform(-116.5, -101.5, (20_000, 30))


@pytest.mark.parametrize("jobs", [1, 2])
def test_solve_draws(jobs, timed, figures):
    def prove(link):
        assert (minlp.solve_draws(link, GAIN_DB, jobs=jobs).status == "optimal").all()

    figures["draws", jobs] = timed(prove, LINKS) / len(GAIN_DB)


def test_loop(timed, figures):
    def prove(link):
        for gain_db in GAIN_DB[:1_000]:
            assert minlp.solve(link.replace(gain_db=gain_db)).status == "optimal"

    figures["loop of draws"] = timed(prove, LINKS) / 1_000
