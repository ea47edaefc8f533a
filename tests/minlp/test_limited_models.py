"""The Pyomo models under the link's limits."""

import itertools
import math

import numpy as np
import pyscipopt
import pytest
from hypothesis import given

import greedy
import minlp
from instances import Claim, InputError, Instance, Status, cost, generate, load, water_fill
from minlp.formulations.constants import big_a_mw, heuristic_cost_mw
from minlp.formulations.spans import shortest_wide_runs
from minlp.solvers.protocol import Report
from minlp.solvers.verdict import verdict
from tests.support import LIMITED_CASES, close_to, from_dict, limited_links, slow

OPTIMA = {case["instance"]["name"]: case["system_power_mw"]["optimum"] for case in LIMITED_CASES}
LINKS = {case["instance"]["name"]: case["instance"] for case in LIMITED_CASES}
RUN = [pytest.param(name, marks=[] if name == "vhf-and-uhf-60-both" else slow) for name in LINKS]


@pytest.mark.parametrize("name", RUN)
def test_scip_proves_the_reference_optimum_under_limits(name):
    result = minlp.solve(from_dict(LINKS[name]), "scip-tight", time_limit=60)
    assert result.status == ("infeasible" if OPTIMA[name] is None else "optimal")
    assert result.system_power_mw == close_to(OPTIMA[name], 1e-5)


@pytest.mark.parametrize("formulation", ["paper", "tight"])
@pytest.mark.parametrize("name", ["cambridge-75-both", "cambridge-100-both"])
def test_an_exported_model_holds_the_limits(name, formulation, tmp_path):
    model_file, *_ = minlp.export([from_dict(LINKS[name])], tmp_path, formulation)
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(model_file))
    scip.optimize()
    found_mw = scip.getObjVal() if scip.getNSols() else None
    assert found_mw == close_to(OPTIMA[name], 3e-5)


@given(limited_links())
def test_the_big_a_and_the_ceiling_leave_room_for_the_optimum(link):
    best = minlp.solve(link, "enumerate")
    if best.schedule is None or best.system_power_mw > 1e12:
        return
    assert best.system_power_mw * (1 - 1e-9) <= heuristic_cost_mw(link) < math.inf
    if heuristic_cost_mw(link) > 1e12:
        return
    big_a = dict(zip(link.index, big_a_mw(link), strict=True))
    for front_end in best.schedule.front_ends:
        for channel, power_mw in zip(front_end.channels, front_end.power_mw, strict=True):
            assert power_mw <= big_a[channel] * (1 + 1e-9)


@given(limited_links())
def test_an_interval_is_too_wide_just_if_it_holds_a_shortest_wide_run(link):
    runs = shortest_wide_runs(link)
    for first, last in itertools.combinations(range(link.index.size), 2):
        span_mhz = link.center_mhz[last] - link.center_mhz[first] + link.channel_width_mhz
        holds_one = any(first <= low and high <= last for low, high in runs)
        assert holds_one == (span_mhz > link.max_span_mhz * (1 + 1e-9))


def test_the_big_a_needs_no_heuristics_schedule_and_a_total_limit_no_ceiling():
    link = Instance(
        index=[1, 3, 5],
        gain_db=[-100, -105, -105],
        max_power_mw=[0.001, math.inf, math.inf],
        demand_mbps=70,
        front_ends=2,
        max_span_mhz=6,
        max_total_power_mw=100,
    )
    assert not any(greedy.solve(link, method).schedule for method in ("greedy", "nc-ofdm"))
    assert heuristic_cost_mw(link) < math.inf
    assert (big_a_mw(link) <= link.max_total_power_mw).all()
    assert minlp.build_model(link).component("ceiling") is None


def test_span_rows_that_would_be_too_large_are_refused():
    link = generate("ofdm", channels=4096, max_span_mhz=160)
    with pytest.raises(InputError, match="terms for the span limit"):
        minlp.build_model(link, "tight")


def test_a_span_limit_wider_than_the_band_needs_no_row():
    link = Instance(index=[1, 2], gain_db=np.full(2, -105), demand_mbps=9, front_ends=1)
    assert not len(minlp.build_model(link.replace(max_span_mhz=12), "tight").max_span)


@pytest.mark.parametrize(("excess", "is_refuted"), [(1e-6, False), (1e-3, True)])
def test_a_point_over_a_limit_is_never_optimal_and_false_only_beyond_tolerance(excess, is_refuted):
    link = load("cambridge")
    schedule = water_fill(link, [[26, 28]])
    power_mw = cost(link, schedule).system_power_mw
    limit_mw = sum(schedule.front_ends[0].power_mw) / (1 + excess)
    claim = Claim(Status.OPTIMAL, "optimal", power_mw, power_mw)
    report = Report(claim=claim, front_ends=[[26, 28]])
    result = verdict("scip", link.replace(max_total_power_mw=limit_mw), report)
    assert result.status == ("error" if is_refuted else "no_solution")
    assert result.refuted == is_refuted
    assert result.lower_bound_mw == (None if is_refuted else power_mw)
    assert "max_total_power_mw" in result.message
