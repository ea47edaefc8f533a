"""Users' methods as plain functions, and a run that counts its solves."""

import random
from random import choice

import numpy as np
from numpy.random import permutation

import benchmarks

DRAWS = [{"family": "cambridge", "seeds": 2}]
CAMBRIDGE = [{"builtin": "cambridge"}]


def fixed(instance, channels=(26,)):
    return [channels]


def dice(instance, rng):
    """Uses every source of random numbers, and in every way that one is imported."""
    index = instance.index.tolist()
    picks = [rng.choice(index), random.choice(index), np.random.choice(index)]
    return [{*picks, choice(index), permutation(index)[0]}]


def solves_run(suite="suite.toml", out="out", **options):
    told = []
    benchmarks.run(suite, out, progress=told.append, **{"jobs": 1} | options)
    return told[-1].done if told else 0
