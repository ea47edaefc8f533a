"""The real general solvers."""

import itertools
import re

import pytest

import minlp
from instances import InputError, generate
from minlp.isolation import Child
from minlp.solvers import coin, salvage, supervision
from minlp.solvers.catalog import SOLVERS
from tests.support import CASES, LIMITED_CASES, case_named, from_dict, large, needs_solver, slow

pytestmark = pytest.mark.usefixtures("no_process_left")

NONLINEAR = [solver for solver in SOLVERS if solver != "highs"]
QUICK = {"paper": ["limit-40mw-50"], "tight": ["mixed-limits-130", "vhf-and-uhf-60"]}


def reference_runs():
    """Every case on the tight formulation, and those of under ten channels on the paper's."""
    for solver, case in itertools.product(NONLINEAR, CASES):
        name = case["instance"]["name"]
        for formulation, method in (("paper", solver), ("tight", f"{solver}-tight")):
            if name in QUICK[formulation]:
                yield pytest.param(method, name, marks=needs_solver(solver))
            elif formulation == "tight" or len(case["instance"]["channels"]) < 10:
                yield pytest.param(method, name, marks=[needs_solver(solver), slow])


@pytest.mark.parametrize(("method", "name"), list(reference_runs()))
def test_a_solver_reaches_the_optimum_or_honestly_reports_less(method, name, capfd, here):
    case = case_named(name)
    must_prove = name in QUICK["tight" if method.endswith("tight") else "paper"]
    result = minlp.solve(from_dict(case["instance"]), method, time_limit=60 if must_prove else 5)
    best = case["system_power_mw"]["optimum"]
    if best is None:
        assert result.status == "infeasible"
        return
    assert not result.refuted
    if must_prove:
        assert result.status == "optimal"
    if result.status == "optimal":
        assert result.system_power_mw == pytest.approx(best, rel=1e-5)
        assert result.claim.objective_mw == pytest.approx(best, rel=3e-5)
    if result.lower_bound_mw is not None:
        assert result.lower_bound_mw <= best * (1 + 1e-8)
    if result.system_power_mw is not None:
        assert result.system_power_mw >= best * (1 - 1e-8)
    assert result.build_seconds > 0
    assert result.solve_seconds > 0
    assert result.log
    assert capfd.readouterr() == ("", "")
    assert not list(here.iterdir())


@slow
def test_scip_proves_a_hundred_channels_on_the_tight_formulation():
    link = large("m100")
    result = minlp.solve(link, "scip-tight", time_limit=60)
    assert result.status == "optimal"
    assert result.system_power_mw == pytest.approx(minlp.solve(link).system_power_mw, rel=1e-5)


@pytest.mark.parametrize("solver", [pytest.param(s, marks=needs_solver(s)) for s in NONLINEAR])
@slow
def test_at_its_limit_a_solver_keeps_what_it_has(solver):
    link = large("m30")
    result = minlp.solve(link, solver, time_limit=2)
    assert result.timed_out
    if result.claim.objective_mw is None:
        assert result.status == "no_solution"
    elif "did not return its point" not in result.message:
        assert result.status == "feasible"
    if result.lower_bound_mw is not None:
        assert result.lower_bound_mw < minlp.solve(link).system_power_mw
    if solver == "scip":
        assert result.schedule
        assert result.lower_bound_mw


@needs_solver("bonmin")
@slow
def test_bonmins_hybrid_algorithm_is_caught_claiming_a_false_optimum():
    links = (generate("cambridge", seed) for seed in range(8))
    results = (
        minlp.solve(link, "bonmin", options={"algorithm": "B-Hyb"}, time_limit=20) for link in links
    )
    caught = next(result for result in results if result.refuted)
    assert caught.claim.status in ("optimal", "infeasible")
    assert caught.status in ("feasible", "no_solution")
    assert caught.options["algorithm"] == "B-Hyb"


def test_a_wide_gap_that_the_user_asked_for_is_no_optimum_and_no_false_claim():
    result = minlp.solve(large("m30"), "scip", options={"limits/gap": 100}, time_limit=60)
    assert (result.status, result.refuted) == ("feasible", False)
    assert result.claim.solver_status == "gaplimit"


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("scip", {"limits/gap": "1\nother 2"}, "one word"),
        ("exact", {"a": 1}, "takes no options"),
        pytest.param("bonmin", {"algoritm": "B-BB"}, "algoritm", marks=needs_solver("bonmin")),
        pytest.param("couenne", {"nonsense": 1}, "nonsense", marks=needs_solver("couenne")),
        pytest.param("shot", {"Dual.CutStrateg": 1}, "CutStrategy", marks=needs_solver("shot")),
        pytest.param("shot", {"Dual.CutStrategy": 9}, "cannot be 9", marks=needs_solver("shot")),
        ("pyomo", {}, "needs the option solver"),
        ("ampl", {"executable": 3}, "needs the option executable"),
        ("ampl", {"executable": "mine", "-flag": 1}, "one word"),
    ],
)
def test_a_bad_option_is_named(cambridge, method, options, message):
    with pytest.raises(InputError, match=message):
        minlp.solve(cambridge, method, options=options)


@needs_solver("bonmin")
@pytest.mark.parametrize("algorithm", ["B-OA", "B-iFP"])
@slow
def test_bonmin_keeps_the_point_that_its_decomposition_has_at_the_limit(algorithm):
    link = generate("tv-band", 1, channels=30, demand_mbps=200)
    best_mw = minlp.solve(link).system_power_mw
    # Whatever the machine's speed, one of these falls between the first solution and the proof.
    for seconds in (0.27, 0.2, 0.36, 0.15, 0.48, 0.11, 0.64, 0.08, 0.85, 0.06, 1.1, 0.045):
        options = {"algorithm": algorithm, "time_limit": seconds}
        result = minlp.solve(link, "bonmin-tight", options=options)
        if coin.solutions_in(result.log) and result.claim.status != "optimal":
            break
    else:
        pytest.skip("no limit fell between the first solution and the proof")
    assert (result.status, result.refuted) == ("feasible", False)
    assert result.claim.objective_mw == pytest.approx(coin.solutions_in(result.log)[0], rel=1e-6)
    assert best_mw * (1 - 1e-9) <= result.system_power_mw <= result.claim.objective_mw * (1 + 3e-5)
    if logged := re.search(r"OA0009I .*lower bound ([\d.]+) ", result.log):
        assert result.claim.bound_mw == float(logged[1])
        assert result.lower_bound_mw < result.claim.bound_mw < best_mw


@needs_solver("bonmin")
def test_a_wide_gap_is_no_false_claim_of_the_outer_approximation():
    link = large("m30")
    result = minlp.solve(link, "bonmin-tight", options={"allowable_fraction_gap": 0.3})
    assert (result.status, result.refuted) == ("feasible", False)
    assert result.claim.bound_mw < minlp.solve(link).system_power_mw


def kill_the_solver_when(has_point, monkeypatch):
    """Let the limit come with the solver's first point, whatever the machine's speed."""
    wait = Child.wait

    def wait_for_a_point(child, seconds, until):
        wait(child, seconds, until=lambda: until() or has_point(child))

    monkeypatch.setattr(Child, "wait", wait_for_a_point)
    monkeypatch.setattr(supervision, "GRACE_SECONDS", 0)


@slow
def test_the_point_of_a_bonmin_that_was_killed_is_recovered(monkeypatch):
    pytest.importorskip("casadi")
    monkeypatch.delenv("SPANBENCH_BONMIN", raising=False)
    kill_the_solver_when(lambda child: coin.solutions_in(child.log()), monkeypatch)
    options = {"algorithm": "B-iFP"}
    result = minlp.solve(large("m100"), "bonmin-tight", time_limit=120, options=options)
    assert (result.status, result.claim.solver_status) == ("feasible", "killed at the limit")
    assert result.system_power_mw <= result.claim.objective_mw * (1 + 3e-5)


@slow
@needs_solver("shot")
def test_the_point_of_a_shot_that_was_killed_is_recovered(monkeypatch):
    kill_the_solver_when(lambda child: salvage.read_trail(child.folder), monkeypatch)
    result = minlp.solve(large("m100"), "shot-tight", time_limit=120)
    assert (result.status, result.claim.solver_status) == ("feasible", "killed at the limit")
    assert minlp.solve(large("m100")).system_power_mw <= result.system_power_mw
    assert "was recovered" in result.message


@slow
@needs_solver("shot")
def test_shots_log_has_no_complaint_about_an_option_that_it_took(cambridge):
    result = minlp.solve(cambridge, "shot-tight", options={"Dual.CutStrategy": 1})
    assert "Dual.CutStrategy = 1" in result.log
    assert "not been defined" not in result.log


@slow
@needs_solver("shot")
def test_shot_sends_no_power_on_a_channel_that_is_off():
    case = case_named("cambridge-150")
    result = minlp.solve(from_dict(case["instance"]), "shot", time_limit=120)
    assert result.status == "optimal"
    assert result.claim.objective_mw == pytest.approx(case["system_power_mw"]["optimum"], rel=1e-5)


@needs_solver("couenne")
def test_couenne_does_not_call_a_link_with_a_total_power_limit_infeasible():
    links = {case["instance"]["name"]: case["instance"] for case in LIMITED_CASES}
    result = minlp.solve(from_dict(links["cambridge-150-total"]), "couenne", time_limit=4)
    assert result.claim.status != "infeasible"
