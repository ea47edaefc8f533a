"""Links with `radios` or `mcs`: what they take, their files, and the checker's rules for them."""

import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings

import instances
import minlp
from instances import FrontEnd, InputError, Radio, Schedule, ScheduleError
from instances.files import to_json
from tests.radios import radio_links, two_bands
from tests.support import examples, from_dict

LEVELS = [(0, 1), (10, 2)]


def test_every_link_has_radios_and_only_like_ones_have_a_radio(cambridge):
    assert cambridge.radios == (Radio(), Radio())
    assert two_bands().front_ends == 2
    with pytest.raises(AttributeError, match="so it has no radio"):
        two_bands().radio  # noqa: B018


def test_radios_take_the_place_of_the_radio_and_its_count(cambridge):
    three = instances.load("cambridge", radios=[Radio(k_pa=k_pa) for k_pa in (1, 2, 3)])
    assert three.front_ends == 3
    assert {radio.k_pa for radio in three.replace(k_pa=5).radios} == {5}
    assert three.replace(radio=Radio(), front_ends=2) == cambridge
    assert cambridge.replace(radios=cambridge.radios) != cambridge
    assert two_bands(mcs=LEVELS, mcs_per="front-end").replace(mcs=None) == two_bands()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"radios": []}, "at least one entry"),
        ({"radios": Radio()}, "must be a list"),
        ({"radios": [Radio(), 3]}, "entry 2: expected an instances.Radio"),
        ({"radios": [{"k_pa": 3}]}, "it lacks alpha1_mw"),
        ({"radios": [Radio()] * 65}, "the limit is 64"),
        ({"radios": "wifi8"}, "must be 'wifi7' or a list"),
        ({"radios": [Radio(band_mhz=(400, 500))]}, "no radio can take any of the channels"),
        ({"radios": [Radio(max_span_mhz=10)]}, "below the channel width"),
        ({"radios": None}, "give front_ends"),
        ({"radios": None, "front_ends": 2, "radio": Radio(max_span_mhz=20)}, "give radios"),
        ({"radio": Radio()}, "give one of them"),
        ({"front_ends": 3}, "front_ends is 3, but radios has 2"),
        ({"mcs": []}, "at least one entry"),
        ({"mcs": [4, 0.43]}, "a level is a pair"),
        ({"mcs": [(4, 0)]}, "no level has a rate"),
        ({"mcs": [(4, -1)]}, "bits_per_hz must be a positive number"),
        ({"mcs": [(float("nan"), 1)]}, "snr_db must be a number"),
        ({"mcs": LEVELS, "mcs_per": "radio"}, "unknown mcs_per"),
        ({"mcs_per": "front-end"}, "give mcs"),
        ({"mcs": LEVELS, "max_bits_per_hz": 4}, "give one"),
    ],
)
def test_what_makes_no_sense_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        two_bands(**changes)


@pytest.mark.parametrize(
    "own", [{"band_mhz": (5, 4)}, {"band_mhz": 5}, {"blocks_mhz": (1, 2)}, {"blocks_mhz": []}]
)
def test_so_is_a_range_that_is_none(own):
    with pytest.raises(InputError, match="must be a l"):
        Radio(**own)


def test_too_many_channels_are_refused():
    with pytest.raises(InputError, match="the limit is 4,096"):
        instances.generate("ofdm", channels=4097, mcs=LEVELS)
    with pytest.raises(InputError, match="the limit is 1,024"):
        instances.generate("ofdm", channels=1025, mcs=LEVELS, mcs_per="front-end")


@settings(max_examples=examples(60))
@given(radio_links())
def test_a_link_comes_back_from_its_file_and_its_pickle(link):
    content = json.loads(to_json(link))
    assert content["format_version"] == 4
    assert from_dict(content) == link
    assert pickle.loads(pickle.dumps(link)) == link


def test_an_older_format_cannot_have_the_new_keys():
    with pytest.raises(InputError, match="radios needs format_version 4"):
        from_dict(json.loads(to_json(two_bands())) | {"format_version": 3})


@pytest.mark.parametrize(
    "text",
    [
        "snr_db,bits_per_hz\n0,1\n10,2\n",
        "\ufeffMCS;Bits_per_Hz;SNR_dB\r\nQPSK;2,0;10\r\nBPSK;1,0;0\r\n;;\r\n",
        "[[0, 1], [10, 2]]",
        '{"mcs": [{"snr_db": 0, "bits_per_hz": 1}, {"snr_db": 10, "bits_per_hz": 2}]}',
    ],
)
def test_levels_come_from_a_file(text, here):
    (here / "levels").write_text(text, "utf-8", newline="")
    assert instances.load("cambridge", mcs="levels").mcs == ((0, 1), (10, 2))


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("mcs", "0,1\n10,2\n", "no header"),
        ("mcs", "snr_db,bits_per_hz\n0,1,5\n", "row 2 has 3 cells"),
        ("mcs", "snr_db,bits_per_hz\n0,1x\n", "row 2: '1x' is not a number"),
        ("mcs", "snr_db,bits_per_hz\n", "no level has a rate"),
        ("radios", "name,k_pa\n", "expected JSON"),
        ("radios", '[{"kpa": 3}]', "entry 1: unknown key 'kpa'"),
        ("radios", '{"radios": [], "mcs": []}', "the one key 'radios'"),
    ],
)
def test_a_bad_file_is_named(key, text, message, here):
    (here / "bad").write_text(text)
    with pytest.raises(InputError, match=f"^bad.*{message}"):
        instances.load("cambridge", **{key: "bad"})


def test_a_table_with_radios_needs_no_count_of_front_ends(here):
    (here / "radios.json").write_text(json.dumps(json.loads(to_json(two_bands()))["radios"]))
    table = {"center_mhz": [2412, 5180], "gain_db": [-80, -90]}
    link = {"demand_mbps": 50, "channel_width_mhz": 20, "noise_dbm_per_hz": -167}
    assert instances.from_table(table, radios="radios.json", **link).radios == two_bands().radios
    assert instances.from_table(table, radios="wifi7", **link).front_ends == 3


@pytest.mark.parametrize("suffix", [".npz", ".mat"])
@pytest.mark.parametrize("changes", [{}, {"radios": None, "front_ends": 2, "k_pa": 3}])
def test_saved_draws_keep_the_radios_and_the_levels(suffix, changes, tmp_path):
    link = two_bands(mcs=LEVELS, mcs_per="front-end", demand_mbps=60, **changes)
    path = tmp_path / f"draws{suffix}"
    minlp.solve_draws(link, [link.gain_db - 1, link.gain_db]).save(path)
    assert instances.load(path, draw=1, name="link") == link


def schedule(*front_ends):
    return Schedule(FrontEnd(list(own), list(own.values())) for own in front_ends)


def test_the_cost_has_each_radios_amplifier_and_the_span_of_its_narrowest_block():
    cost = instances.cost(two_bands(), schedule({1: 2}, {40: 3, 44: 0}))
    assert cost.transmit_power_mw == 4 * 2 + 6 * 3
    assert cost.circuit_power_mw == (50 + 0.5 * 20) + (50 + 0.5 * 80)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (schedule({36: 50}), "radio 0 has a channel outside its band_mhz"),
        (schedule({}, {1: 50}), "none of the blocks_mhz of radio 1"),
        (schedule({1: 50, 6: 50}), "radio 0 spans 45 MHz"),
        (schedule({}, {36: 31, 40: 30}), "radio 1 emits 61 mW"),
        (schedule({}, {}, {36: 1}), "there is no radio 2"),
        (schedule({1: 50}, {1: 50}), "channel 1 is scheduled twice"),
        (schedule({2: 50}), "channel 2 is not one of"),
        (schedule({1: float("nan")}), "must be finite"),
        (schedule({1: 1}), "carries 69.18"),
    ],
)
def test_the_checker_names_the_rule_that_is_broken(given, message):
    with pytest.raises(ScheduleError, match=message):
        instances.check(two_bands(), given)


def test_a_schedule_cannot_name_a_radio_twice():
    with pytest.raises(ScheduleError, match="radio 1 is used twice"):
        Schedule([FrontEnd([36], [1], 1), FrontEnd([40], [1], 1)])


def test_the_links_own_limits_hold_too():
    both = schedule({1: 30}, {36: 30, 40: 20})
    instances.check(two_bands(), both)
    limits = {"front_ends": 1, "max_total_power_mw": 79, "max_span_mhz": 39, "max_power_mw": 29}
    for key, limit in limits.items():
        with pytest.raises(ScheduleError):
            instances.check(two_bands(**{key: limit}), both)


def test_a_level_is_reached_to_a_billionth_and_the_snr_gap_is_a_margin():
    link = two_bands(mcs=LEVELS, demand_mbps=40)
    needed_mw = 10 * link.noise_floor_mw[2]
    instances.check(link, schedule({}, {36: needed_mw * (1 - 5e-10)}))
    for other, power_mw in (
        (link, needed_mw * (1 - 2e-9)),
        (link.replace(snr_gap_db=1), needed_mw),
    ):
        with pytest.raises(ScheduleError, match="carries 20 of the 40"):
            instances.check(other, schedule({}, {36: power_mw}))


def test_channels_that_share_a_level_share_a_power_and_have_the_weakests_level():
    link = two_bands(mcs=LEVELS, mcs_per="front-end", demand_mbps=60)
    instances.check(link, schedule({}, {36: 13, 40: 13, 44: 0}))
    with pytest.raises(ScheduleError, match="carries 40 of"):
        instances.check(link, schedule({}, {36: 11, 40: 11}))
    with pytest.raises(ScheduleError, match="unequal powers"):
        instances.check(link, schedule({}, {36: 14, 40: 13}))


def test_water_filling_gives_the_cheaper_amplifier_the_higher_level():
    link = two_bands()
    low, high = instances.water_fill(link, [[1], [36]]).front_ends
    assert (low.radio, high.radio) == (0, 1)
    levels_mw = np.add([low.power_mw[0], high.power_mw[0]], link.noise_floor_mw[[0, 2]])
    assert 4 * levels_mw[0] == pytest.approx(6 * levels_mw[1])
    assert instances.water_fill(link, [[], [44]]) is None  # within that radio's 60 mW
