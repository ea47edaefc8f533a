"""Ours are timed through the public `solve`, checking included; peers by their solve alone."""

import math

import numba
import numpy as np
import pytest

import greedy
import instances
import minlp
from instances import library
from tests.reference.large_cases import SHAPES
from tests.speed.peers import each_tight_method, in_turns_with_exact, solver_seconds
from tests.support import large, million_channels, needs_measured, wifi


def prove(link):
    assert minlp.solve(link).status == "optimal"


@pytest.mark.parametrize("shape", SHAPES)
def test_exact(shape, timed, figures):
    seeds = range(1, 16 if shape == "m100000" else 101)
    repeats = 20 if SHAPES[shape][0] <= 1000 else 5
    figures[shape] = timed(prove, [large(shape, seed) for seed in seeds], repeats)


def test_a_million_channels(timed, figures):
    figures["m1000000"] = timed(prove, [million_channels(seed) for seed in range(1, 6)], repeats=3)


@needs_measured
@pytest.mark.parametrize("demand", [50, 200, 600])
def test_wifi(demand, timed, figures):
    figures["wifi", demand] = timed(prove, [wifi("wifi-160mhz", demand)], repeats=500)


@numba.njit
def one_pass(floors, centers, level, analog, per_mhz, front_ends):
    """The yardstick: value each channel, and find the cost of the best intervals. No trace-back."""
    closed, opened = np.zeros(front_ends + 1), np.full(front_ends, np.inf)
    total = 0.0
    for m in range(floors.size):
        start = analog + per_mhz * (6 - centers[m]) + total
        power = max(level - floors[m], 0.0)
        total += 10.67 * (level * math.log(1 + power / floors[m]) - power)
        for j in range(front_ends):
            opened[j] = min(opened[j], closed[j] + start)
        for j in range(front_ends):
            closed[j + 1] = min(closed[j + 1], opened[j] + per_mhz * centers[m] - total)
    return closed[front_ends]


def test_one_pass(timed, figures):
    def run(link):
        assert one_pass(link.noise_floor_mw, link.center_mhz, 23.0, 327.7, 25.4, 8) < 0

    figures["pass"] = timed(run, [large("m10000", seed) for seed in range(1, 6)], repeats=500)


@pytest.mark.parametrize("shape", ["m30", "m100"])
@each_tight_method
def test_general_solver(method, shape, benchmark, figures):
    links = [large(shape, seed) for seed in range(1, 6)]
    figures["in turns", method, shape] = in_turns_with_exact(benchmark, method, links, 10)
    figures[method, shape], _ = figures["in turns", method, shape]


def test_scip_on_the_papers_formulation(benchmark, figures):
    links = [large("m30", seed) for seed in (1, 2, 3)]
    figures["in turns", "scip", "m30"] = in_turns_with_exact(benchmark, "scip", links, 10)


FOURTEEN = [
    instances.generate("tv-band", seed, channels=14, plan="us-portable") for seed in range(3)
]


def test_scip_on_fourteen_channels(benchmark, figures):
    figures["scip", 14] = solver_seconds(benchmark, "scip", FOURTEEN, 20)


def test_enumerate(timed, figures):
    def run(link):
        assert minlp.solve(link, "enumerate").status == "optimal"

    figures["enumerate", 14] = timed(run, FOURTEEN)


def test_greedy(timed, figures):
    def run(link):  # at this demand it takes every channel, which is its worst case
        front_ends = greedy.solve(link).schedule.front_ends
        assert sum(len(each.channels) for each in front_ends) == len(link.gain_db)

    sizes = [1000, 2000]
    links = [
        instances.Instance(gain_db=[-109] * size, demand_mbps=60 * size, front_ends=8)
        for size in sizes
    ]
    for size, seconds in zip(sizes, timed(run, links, repeats=100), strict=True):
        figures["greedy", size] = seconds


def test_the_greedies_on_the_library(timed, figures):
    links = [instances.load(name) for name in library.entries()]
    methods = ["greedy", "greedy-waterfill"]

    def run(method):
        assert not any(greedy.solve(link, method).status == "error" for link in links)

    for method, seconds in zip(methods, timed(run, methods, repeats=3), strict=True):
        figures["library", method] = seconds
