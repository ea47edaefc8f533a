"""The limits on each front end's span and on total power: input, files, checker and capacity."""

import itertools
import json
import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import brentq

from benchmarks.store.packing import packed_instance, unpacked_instance
from instances import InputError, ScheduleError, check, load, save, water_fill
from instances.judging import result_before_solving
from tests.support import each_limited_case, examples, from_dict, limited_links


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"max_span_mhz": 5.9}, "below the channel width of 6 MHz"),
        ({"max_span_mhz": 0}, "max_span_mhz must be a positive"),
        ({"max_total_power_mw": -1}, "max_total_power_mw must be a positive"),
        ({"max_total_power_mw": math.nan}, "max_total_power_mw must be a positive"),
        ({"max_span_mhz": "40"}, "max_span_mhz must be a positive"),
    ],
)
def test_a_senseless_limit_is_refused_with_its_cause(limits, message):
    with pytest.raises(InputError, match=message):
        load("cambridge", **limits)


@given(limited_links())
def test_limits_survive_a_file_and_a_store(tmp_path, link):
    save(link, tmp_path / "a.json", overwrite=True)
    assert json.loads((tmp_path / "a.json").read_text())["format_version"] == 2
    assert load(tmp_path / "a.json") == link == unpacked_instance(packed_instance(link), link.name)
    assert link != link.replace(max_span_mhz=None, max_total_power_mw=math.inf)


def test_a_version_one_file_cannot_hold_a_limit(here, cambridge):
    save(cambridge, "a.json")
    content = json.loads((here / "a.json").read_text())
    assert content["format_version"] == 1
    with pytest.raises(InputError, match="max_span_mhz needs format_version 2"):
        from_dict(content | {"max_span_mhz": 40})


def test_the_checker_allows_a_limit_to_be_met_and_names_one_that_is_broken(cambridge):
    schedule = water_fill(cambridge, [[48], [28, 26]])
    total_mw = sum(sum(each.power_mw) for each in schedule.front_ends)
    check(cambridge.replace(max_span_mhz=18, max_total_power_mw=total_mw), schedule)
    with pytest.raises(ScheduleError, match=r"front end 2 spans 18 MHz.*max_span_mhz"):
        check(cambridge.replace(max_span_mhz=17.9999), schedule)
    with pytest.raises(ScheduleError, match="max_total_power_mw"):
        check(cambridge.replace(max_total_power_mw=total_mw * (1 - 1e-8)), schedule)


def most_mbps(link, positions):
    floors = link.noise_floor_mw[positions]
    power_mw = np.minimum(link.max_power_mw[positions], link.max_total_power_mw)
    if power_mw.sum() > link.max_total_power_mw:
        limits = power_mw
        depths = floors - floors.min()

        def excess_mw(height):
            return np.clip(height - depths, 0, limits).sum() - link.max_total_power_mw

        height = brentq(excess_mw, 0, 2 * (depths + limits).max(), xtol=1e-300)
        power_mw = np.clip(height - depths, 0, limits)
    return link.channel_width_mhz * np.log1p(power_mw / floors).sum() / math.log(2)


@settings(max_examples=examples(300))
@given(limited_links())
def test_the_capacity_is_that_of_the_best_of_all_covers(link):
    centers = link.center_mhz
    spans = centers - centers[:, None] + link.channel_width_mhz
    windows = np.triu(spans <= link.max_span_mhz * (1 + 1e-9))
    covers = itertools.combinations_with_replacement(windows, link.front_ends)
    best = max(most_mbps(link, np.any(cover, axis=0)) for cover in covers)
    assert link.capacity_mbps == pytest.approx(best, rel=1e-9)


@each_limited_case
def test_feasibility_and_capacity_agree_with_the_reference(case):
    link = from_dict(case["instance"])
    is_feasible = case["system_power_mw"]["optimum"] is not None
    assert (result_before_solving("", link, math.inf) is None) == is_feasible
    assert (link.capacity_mbps >= link.demand_mbps) == is_feasible


@pytest.mark.parametrize(
    ("limits", "named"),
    [
        ({"max_total_power_mw": 5}, "within its total power limit of 5 mW the"),
        ({"max_span_mhz": 6, "max_power_mw": 40}, "within its span limit of 6 MHz the"),
        ({"max_span_mhz": 6, "max_total_power_mw": 100}, "6 MHz and its total .* together"),
        ({"max_span_mhz": 60, "max_total_power_mw": 5}, "of 5 mW, which alone"),
        ({"max_span_mhz": 60, "max_power_mw": 1}, "within its power limits and"),
    ],
)
def test_infeasible_names_the_limit_in_the_way_and_the_capacity(limits, named):
    link = load("cambridge", demand_mbps=100, **limits)
    message = result_before_solving("", link, math.inf).message
    assert re.search(named, message)
    assert f"at most {link.capacity_mbps:.8g} Mbps" in message


def test_a_demand_far_beyond_a_total_power_limit_is_infeasible_and_no_overflow():
    link = load("cambridge", demand_mbps=1e6, max_total_power_mw=100)
    assert result_before_solving("", link, math.inf).status == "infeasible"
