"""A built-in method, a function and a saved matrix on draws of `m30`, with their tables."""

import numpy as np

import benchmarks
import minlp
from tests.support import large

LINK = large("m30")


def test_scoring(timed, figures):
    gain_db = np.random.default_rng(1).uniform(-116.5, -101.5, (100_000, 30))
    saved = np.where(gain_db > -106, 0, -1).astype(np.int16)
    methods = {"greedy": "greedy", "net": lambda link, gain_db: gain_db > -106, "saved": saved}

    def score():
        scores = benchmarks.compare_draws(LINK, gain_db, methods)
        assert list(scores.tables()["gap"]["instances"]) == [len(gain_db)] * 3

    turns = [score, lambda: minlp.solve_draws(LINK, gain_db)]
    figures["scoring"] = tuple(timed(lambda turn: turn(), turns, repeats=2))
