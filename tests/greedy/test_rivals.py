"""`best-window`, `lagrangian` and `local-search`."""

import itertools
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import greedy
import minlp
from greedy.intervals import circuit_mw
from instances import generate, library, load
from instances.numerics import best_intervals, draw_at, owners_between
from instances.problem import lowered_of
from minlp.intervals.steering import Search
from tests.support import close_to, large, limited_links, slow, small_links

RIVALS = ["best-window", "lagrangian", "local-search"]


@given(small_links() | limited_links())
def test_the_best_window_is_the_optimum_of_one_front_end(link):
    best = minlp.solve(link.replace(front_ends=1), "enumerate")
    assert greedy.solve(link, "best-window").system_power_mw == close_to(best.system_power_mw, 1e-9)


@given(limited_links(), st.randoms(use_true_random=False))
def test_the_dynamic_program_finds_the_intervals_of_most_profit(link, random):
    draw = draw_at(lowered_of(link).problem, 0)
    count = link.index.size
    worth_mw = np.array([random.uniform(0, 600) for _ in range(count)])

    def profit_mw(edges):
        return worth_mw[owners_between(edges, count) >= 0].sum() - circuit_mw(draw, edges)

    choices = [
        np.array(edges, np.int64)
        for used in range(min(draw.front_ends, 3) + 1)
        for edges in itertools.combinations_with_replacement(range(count + 1), 2 * used)
        if all(first < stop for first, stop in zip(edges[::2], edges[1::2], strict=True))
    ]
    found = best_intervals(draw, draw.center_mhz, worth_mw, np.zeros(count, bool), False)
    assert profit_mw(found) == pytest.approx(max(map(profit_mw, choices)), abs=1e-6)


@given(small_links() | limited_links())
def test_the_local_search_is_never_worse_than_its_start(link):
    powers = [greedy.solve(link, each).system_power_mw for each in ("local-search", "lagrangian")]
    found_mw, start_mw = (np.inf if each is None else each for each in powers)
    assert found_mw <= start_mw * (1 + 1e-9)


@pytest.mark.parametrize("method", RIVALS)
def test_a_rival_gives_the_same_answer_again_and_on_draws_without_the_search(method, monkeypatch):
    links = [generate("masked", seed, channels=40, front_ends=4, load=0.2) for seed in range(3)]
    links = [links[0].replace(gain_db=each.gain_db) for each in links]
    monkeypatch.setattr(Search, "run", None)
    alone = [greedy.solve(link, method) for link in links]
    draws = greedy.solve_draws(links[0], [link.gain_db for link in links], method, jobs=2)
    assert draws.system_power_mw.tolist() == [result.system_power_mw for result in alone]
    assert greedy.solve(links[0], method).schedule == alone[0].schedule


@pytest.mark.parametrize("method", RIVALS)
def test_a_rival_stops_at_the_time_limit(method):
    result = greedy.solve(large("m1000"), method, time_limit=1e-9)
    assert result.timed_out
    assert result.status in ("feasible", "no_solution")


@slow
def test_the_local_search_nearly_closes_the_library():
    gaps_pct = defaultdict(list)
    for name, entry in library.entries().items():
        power_mw = greedy.solve(load(name), "local-search").system_power_mw
        gaps_pct[entry.class_name].append(100 * (power_mw / entry.optimum_mw - 1))
    for class_name, own in gaps_pct.items():
        assert np.mean(own) <= (2 if class_name in ("mask", "flat") else 0.3)
