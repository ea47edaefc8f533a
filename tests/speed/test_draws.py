"""Draws of `m30`'s gains on the five seeds that the general solvers get."""

import numpy as np

import minlp
from tests.support import large

LINKS = [large("m30", seed) for seed in range(1, 6)]
GAIN_DB = np.random.default_rng(1).uniform(-116.5, -101.5, (20_000, 30))
TURNS = 10  # on a shared machine, it is rare for both cores to be undisturbed at once


def test_solve_draws(timed, figures):
    def prove(case):
        link, jobs = case
        assert (minlp.solve_draws(link, GAIN_DB, jobs=jobs).status == "optimal").all()

    cases = [(link, jobs) for link in LINKS for jobs in (1, 2)]
    seconds = timed(prove, cases, TURNS) / len(GAIN_DB)
    figures["draws", 1], figures["draws", 2] = seconds.reshape(len(LINKS), 2).T


def test_loop(timed, figures):
    def prove(link):
        for gain_db in GAIN_DB[:1_000]:
            assert minlp.solve(link.replace(gain_db=gain_db)).status == "optimal"

    figures["loop of draws"] = timed(prove, LINKS) / 1_000
