"""Patterns, sleep and airtime, and the device that `wifi7` brings."""

import json
import pickle

import numpy as np
import pytest

import instances
import minlp
from instances import FrontEnd, InputError, Radio, Schedule, ScheduleError
from instances.files import to_json
from instances.schedules import examine
from tests.modes import bands
from tests.support import from_dict, no_other_warning

pytestmark = no_other_warning

BLOCKS = {"blocks_mhz": [(5170, 5190), (5170, 5250)]}
TABLE = {"center_mhz": [5180, 5200, 5955], "gain_db": [-70, -71, -72]}


def test_the_name_alone_gives_the_whole_device_by_every_route(here):
    link = instances.Instance(**TABLE, demand_mbps=50, radios="wifi7")
    facts = link.channel_width_mhz, link.noise_dbm_per_hz, link.snr_gap_db, link.mcs_per
    assert facts == (20, -164, 5, "front-end")
    assert list(link.max_power_mw) == [np.inf, np.inf, 15.9]
    radio = link.radios[1]
    assert (radio.alpha1_mw + 40 * radio.alpha2_mw_per_msps, radio.sleep_mw) == (1140, 200)
    assert instances.from_table(TABLE, demand_mbps=50, radios="wifi7") == link
    plain = instances.Instance(**TABLE, demand_mbps=50, front_ends=1, channel_width_mhz=20)
    assert plain.replace(radios="wifi7") == link
    assert instances.generate("wifi7").radios == link.radios


def test_what_the_user_or_the_file_gives_wins_but_for_a_higher_power_limit(here):
    own = {"noise_dbm_per_hz": -170, "max_power_mw": [100, 5, 100], "channel_width_mhz": 20}
    instances.save(instances.Instance(**TABLE, **own, demand_mbps=50, front_ends=1), "own.json")
    link = instances.load("own.json", radios="wifi7", snr_gap_db=0, sleep_mw=7)
    assert (link.noise_dbm_per_hz, link.snr_gap_db) == (-170, 0)
    assert list(link.max_power_mw) == [100, 5, 15.9]
    assert {radio.sleep_mw for radio in link.radios} == {7}
    assert bands(noise_dbm=-90).has_own_noise


def test_interference_adds_to_the_devices_noise():
    link = instances.from_table(
        TABLE | {"interference_dbm": [-200] * 3}, demand_mbps=5, radios="wifi7"
    )
    assert link.noise_dbm[0] == pytest.approx(-164 + 73.0103)


@pytest.mark.parametrize("other", [{"channel_width_mhz": 40}, {"mcs_per": "channel"}])
def test_another_width_or_a_level_for_each_channel_is_refused(other):
    with pytest.raises(InputError, match=f"the radios of wifi7 need {next(iter(other))}"):
        bands(**other)
    with pytest.raises(InputError, match="need channel_width_mhz 20, not 6"):
        instances.load("cambridge", radios="wifi7")


@pytest.mark.parametrize(("count", "mbps"), [(1, 172.06), (4, 720.6), (16, 2882.4)])
def test_the_highest_mcs_carries_the_standards_rate(count, mbps):
    centers = 5955 + 20 * np.arange(count)
    link = bands(center_mhz=centers, gain_db=[-40] * count)
    assert link.capacity_mbps == pytest.approx(mbps, abs=0.05)


def test_the_levels_alone_are_one_for_each_front_end(cambridge):
    assert cambridge.replace(mcs="wifi7").mcs_per == "front-end"
    assert cambridge.replace(mcs="wifi7", mcs_per="channel").mcs_per == "channel"


def test_a_light_load_is_sent_in_bursts():
    link = bands(demand_mbps=5, sleep_mw=0)
    result = minlp.solve(link)
    (burst,) = result.schedule.front_ends
    awake_mw = 2056 + 1.2 * 20 * len(burst.channels) + 10 * sum(burst.power_mw)
    assert burst.duty == pytest.approx(5 / (20 * 980 / 234 * link.mcs[burst.level][1]))
    assert result.system_power_mw == pytest.approx(burst.duty * awake_mw)
    assert (
        result.to_dict()["front_ends"][0].items()
        > {"duty": burst.duty, "level": burst.level}.items()
    )


def test_an_airtime_scales_the_capacity():
    assert bands(airtime=0.4).capacity_mbps == pytest.approx(0.4 * bands().capacity_mbps)


@pytest.mark.parametrize(
    ("front_end", "message"),
    [
        (FrontEnd([3, 5], [9, 9], 1), "none of its patterns"),
        (FrontEnd([4, 5], [9, 9], 1), "none of its patterns"),
        (FrontEnd([3, 4, 5, 6], [9, 9, 9, 0], 1), "unequal powers"),
        (FrontEnd([3], [9], 1, duty=0), "duty of 0"),
        (FrontEnd([3], [9], 1, duty=0.9), "duty of 0.9"),
        (FrontEnd([3], [9], 1, duty=float("nan")), "duty of nan"),
        (FrontEnd([3], [9], 1, duty=0.01), "carries 0.5162 of"),
    ],
)
def test_the_checker_names_the_rule_that_is_broken(front_end, message):
    with pytest.raises(ScheduleError, match=message):
        instances.check(bands(airtime=0.8, demand_mbps=1), Schedule([front_end]))


def test_a_radio_that_cannot_sleep_is_always_on_the_air(cambridge):
    with pytest.raises(ScheduleError, match="exactly 1 without sleep_mw"):
        instances.check(cambridge, Schedule([FrontEnd([26], [1e4], duty=0.9)]))


def test_a_punctured_block_pays_for_its_whole_span():
    found = examine(bands(), Schedule([FrontEnd([3, 4, 5], [1, 1, 1], 1, duty=0.5)]))
    assert found.bands_mhz == [(5170, 5250)]
    assert found.cost == pytest.approx((0.5 * 30, 0.5 * (2056 + 1.2 * 80) + 0.5 * 200))


def test_water_filling_leaves_off_a_radio_that_would_carry_nothing():
    (only,) = instances.water_fill(bands(demand_mbps=20), [[1, 2], [6]]).front_ends
    assert (only.radio, only.channels) == (0, (1, 2))
    assert 0 < only.duty < 1
    assert instances.water_fill(bands(), [[], [6]]) is None


@pytest.mark.parametrize(
    ("own", "message"),
    [
        ({"patterns": []}, "at least one entry"),
        ({"patterns": ["11"]}, "a pair of channels and rate_factor"),
        ({"patterns": [(111, 1)]}, "must be text"),
        ({"patterns": [("000", 1)]}, "with some 1"),
        ({"patterns": [("1x", 1)]}, "0s and 1s"),
        ({"patterns": [("1" * 63, 1)]}, "up to 62"),
        ({"patterns": [("1", 0)]}, "rate_factor must be"),
        ({"patterns": [("1", 1), ("1", 2)]}, "given twice"),
        ({"patterns": [{"channels": "1"}]}, "a pair of"),
        ({"sleep_mw": 328}, "above the 327.7 mW"),
        ({"sleep_mw": -1}, "sleep_mw must be"),
        ({"airtime": 0.5}, "needs sleep_mw"),
        ({"sleep_mw": 1, "airtime": 1.5}, "airtime must be"),
    ],
)
def test_a_malformed_radio_is_refused(own, message):
    with pytest.raises(InputError, match=message):
        Radio(**BLOCKS, **own)


@pytest.mark.parametrize(
    "changes",
    [
        {"radios": [Radio(sleep_mw=1)]},
        {"radios": [Radio(**BLOCKS, sleep_mw=1), Radio()]},
        {"mcs_per": "channel"},
        {"mcs": None},
    ],
)
def test_the_keys_need_blocks_and_a_level_for_each_front_end(changes):
    with pytest.raises(InputError, match="need mcs with mcs_per 'front-end', and blocks_mhz"):
        bands().replace(**changes)


def test_patterns_that_fit_no_block_are_refused():
    with pytest.raises(InputError, match="no pattern is as long as one of its blocks"):
        bands().replace(radios=[Radio(**BLOCKS, patterns=[("111", 1)])])


def test_a_link_comes_back_from_its_file_and_needs_version_5():
    link = bands(airtime=0.7)
    content = json.loads(to_json(link))
    assert from_dict(content) == pickle.loads(pickle.dumps(link)) == link
    assert content["radios"][0]["patterns"][1] == {"channels": "11", "rate_factor": 1}
    with pytest.raises(InputError, match="patterns needs format_version 5"):
        from_dict(content | {"format_version": 4})


@pytest.mark.parametrize("suffix", [".npz", ".mat"])
def test_saved_draws_keep_the_device_and_the_duties(suffix, here):
    link = bands(airtime=0.7)
    draws = minlp.solve_draws(link, [link.gain_db - 1, link.gain_db])
    draws.save(f"draws{suffix}")
    assert instances.load(f"draws{suffix}", draw=1, name="link") == link
    assert suffix == ".mat" or np.array_equal(np.load("draws.npz")["duty"], draws.duty)
