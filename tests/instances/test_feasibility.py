"""Feasibility and capacity where both limits bind, and what a time limit does to them."""

import numpy as np
import pytest

import benchmarks
import greedy
import minlp
from instances import Instance
from tests.support import CROWDED_CASES, close_to, each_of, from_dict, out_of_time_at

UNSETTLED = "the time limit came before feasibility was settled"


def crowded(share_of_capacity):
    case = CROWDED_CASES[0]
    demand_mbps = share_of_capacity * case["capacity_mbps"]
    return from_dict(case["instance"]).replace(demand_mbps=demand_mbps)


@each_of(CROWDED_CASES)
def test_crowded_cases_get_their_answer_and_their_capacity(case):
    link = from_dict(case["instance"])
    result = minlp.solve(link, time_limit=30)
    assert result.status == ("optimal" if case["optimum"] else "infeasible")
    assert result.system_power_mw == close_to(case["optimum"], 1e-8)
    assert link.capacity_mbps == pytest.approx(case["capacity_mbps"], rel=1e-9)
    heuristic = greedy.solve(from_dict(case["instance"]), time_limit=30)
    assert (heuristic.status == "infeasible") == (case["optimum"] is None)
    if case["optimum"] is None:
        assert f"at most {case['capacity_mbps']:.8g} Mbps" in heuristic.message


@each_of(CROWDED_CASES[:8])
def test_a_crowded_link_is_feasible_up_to_its_capacity_and_no_further(case):
    link = from_dict(case["instance"])
    at_capacity = link.replace(demand_mbps=link.capacity_mbps)
    beyond = link.replace(demand_mbps=link.capacity_mbps * (1 + 1e-9))
    assert greedy.solve(at_capacity, time_limit=30).status != "infeasible"
    assert greedy.solve(beyond, time_limit=30).status == "infeasible"


@pytest.mark.parametrize("method", ["exact", "greedy", "scip-tight", lambda link: [[1]]])
def test_a_time_limit_before_feasibility_is_settled_says_so(method):
    link = crowded(1.0001)
    result = benchmarks.solve(link, method, time_limit=1e-9)
    assert (result.status, result.timed_out) == ("no_solution", True)
    assert result.message.startswith(UNSETTLED)
    assert benchmarks.solve(link, method).status == "infeasible"


def test_that_holds_for_draws():
    link = crowded(1.0001)
    gain_db = np.array([link.gain_db, link.gain_db + 10, link.gain_db - 10])
    hurried = greedy.solve_draws(link, gain_db, time_limit=1e-9)
    assert (hurried.status[0], hurried.timed_out[0]) == ("no_solution", True)
    settled = minlp.solve_draws(link, gain_db)
    assert settled.status.tolist() == ["infeasible", "optimal", "infeasible"]


def test_a_capacity_that_was_not_proved_is_not_quoted(monkeypatch):
    link = crowded(2)
    out_of_time_at(monkeypatch, *range(1, 1_000))
    result = minlp.solve(link, time_limit=30)
    assert result.status == "infeasible"
    assert "at most" not in result.message
    assert "its capacity was not found" in result.message
    monkeypatch.undo()
    assert link.capacity_mbps == pytest.approx(CROWDED_CASES[0]["capacity_mbps"], rel=1e-9)


@pytest.mark.parametrize(("gain_db", "limit_mw"), [(-150, 1e-9), (-130, 1e-12), (-200, 1e-3)])
@pytest.mark.parametrize("max_span_mhz", [6, None])
def test_a_capacity_keeps_its_digits_far_below_the_noise(gain_db, limit_mw, max_span_mhz):
    link = Instance(
        gain_db=[gain_db, gain_db - 3, gain_db - 6],
        demand_mbps=100,
        front_ends=2,
        max_span_mhz=max_span_mhz,
        max_power_mw=limit_mw,
        max_total_power_mw=1.5 * limit_mw,
    )
    bits = np.log1p([limit_mw, limit_mw / 2, 0] / link.noise_floor_mw).sum() / np.log(2)
    assert f"at most {6 * bits:.8g} Mbps" in greedy.solve(link, time_limit=30).message
    assert link.capacity_mbps == close_to(6 * bits, 1e-9)
