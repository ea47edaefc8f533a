"""Every instance gets a certificate that passes, and it proves what the other methods find."""

import json
import math
from contextlib import nullcontext
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import minlp
from instances import Instance
from tests.minlp import audit
from tests.minlp.certifying import LINKS, PATH, certified
from tests.support import (
    CASES,
    CROWDED_CASES,
    HARD_ANSWERS,
    LARGE_ANSWERS,
    LIMITED_CASES,
    always_refining,
    close_to,
    each_of,
    examples,
    from_dict,
    hard,
    large,
    needs_measured,
    out_of_time_at,
    slow,
    wifi,
)

pytestmark = pytest.mark.usefixtures("here")


def assert_proves(proof, optimum_mw):
    assert proof.infeasible == (optimum_mw is None)
    assert proof.optimal == (optimum_mw is not None)
    assert proof.upper_bound_mw == close_to(optimum_mw, 1e-8)


@pytest.mark.parametrize("case", CASES + LIMITED_CASES, ids=lambda case: case["instance"]["name"])
def test_each_reference_case_has_a_certificate_that_holds_for_its_file(case):
    certified(from_dict(case["instance"]))
    Path("a.json").write_text(json.dumps(case["instance"]))
    assert_proves(minlp.verify("a.json", PATH), case["system_power_mw"]["optimum"])


def large_and_hard_cases():
    quick = ["capped-1", "flat-dense-1", "masked-300-1", "near-flat-100-1", "two-ray-512-1"]
    for name in [*LARGE_ANSWERS, *HARD_ANSWERS]:
        marks = [] if name in quick else [slow]
        yield pytest.param(name, marks=[*marks, needs_measured] if "wifi" in name else marks)


@pytest.mark.parametrize("name", list(large_and_hard_cases()))
def test_large_and_hard_cases_have_certificates(name):
    shape, _, seed = name.rpartition("-")
    if name in HARD_ANSWERS:
        assert_proves(certified(hard(shape, int(seed))), HARD_ANSWERS[name])
        return
    link = wifi(shape, int(seed)) if "wifi" in name else large(shape, int(seed))
    optimum_mw = LARGE_ANSWERS[name].get("optimum") or minlp.solve(link).system_power_mw
    assert_proves(certified(link), optimum_mw)


@settings(max_examples=examples(200))
@given(LINKS, st.booleans())
def test_a_certificate_proves_what_enumeration_finds(link, refine):
    with always_refining() if refine else nullcontext():
        proof = certified(link)
    assert_proves(proof, minlp.solve(link, "enumerate").system_power_mw)


@pytest.mark.parametrize("gain_db", [[-95], [-95, -140]])
def test_infeasibility_is_proved_where_one_channel_would_take_the_whole_total(gain_db):
    link = Instance(gain_db=gain_db, demand_mbps=1, front_ends=1, max_total_power_mw=0.0046)
    assert certified(link).infeasible


@pytest.mark.parametrize("seed", [*range(40), 5019, 6773])
def test_exact_agrees_with_its_checked_certificate(seed):
    assert audit.outcome(audit.random_link(seed), PATH) in ("optimal", "infeasible")


def test_a_solve_stopped_early_gives_a_wider_pair(monkeypatch):
    out_of_time_at(monkeypatch, 1)
    proof = minlp.certify(large("capped"), PATH, time_limit=100)
    assert not proof.optimal
    assert proof.lower_bound_mw < LARGE_ANSWERS["capped-1"]["optimum"] < proof.upper_bound_mw


def test_without_time_for_a_proof_there_is_no_file_and_a_reason(monkeypatch):
    out_of_time_at(monkeypatch, 30, 31)  # late in the solve, and early in its proof
    with pytest.raises(minlp.NotProvedError, match="within the time limit"):
        minlp.certify(hard("near-flat-100", 1), PATH, time_limit=1)
    assert not list(Path().iterdir())


@pytest.mark.parametrize("demand_mbps", [1e-9, 1e-4, 3_000])
def test_extreme_demands_are_certified(demand_mbps):
    link = Instance(
        gain_db=[-20, -150, -151],
        max_power_mw=[1e-12, math.inf, 1e-3],
        demand_mbps=demand_mbps,
        front_ends=2,
    )
    assert_proves(certified(link), minlp.solve(link, "enumerate").system_power_mw)


@each_of(CROWDED_CASES[:6])
def test_crowded_cases_are_certified(case):
    assert_proves(certified(from_dict(case["instance"])), case["optimum"])
