"""A built-in method, a function and a saved matrix on draws of `m30`, with their tables."""

import subprocess
import sys

import numpy as np

import benchmarks
import minlp
from tests.support import ROOT, large

MEASURING = """
import resource
from tests.speed.test_scoring import inputs, score
gain_db, saved = inputs({count})
scores = score(gain_db, saved)
of_draws = [scores.optimum, *(each.draws for each in scores.values())]
arrays = [gain_db, saved, *(array for draws in of_draws for array in vars(draws).values())]
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10)
print(sum(array.nbytes for array in arrays) / 2**20)
"""
LINK = large("m30")


def inputs(count):
    gain_db = np.random.default_rng(1).uniform(-116.5, -101.5, (count, 30))
    return gain_db, np.where(gain_db > -106, 0, -1).astype(np.int16)


def score(gain_db, saved):
    methods = {"greedy": "greedy", "net": lambda link, gain_db: gain_db > -106, "saved": saved}
    scores = benchmarks.compare_draws(LINK, gain_db, methods)
    assert list(scores.tables()["gap"]["instances"]) == [len(gain_db)] * 3
    return scores


def test_scoring(timed, figures):
    gain_db, saved = inputs(100_000)
    turns = [lambda: score(gain_db, saved), lambda: minlp.solve_draws(LINK, gain_db)]
    figures["scoring"] = tuple(timed(lambda turn: turn(), turns))


def test_memory_of_scoring(benchmark, figures):
    def measure(count):
        command = [sys.executable, "-c", MEASURING.format(count=count)]
        return [float(word) for word in subprocess.check_output(command, cwd=ROOT).split()]

    figures["memory", "scoring"] = benchmark.pedantic(lambda: [measure(10**5), measure(10**6)])
