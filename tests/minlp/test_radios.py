"""The search over blocks, against the reference, enumeration, the first search and the checker."""

import itertools
import math
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings

import benchmarks
import instances
import minlp
from instances.compiling import clock
from minlp.blocks import search
from tests.radios import (
    KINDS,
    RADIO_CASES,
    SMALL_CASES,
    every_schedule,
    rack,
    radio_case,
    radio_links,
    two_bands,
)
from tests.support import close_to, each_of, examples, from_dict, limited_links, slow

LEVELS = ["channel", "front-end"]


def over_blocks(link):
    """The paper's problem with a band that excludes nothing, which takes it to this search."""
    return link.replace(radios=[replace(each, band_mhz=(-1e5, 2e5)) for each in link.radios])


def assert_is_optimum(result, optimum_mw):
    assert result.status == ("infeasible" if optimum_mw is None else "optimal"), result.message
    assert result.system_power_mw == close_to(optimum_mw, 1e-8)


@each_of(RADIO_CASES)
def test_exact_proves_the_reference_cases(case):
    assert_is_optimum(minlp.solve(from_dict(case["instance"])), case["optimum"])


@slow
@each_of(SMALL_CASES)
def test_so_does_enumeration(case):
    assert_is_optimum(minlp.solve(from_dict(case["instance"]), "enumerate"), case["optimum"])


@settings(max_examples=examples(120))
@given(radio_links(most_channels=5))
def test_exact_agrees_with_enumeration(link):
    assert_is_optimum(minlp.solve(link), minlp.solve(link, "enumerate").system_power_mw)


@settings(max_examples=examples(100))
@given(radio_links(LEVELS, most_channels=8))
def test_branching_finds_what_the_labels_do(link):
    optimum_mw = minlp.solve(link).system_power_mw
    with mock.patch.object(search, "search_labels", return_value=-math.inf):
        assert_is_optimum(minlp.solve(link.replace()), optimum_mw)


@settings(max_examples=examples(60))
@given(radio_links(LEVELS, most_channels=4, most_radios=2, most_levels=3))
def test_every_question_agrees_with_all_that_the_checker_passes(link):
    points = list(every_schedule(link))
    enough = [(rate, cost) for rate, cost in points if rate >= link.demand_mbps * (1 - 1e-10)]
    assert_is_optimum(minlp.solve(link), min((cost for _, cost in enough), default=None))
    assert link.capacity_mbps == pytest.approx(max((rate for rate, _ in points), default=0))

    efficient = minlp.most_efficient(link, link.demand_mbps)
    most = max((1000 * rate / cost for rate, cost in enough), default=None)
    assert efficient.status == ("optimal" if enough else "infeasible")
    assert efficient.mbit_per_joule == close_to(most, 1e-8)

    budget_mw = float(np.median([cost for _, cost in points])) if points else 100
    afforded = [(round(rate, 9), -cost) for rate, cost in points if cost <= budget_mw * (1 + 1e-13)]
    fastest = minlp.most_rate(link, budget_mw)
    assert fastest.status == ("optimal" if afforded else "infeasible")
    if afforded:
        assert (fastest.rate_mbps, -fastest.system_power_mw) == pytest.approx(max(afforded))


@settings(max_examples=examples(160))
@given(limited_links())
def test_like_radios_give_the_first_searchs_optimum(link):
    assert_is_optimum(minlp.solve(over_blocks(link)), minlp.solve(link).system_power_mw)


@pytest.mark.parametrize("name", ["cambridge", "lib1-radio-02-m12", "lib1-mask-01-m30"])
def test_and_its_other_answers(name):
    link = instances.load(name)
    twins = over_blocks(link)
    assert twins.capacity_mbps == pytest.approx(link.capacity_mbps, rel=1e-8)
    for budget_mw in (1500, 1e9):
        ours, theirs = (minlp.most_rate(each, budget_mw) for each in (twins, link))
        assert ours.status == "optimal"
        assert ours.rate_mbps == pytest.approx(theirs.rate_mbps, rel=1e-8)
        assert ours.system_power_mw == pytest.approx(theirs.system_power_mw, rel=1e-6)
    for least_mbps in (0, link.demand_mbps):
        ours, theirs = (minlp.most_efficient(each, least_mbps) for each in (twins, link))
        assert ours.status == "optimal"
        assert ours.mbit_per_joule == pytest.approx(theirs.mbit_per_joule, rel=1e-8)


@settings(max_examples=examples(30))
@given(radio_links(["shannon"]))
def test_without_levels_the_questions_agree_with_one_another(link):
    best = minlp.solve(link)
    assert (best.status == "optimal") == (link.capacity_mbps >= link.demand_mbps)
    if best.schedule:
        fastest = minlp.most_rate(link, best.system_power_mw)
        efficient = minlp.most_efficient(link, link.demand_mbps)
        assert (fastest.status, efficient.status) == ("optimal", "optimal")
        assert fastest.rate_mbps == pytest.approx(link.demand_mbps, rel=1e-7)
        assert efficient.mbit_per_joule >= 1000 * link.demand_mbps / best.system_power_mw * (
            1 - 1e-9
        )


def test_a_narrow_front_end_may_not_nest_in_a_wide_one():
    free = {"alpha1_mw": 0, "beta1_mw": 0, "alpha2_mw_per_msps": 0, "beta2_mw_per_msps": 0}
    radios = [instances.Radio(k_pa=2, **free), instances.Radio(k_pa=1, band_mhz=(9, 15), **free)]
    link = instances.Instance(gain_db=[-105, -112, -105], demand_mbps=90, radios=radios)
    nested = instances.water_fill(link, [[1, 3], [2]])
    assert instances.cost(link, nested).system_power_mw < minlp.solve(link).system_power_mw
    with pytest.raises(instances.ScheduleError, match="radios 0 and 1 overlap"):
        instances.check(link, nested)


@pytest.mark.parametrize("name", ["rack-shannon-1", "rack-channel-0", "wifi-front-end-2"])
def test_wherever_time_runs_out_the_bound_is_valid_and_the_schedule_checked(name, monkeypatch):
    link = radio_case(name)
    optimum_mw = minlp.solve(link).system_power_mw
    for looks in itertools.count(0, 3):
        left = itertools.count(looks, -1)
        monkeypatch.setattr(clock.TimeLimit, "has_passed", lambda *_, left=left: next(left) <= 0)
        result = minlp.solve(link, time_limit=1)
        assert result.lower_bound_mw <= optimum_mw * (1 + 1e-9)
        assert result.system_power_mw >= optimum_mw * (1 - 1e-9)
        if result.status == "optimal":
            break
        assert result.timed_out
    assert looks > 6
    assert result.system_power_mw == pytest.approx(optimum_mw, rel=1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_a_flat_band_is_proved_though_every_position_ties(kind):
    levels = {} if kind == "shannon" else {"mcs": "wifi7", "mcs_per": kind}
    link = rack(64, 0, **levels).replace(gain_db=np.full(64, -100.0))
    assert minlp.solve(link, time_limit=60).status == "optimal"


def test_a_demand_of_exactly_one_level_is_met_by_that_level():
    link = two_bands(mcs=[(4, 0.43), (7, 0.86)], demand_mbps=8.6)
    (front_end,) = minlp.solve(link).schedule.front_ends
    assert front_end.power_mw == pytest.approx([0.1 * 10**0.4], rel=1e-5)


def test_so_is_one_of_a_very_low_level():
    link = two_bands(mcs=[(-15, 1 / 75), (10, 2)], demand_mbps=20 / 75)
    (front_end,) = minlp.solve(link).schedule.front_ends
    assert front_end.power_mw == pytest.approx([0.1 * 10**-1.5], rel=1e-5)


def test_a_narrow_span_at_a_high_frequency_keeps_its_digits():
    radios = [instances.Radio(alpha1_mw=0, beta1_mw=0)]
    given = {"channel_width_mhz": 0.001, "max_span_mhz": 0.001, "demand_mbps": 0.001}
    link = instances.Instance(center_mhz=[60_000], gain_db=[-90], radios=radios, **given)
    assert minlp.solve(link).status == "optimal"


def test_levels_whose_choices_all_tie_get_a_schedule_and_a_bound_before_the_memory_is_full():
    ladder = [(snr_db, 10 ** (snr_db / 10)) for snr_db in range(-12, 0)]
    given = {"front_ends": 1, "alpha2_mw_per_msps": 0, "beta2_mw_per_msps": 0}
    result = minlp.solve(
        instances.Instance(gain_db=[-100] * 30, demand_mbps=50, mcs=ladder, **given)
    )
    assert (result.status, "nearly tie" in result.message) == ("feasible", True)
    assert 1 < result.system_power_mw / result.lower_bound_mw < 1.001


@pytest.mark.parametrize("demand_mbps", [1e-9, 1e-3, 1e4])
def test_extreme_demands_are_proved(demand_mbps):
    assert minlp.solve(two_bands(demand_mbps=demand_mbps)).status == "optimal"


def test_a_demand_that_would_overflow_is_refused_and_not_called_infeasible():
    with pytest.raises(instances.InputError, match="overflow"):
        minlp.solve(two_bands(demand_mbps=1e6))


def test_an_infeasible_link_quotes_its_capacity():
    result = minlp.solve(two_bands(mcs=[(4, 0.43), (7, 0.86)]))
    assert result.status == "infeasible"
    assert "carries at most 77.4 Mbps" in result.message  # channel 44 can have only the lower level


def test_a_curve_names_a_span_for_each_radio():
    link = two_bands(max_power_mw=20)
    traced = benchmarks.curve(link, max_rate_mbps=300)
    assert traced.stretches[0].spans == ((1, 1), ())
    assert traced.stretches[-1].spans == ((1, 1), (36, 48))
    at_50 = minlp.solve(link.replace(demand_mbps=traced.rate_mbps[50])).system_power_mw
    assert traced.system_power_mw[50] == pytest.approx(at_50, rel=1e-9)


def test_a_stretch_names_no_channel_that_is_dark():
    link = two_bands(mcs=[(4, 1), (12, 2), (20, 4)], gain_db=[-99, -99, -100, -101, -100, -108])
    for stretch in benchmarks.curve(link, max_rate_mbps=200).stretches:
        best = minlp.solve(link.replace(demand_mbps=(stretch.from_mbps + stretch.to_mbps) / 2))
        ends = [(each.channels[0], each.channels[-1]) for each in best.schedule.front_ends]
        assert ends == [span for span in stretch.spans if span]


def test_links_past_the_limits_of_size_are_refused():
    with pytest.raises(instances.InputError, match="enumerate takes up to"):
        minlp.solve(radio_case("rack-channel-0"), "enumerate")
    unlike = [instances.Radio(k_pa=k_pa) for k_pa in range(1, 15)]
    with pytest.raises(instances.InputError, match="over 4,096 ways"):
        minlp.solve(instances.generate("tv-band", radios=unlike))
    with pytest.raises(instances.InputError, match="over 10,000,000 spans"):
        minlp.solve(instances.generate("ofdm", channels=3000, radios=unlike[:3]))
