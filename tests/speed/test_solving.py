"""Ours are timed through the public `solve`, checking included; peers by their solve alone."""

import pytest

import greedy
import instances
from instances import library
from tests.reference.large_cases import SHAPES
from tests.speed.peers import each_tight_method, in_turns_with_exact, prove
from tests.support import large, million_channels


@pytest.mark.parametrize("shape", SHAPES)
def test_exact(shape, timed, figures):
    seeds = range(1, 16 if shape == "m100000" else 101)
    repeats = 20 if SHAPES[shape][0] <= 1000 else 5
    figures[shape] = timed(prove, [large(shape, seed) for seed in seeds], repeats)


def test_a_million_channels(timed, figures):
    figures["m1000000"] = timed(prove, [million_channels(seed) for seed in range(1, 4)], repeats=3)


@pytest.mark.parametrize("shape", ["m30", "m100"])
@each_tight_method
def test_general_solver(method, shape, benchmark, figures):
    links = [large(shape, seed) for seed in range(1, 6)]
    figures[method, shape] = in_turns_with_exact(benchmark, method, links, 10)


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


def test_two_heuristics_on_the_library(timed, figures):
    links = [instances.load(name) for name in library.entries()]
    methods = ["greedy-waterfill", "local-search"]

    def run(method):
        assert not any(greedy.solve(link, method).status == "error" for link in links)

    for method, seconds in zip(methods, timed(run, methods, repeats=1), strict=True):
        figures["library", method] = seconds
