"""The heuristics under the limits on each front end's span and on total power."""

import itertools
import math
import re

import numpy as np
import pytest
from hypothesis import given, settings

import greedy
import minlp
from greedy import mc_mr
from instances import Instance, generate, load, water_fill
from tests.support import limited_links


def emitted_mw(schedule):
    if schedule is None:
        return math.inf
    return sum(sum(front_end.power_mw) for front_end in schedule.front_ends)


def windows_of(link, *, adjacent):
    width = link.channel_width_mhz
    for first, stop in itertools.combinations(range(link.index.size + 1), 2):
        centers = link.center_mhz[first:stop]
        if adjacent and (np.diff(centers) > width * (1 + 1e-6)).any():
            continue
        if np.ptp(centers) + width <= link.max_span_mhz * (1 + 1e-9):
            yield frozenset(link.index[first:stop].tolist())


def assert_least_power(link, method, choices):
    least_mw = min(emitted_mw(water_fill(link, [channels])) for channels in choices)
    found = greedy.solve(link.replace(max_total_power_mw=None), method)
    assert emitted_mw(found.schedule) == pytest.approx(least_mw, rel=1e-9)


@given(limited_links())
def test_a_heuristic_keeps_the_limits_or_names_one(link):
    best = minlp.solve(link, "enumerate")
    for method in greedy.METHODS:
        result = greedy.solve(link, method)
        if best.status == "infeasible":
            assert result.status == "infeasible"
        elif result.status == "feasible":
            assert result.system_power_mw >= best.system_power_mw * (1 - 1e-9)
        else:
            assert result.status == "no_solution"
            assert re.search("cannot carry the demand|over the total power limit", result.message)
            assert ("span limit" in result.message) == (link.max_span_mhz < math.inf)


@given(limited_links())
def test_the_waterfilling_greedy_meets_any_total_power_limit_that_can_be_met(link):
    link = link.replace(max_span_mhz=None)
    assert greedy.solve(link, "greedy-waterfill").status in ("feasible", "infeasible")


@given(limited_links())
def test_nc_ofdm_takes_the_window_of_least_transmit_power(link):
    assert_least_power(link, "nc-ofdm", windows_of(link, adjacent=False))


@settings(max_examples=50)
@given(limited_links())
def test_mc_mr_takes_the_chunks_of_least_transmit_power(link):
    chunks = itertools.combinations_with_replacement(
        windows_of(link, adjacent=True), link.front_ends
    )
    assert_least_power(link, "mc-mr", {frozenset.union(*choice) for choice in chunks})


@pytest.mark.parametrize("seed", range(5))
def test_mc_mrs_priced_chunks_come_close_to_trying_every_choice(seed, monkeypatch):
    link = generate("tv-band", seed, channels=40, demand_mbps=200, front_ends=3, max_span_mhz=18)
    best = greedy.solve(link, "mc-mr")
    monkeypatch.setattr(mc_mr, "MOST_CHOICES", 0)
    found = greedy.solve(link, "mc-mr")
    assert found.transmit_power_mw == pytest.approx(best.transmit_power_mw, rel=0.01)


def test_the_last_bit_of_a_gain_does_not_choose_among_mc_mrs_equal_covers():
    link = load("lib1-radio-30-m512")
    nudged = [link.replace(gain_db=link.gain_db + step * 3e-14) for step in range(12)]
    circuits_mw = [greedy.solve(each, "mc-mr").circuit_power_mw for each in nudged]
    assert circuits_mw == pytest.approx([4451.7875] * 12)


def test_the_greedy_skips_a_step_past_the_span_limit_and_takes_the_next_best():
    link = Instance(index=[1, 2, 4], gain_db=[-105, -115, -105.1], demand_mbps=120, front_ends=1)
    assert 4 in greedy.solve(link).schedule.front_ends[0].channels
    assert greedy.solve(link.replace(max_span_mhz=18)).schedule.front_ends[0].channels == (1, 2)


def test_the_greedy_meets_total_power_only_at_its_end(cambridge):
    free = greedy.solve(cambridge).schedule
    assert greedy.solve(cambridge.replace(max_total_power_mw=emitted_mw(free))).schedule == free
    result = greedy.solve(cambridge.replace(max_total_power_mw=0.99 * emitted_mw(free)))
    assert result.status == "no_solution"
    assert "over the total power limit" in result.message


@pytest.mark.parametrize("method", greedy.METHODS)
def test_limits_that_cannot_bind_change_nothing(method):
    loose = load("cambridge", max_span_mhz=1e3, max_total_power_mw=1e6)
    assert greedy.solve(loose, method).schedule == greedy.solve(load("cambridge"), method).schedule


@pytest.mark.parametrize("method", ["nc-ofdm", "mc-mr"])
@pytest.mark.parametrize("tilt_db", [0, 10])
def test_the_baselines_are_quick_on_many_windows(method, tilt_db):
    gain_db = np.linspace(-110, -110 + tilt_db, 100_000)
    link = Instance(
        index=np.arange(gain_db.size), gain_db=gain_db, demand_mbps=1e5, front_ends=2
    ).replace(max_span_mhz=60_000)
    result = greedy.solve(link, method, time_limit=10)
    assert (result.status, result.timed_out) == ("feasible", False)
