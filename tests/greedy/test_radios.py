"""The heuristics on links with `radios` or `mcs`."""

import numpy as np
import pytest
from hypothesis import given, settings

import greedy
import instances
import minlp
from tests.radios import LARGER_CASES, radio_links, two_bands
from tests.support import close_to, examples, from_dict

TAKERS = ["greedy", "best-window", "lagrangian", "local-search"]


@settings(max_examples=examples(80))
@given(radio_links(most_channels=9))
def test_they_keep_every_rule_and_rank_as_they_should(link):
    optimum_mw = minlp.solve(link).system_power_mw
    results = {method: greedy.solve(link, method) for method in TAKERS}
    for result in results.values():
        assert result.status in (("feasible", "no_solution") if optimum_mw else ("infeasible",))
        assert not result.schedule or result.system_power_mw >= optimum_mw * (1 - 1e-9)
    single_mw = minlp.solve(link.replace(front_ends=1)).system_power_mw
    assert results["best-window"].system_power_mw == close_to(single_mw, 1e-8)
    if start_mw := results["lagrangian"].system_power_mw:
        assert results["local-search"].system_power_mw <= start_mw


def test_local_search_comes_near_on_the_larger_cases():
    cases = [case for case in LARGER_CASES if case["optimum"]]
    results = [greedy.solve(from_dict(case["instance"]), "local-search") for case in cases]
    ratios = [r.system_power_mw / case["optimum"] for r, case in zip(results, cases, strict=True)]
    assert np.mean(ratios) < 1.005


@pytest.mark.parametrize("seed", range(8))
def test_radios_that_differ_in_nothing_that_binds_get_the_papers_choices(seed):
    link = instances.generate("ofdm", seed, channels=100, front_ends=3, demand_mbps=300)
    banded = link.replace(radios=[instances.Radio(band_mhz=(0, 1e5))] * 3)
    assert banded.structure is not link.structure
    assert greedy.solve(banded).schedule == greedy.solve(link).schedule


def test_the_greedy_goes_on_while_its_flow_is_above_the_highest_level():
    result = greedy.solve(two_bands(mcs=[(0, 1)], demand_mbps=80))
    assert sum(len(each.channels) for each in result.schedule.front_ends) == 4


@pytest.mark.parametrize("method", ["greedy-waterfill", "mc-mr", "nc-ofdm"])
def test_the_others_refuse_by_name(method, cambridge):
    for link in (two_bands(), cambridge.replace(mcs="wifi7")):
        with pytest.raises(instances.InputError, match=f"^{method} is only for like front ends"):
            greedy.solve(link, method)
        with pytest.raises(instances.InputError, match=f"^{method} is only for like front ends"):
            greedy.solve_draws(link, [link.gain_db], method)


@pytest.mark.parametrize("method", ["exact", *TAKERS])
def test_draws_give_what_single_solves_do_and_name_the_radios(method):
    package = minlp if method == "exact" else greedy
    link = two_bands(demand_mbps=100)
    only_high = np.where(link.center_mhz > 3000, link.gain_db, -np.inf)
    draws = package.solve_draws(link, [link.gain_db, only_high, [-np.inf] * 6], method, jobs=2)
    assert draws.system_power_mw[0] == package.solve(link, method).system_power_mw
    assert set(draws.front_end[1]) == {-1, 1}
    assert draws.status[2] == "infeasible"
