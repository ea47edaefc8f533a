"""The lead by kind of link, against the solvers of MILPs on their best models."""

import timeit

import numpy as np
import pytest

import instances
import minlp
from instances import library
from tests.minlp import test_textbook_links as textbook
from tests.modes import WIFI_CASES
from tests.radios import LARGER_CASES
from tests.speed.milp import LIMIT_SECONDS, gurobi_seconds, highs_seconds
from tests.speed.peers import proof_seconds
from tests.speed.targets import KINDS, WIFI
from tests.support import from_dict, large

DRAWS = 2_000


def links_of(kind):
    if kind in ("m30", "m100"):
        return [large(kind, seed) for seed in range(1, 6)]
    if kind == "lib2-wifi7":
        return [instances.load(name) for name in library.matching("lib2-wifi7-*")]
    cases = [case for case in WIFI_CASES + LARGER_CASES if case["optimum"] is not None]
    is_wifi = kind == WIFI
    own = [
        case
        for case in cases
        if (case in WIFI_CASES if is_wifi else f"-{kind}-" in case["instance"]["name"])
    ]
    return [from_dict(case["instance"]) for case in own]


def best_seconds(function, turns):
    return min(timeit.repeat(function, number=1, repeat=turns))


def time_all(link, kind):
    optimum_mw = minlp.solve(link).system_power_mw
    copies = [link.replace() for _ in range(20)]
    times = {"exact": best_seconds(lambda: minlp.solve(copies.pop()), len(copies))}
    if link.mcs is not None:
        times["HiGHS"] = min(highs_seconds(link, optimum_mw) for _ in range(2))
        times["SCIP"] = proof_seconds("scip-tight", link, LIMIT_SECONDS)
    if kind == WIFI:
        gains = link.gain_db + np.random.default_rng(0).normal(size=(DRAWS, link.index.size))
        times["again"] = best_seconds(lambda: minlp.solve(link), 20)
        times["draw"] = best_seconds(lambda: minlp.solve_draws(link, gains), 3) / DRAWS
    return times


@pytest.mark.parametrize("kind", KINDS)
def test_open_source(kind, benchmark, figures, here):
    times = benchmark.pedantic(lambda: [time_all(link, kind) for link in links_of(kind)])
    figures[kind, "times"] = {key: np.array([each[key] for each in times]) for key in times[0]}


@pytest.mark.parametrize("kind", KINDS)
def test_gurobi(kind, benchmark, figures, here):
    def time_each():
        return [gurobi_seconds(link, minlp.solve(link).system_power_mw) for link in links_of(kind)]

    figures[kind, "Gurobi"] = np.array(benchmark.pedantic(time_each))


def test_textbook_links(timed, figures):
    questions = [
        lambda: minlp.solve(textbook.flat_bit_loading()),
        lambda: minlp.solve(textbook.one_level_on_996_tones()),
        lambda: textbook.limited_996_tones().capacity_mbps,
        lambda: minlp.solve(textbook.six_radios_on_a_flat_band()),
    ]
    figures["textbook"] = timed(lambda ask: ask(), questions, repeats=2)
