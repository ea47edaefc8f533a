"""Whatever `instances.fields` declares reaches files, flags, suites, arrays and the store."""

import json

import numpy as np
import pytest
from typer.testing import CliRunner

import benchmarks
from benchmarks.cli import app
from benchmarks.store.packing import packed_instance, unpacked_instance
from benchmarks.wording import axis_title
from instances import FrontEnd, InputError, Instance, Schedule, ScheduleError, cost, library, load
from instances.fields import BURST_KEYS, FIELDS, FLAGS, Holder
from instances.problem import value_of
from tests.support import ROOT

SETTINGS = [key for key in FLAGS if key in FIELDS]
KEPT = [key for key in SETTINGS if FIELDS[key].holder is not Holder.NOBODY]
BARE = {"gain_db": [-100, -105], "demand_mbps": 5, "front_ends": 1}
WIFI = {"center_mhz": [5180], "gain_db": [-70], "demand_mbps": 5, "radios": "wifi7"}


def some_value(key):
    """A value in the key's range that no link has by default."""
    if FIELDS[key].high <= 0 or key == "mean_gain_db":
        return -170
    return {"channel_width_mhz": 5, "airtime": 0.5}.get(key, 7)


@pytest.mark.parametrize("key", SETTINGS)
def test_the_constructor_takes_what_replace_takes(key):
    setting = {key: some_value(key)}
    given = WIFI if key in BURST_KEYS else BARE
    assert Instance(**given | setting) == Instance(**given).replace(**setting) != Instance(**given)


@pytest.mark.parametrize("key", SETTINGS)
def test_a_setting_is_held_to_its_range_and_documented(key):
    with pytest.raises(InputError, match=f"{key} must be"):
        Instance(**BARE | {key: FIELDS[key].high + 1})
    assert f"`{key}`" in (ROOT / "docs/instances.md").read_text("utf-8")
    assert axis_title(key) == FIELDS[key].title


def test_a_misspelt_setting_gets_the_nearest_name():
    with pytest.raises(InputError, match="did you mean 'k_pa'"):
        Instance(**BARE, kpa=5)


@pytest.mark.parametrize("key", KEPT)
def test_a_flag_reaches_the_file_the_store_and_the_digest(here, cambridge, key):
    words = ["convert", "cambridge", "a.json", FLAGS[key].name, str(some_value(key))]
    assert CliRunner().invoke(app, words).exit_code == 0
    link = load("a.json")
    assert np.all(value_of(link, key) == some_value(key))
    assert json.loads((here / "a.json").read_text())["format_version"] == FIELDS[key].version
    assert unpacked_instance(packed_instance(link), link.name) == link
    assert library.digest(link) != library.digest(cambridge)


def test_every_setting_is_a_suites_key_and_an_array_of_its_run(here):
    table = {"builtin": "cambridge"} | {key: some_value(key) for key in KEPT}
    benchmarks.run({"methods": ["greedy"], "instances": [table]}, "out", jobs=1)
    arrays = benchmarks.arrays("out")
    for key in KEPT:
        assert np.all(getattr(arrays, key) == some_value(key)), key


def test_the_cost_of_an_unknown_channel_is_refused(cambridge):
    too_many = [FrontEnd([26], [10.0]), FrontEnd([28], [10.0]), FrontEnd([999], [10.0])]
    for front_ends in ([FrontEnd([26, 999], [10.0, 10.0])], too_many):
        with pytest.raises(ScheduleError, match="channel 999 is not one"):
            cost(cambridge, Schedule(front_ends))
