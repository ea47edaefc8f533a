"""The search over modes, against the reference, enumeration, certificates and the checker alone."""

import math
import re
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings

import greedy
import instances
import minlp
from instances import InputError, Radio
from instances.compiling import clock
from instances.problem import Structure, lowering
from minlp.certificates.lines import mode_lines
from tests.modes import MODE_CASES, bands, every_choice, least_cost, mode_links, random_link
from tests.support import close_to, each_of, examples, from_dict, slow


def assert_is_optimum(result, optimum_mw, rel=1e-8):
    assert result.status == ("infeasible" if optimum_mw is None else "optimal"), result.message
    assert result.system_power_mw == close_to(optimum_mw, rel)


def assert_is_proved(link, optimum_mw, path):
    proof = minlp.certify(link, path, overwrite=True)
    assert (proof.infeasible, proof.optimal) == (optimum_mw is None, optimum_mw is not None)
    assert proof.lower_bound_mw == close_to(optimum_mw, 1e-8)


@each_of(MODE_CASES)
def test_exact_and_its_certificate_prove_the_reference_cases(case, tmp_path):
    link = from_dict(case["instance"])
    assert_is_optimum(minlp.solve(link), case["optimum"])
    assert_is_proved(link, case["optimum"], tmp_path / "link.cert")


@slow
@each_of([case for case in MODE_CASES if case["optimum"]][::5])
def test_so_does_scip_on_the_tight_formulation(case):
    result = minlp.solve(from_dict(case["instance"]), "scip-tight", time_limit=60)
    assert_is_optimum(result, case["optimum"], rel=1e-5)


@settings(max_examples=examples(160))
@given(mode_links())
def test_exact_agrees_with_enumeration_and_the_certificate(tmp_path_factory, link):
    best = minlp.solve(link)
    assert_is_optimum(best, minlp.solve(link, "enumerate").system_power_mw)
    assert_is_proved(link, best.system_power_mw, tmp_path_factory.getbasetemp() / "modes.cert")
    if best.schedule:
        lists = [[] for _ in link.radios]
        for each in best.schedule.front_ends:
            lists[each.radio] = each.channels
        filled = instances.water_fill(link, lists)
        instances.check(link, filled)
        assert instances.cost(link, filled).system_power_mw == close_to(best.system_power_mw, 1e-8)


@settings(max_examples=examples(100))
@given(mode_links(most_channels=4, most_radios=3, most_levels=2))
def test_every_question_agrees_with_all_that_the_checker_passes(link):
    choices = list(every_choice(link))
    costs_mw = [least_cost(choice, link.demand_mbps) for choice in choices]
    optimum_mw = min((each for each in costs_mw if each < math.inf), default=None)
    assert_is_optimum(minlp.solve(link), optimum_mw)
    rates = [sum(rate for rate, _, _ in choice) for choice in choices]
    assert link.capacity_mbps == pytest.approx(max(rates, default=0))

    efficient = minlp.most_efficient(link)
    most = [
        1000 * rate / least_cost(choice, rate) for choice, rate in zip(choices, rates, strict=True)
    ]
    assert efficient.status == ("optimal" if choices else "infeasible")
    assert efficient.mbit_per_joule == close_to(max(most, default=None), 1e-8)
    if optimum_mw is not None:
        assert minlp.most_efficient(link, link.demand_mbps).status == "optimal"
        fastest = minlp.most_rate(link, optimum_mw * (1 + 1e-9))
        assert fastest.status == "optimal"
        assert fastest.rate_mbps >= link.demand_mbps * (1 - 1e-9)
        for choice in choices:
            assert least_cost(choice, fastest.rate_mbps * (1 + 1e-7)) > optimum_mw


@settings(max_examples=examples(60))
@given(mode_links())
def test_without_the_new_keys_the_search_over_blocks_agrees(link):
    plain = [replace(each, patterns=None, sleep_mw=None, airtime=1) for each in link.radios]
    over_modes = link.replace(radios=plain, front_ends=link.front_ends)
    with mock.patch.object(lowering, "_MOST_CHOICES", 0):
        over_blocks = over_modes.replace()
    assert (over_modes.structure, over_blocks.structure) == (Structure.MODES, Structure.LEVELS)
    assert_is_optimum(minlp.solve(over_modes), minlp.solve(over_blocks).system_power_mw)


@settings(max_examples=examples(80))
@given(mode_links())
def test_the_heuristics_keep_every_rule(link):
    optimum_mw = minlp.solve(link).system_power_mw
    single_mw = minlp.solve(link.replace(front_ends=1)).system_power_mw
    assert greedy.solve(link, "best-window").system_power_mw == close_to(single_mw, 1e-8)
    if optimum_mw and link.structure is Structure.BURSTS:
        found_mw = greedy.solve(link, "local-search").system_power_mw
        assert found_mw >= optimum_mw * (1 - 1e-9)
        assert found_mw <= optimum_mw * (1 + 1e-8) or len(link.radios) > 2


@pytest.mark.parametrize("method", ["greedy", "lagrangian", "mc-mr", "scip"])
def test_the_others_refuse_by_name(method):
    with pytest.raises(InputError, match=r"(links with|this link has) patterns or sleep"):
        (greedy if method in greedy.METHODS else minlp).solve(bands(), method)


@pytest.mark.parametrize("method", ["exact", "enumerate", "best-window", "local-search"])
def test_draws_give_what_single_solves_do(method):
    package = greedy if method in greedy.METHODS else minlp
    link = bands(demand_mbps=150)
    rng = np.random.default_rng(0)
    gain_db = np.where(rng.random((8, 10)) < 0.3, -np.inf, link.gain_db + rng.normal(0, 6, (8, 10)))
    draws = package.solve_draws(link, gain_db, method, jobs=2)
    for row, gains in enumerate(gain_db):
        alone = package.solve(instances.problem.with_gains(link, gains), method)
        assert draws.status[row] == alone.status
        for each in alone.schedule.front_ends if alone.schedule else ():
            assert draws.duty[row, each.radio] == pytest.approx(each.duty)
            assert tuple(link.index[draws.front_end[row] == each.radio]) == each.channels


def crowded():
    """Four radios that all want one stretch of 6 GHz."""
    radio = instances.generate("wifi7").radios[2]
    radios = [replace(radio, k_pa=8 + place) for place in range(4)]
    return instances.generate(
        "wifi7", 3, channels=60, radios=radios, demand_mbps=1500, distance_m=6
    )


def test_wherever_time_runs_out_the_bound_is_valid(monkeypatch):
    link = crowded()
    optimum_mw = minlp.solve(link).system_power_mw
    monkeypatch.setattr(clock.TimeLimit, "has_passed", lambda *_: True)
    stopped = minlp.solve(link, time_limit=1)
    assert (stopped.status, stopped.timed_out) == ("feasible", True)
    assert 0 < stopped.lower_bound_mw < optimum_mw <= stopped.system_power_mw


def test_too_many_modes_are_refused_with_the_new_keys_and_go_to_the_blocks_without():
    radios = [Radio(blocks_mhz=[(0, 1000)], k_pa=k_pa) for k_pa in (4, 5)]
    given = {"gain_db": [-100] * 100, "demand_mbps": 20, "radios": radios, "mcs": "wifi7"}
    link = instances.Instance(**given)
    assert (link.structure, minlp.solve(link).status) == (Structure.LEVELS, "optimal")
    with pytest.raises(InputError, match="up to 200,000 modes"):
        link.replace(sleep_mw=1)


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        (r"(front-end \d) \d+", r"\1 13", "does not reach its level"),
        (r"front-end 1 ", "front-end 2 ", "no block or pattern"),
        (r"(front-end \d \d+) \S+", r"\1 1.5", "bad duty"),
        (r"(front-end \d \d+) \S+", r"\1 0.01", "does not carry"),
        (r"emit 4 \S+", "emit 4 50", "unequal powers"),
        (r"(?s)front-end.*", "infeasible\n", "costs less than the claim"),
        (r"\Z", "close 1\n", "takes no steps"),
    ],
)
def test_a_forged_certificate_is_refused(old, new, reason, here):
    minlp.certify(bands(), "link.cert")
    Path("link.cert").write_text(re.sub(old, new, Path("link.cert").read_text()))
    with pytest.raises(minlp.NotProvedError, match=reason):
        minlp.verify(bands(), "link.cert")


def test_no_claim_above_the_optimum_is_proved(here):
    refused = 0
    for link in map(random_link, range(150)):
        best = minlp.solve(link)
        dearer = minlp.solve(link.replace(demand_mbps=1.3 * link.demand_mbps))
        if dearer.schedule and dearer.system_power_mw > 1.001 * best.system_power_mw:
            lines = mode_lines(dearer.schedule, best.system_power_mw * (1 + 1e-7))
            Path("link.cert").write_text("\n".join(lines))
            with pytest.raises(minlp.NotProvedError, match="costs less than the claim"):
                minlp.verify(link, "link.cert")
            refused += 1
    assert refused > 30
