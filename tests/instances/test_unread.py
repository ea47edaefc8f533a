"""What a file says and we do not read is a warning, and every reader checks its gains alike."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat
from typer.testing import CliRunner

import benchmarks
import instances
import minlp
from benchmarks.cli import app
from instances import InputError, Radio
from instances.files.tables.headers import meaning

pytestmark = pytest.mark.usefixtures("here")

STATED = {"demand_mbps": 400, "front_ends": 2, "channel_width_mhz": 20}
STATED |= {"noise_dbm_per_hz": -174, "radio": Radio()}
NUMBERS = [36, 40, 44, 48, 52, 56]
LOSS_DB = [96.1, 95.4, 97.2, 96.3, 99.0, 98.2]
CENTERS = {"center_mhz": [5000 + 5 * number for number in NUMBERS]}
CLEAN = CENTERS | {"path_loss_db": LOSS_DB}
WRITERS = {
    "a.csv": lambda name, columns: pd.DataFrame(columns).to_csv(name, index=False),
    "a.xlsx": lambda name, columns: pd.DataFrame(columns).to_excel(name, index=False),
    "a.npz": lambda name, columns: np.savez(name, **columns),
    "a.mat": savemat,
}
each_reader = pytest.mark.parametrize("file", WRITERS)


def loaded(file, columns, **keys):
    WRITERS[file](file, columns)
    with warnings.catch_warnings(record=True, action="always") as told:
        link = instances.load(file, **STATED | keys)
    return link, [str(each.message) for each in told]


@each_reader
@settings(max_examples=10)
@given(
    name=st.from_regex(r"[a-z]{2}[a-z_]{0,8}", fullmatch=True).filter(lambda n: not meaning(n))
    | st.sampled_from(["tau", "power_mw", "status", "seed", "channel_width_mhz", "snr_gap_db"]),
    values=st.sampled_from([[20, 20, 40, 20, 20, 20], [0.5] * 6, [True, False] * 3]),
)
def test_unread_numbers_warn_whatever_their_name_until_they_are_ignored(file, name, values):
    clean, none = loaded(file, CLEAN)
    link, (note,) = loaded(file, CLEAN | {name: values})
    assert f"{name!r} is not read" in note
    assert (link, none) == loaded(file, CLEAN | {name: values}, ignore=name) == (clean, [])


@pytest.mark.parametrize(
    "cells", [["20 MHz"] * 6, [None] * 5 + [3], ["−1,5"] * 6, ["yes", "no"] * 3, ["T", "F"] * 3]
)
def test_numbers_count_however_they_are_typed(cells):
    assert "'Width' is not read" in loaded("a.csv", CLEAN | {"Width": cells})[1][0]


@each_reader
def test_words_and_a_column_that_repeats_a_given_setting_give_no_warning(file):
    assert loaded(file, CLEAN | {"site": ["roof"] * 6, "channel_width_mhz": [20] * 6})[1] == []


def test_numbers_without_a_heading_warn_unless_they_count_the_rows():
    assert loaded("a.csv", {"": range(6)} | CLEAN)[1] == []
    assert "'column 1' is not read" in loaded("a.csv", {"": NUMBERS} | CLEAN)[1][0]
    assert loaded("a.csv", {"": NUMBERS} | CLEAN, ignore="column 1")[1] == []


@pytest.mark.parametrize("other", [np.ones((3, 6)), np.ones((6, 2)), np.array([1] * 6, object)])
@pytest.mark.parametrize("file", ["a.npz", "a.mat"])
def test_an_array_with_an_axis_of_channels_warns(file, other):
    _, (note,) = loaded(file, CLEAN | {"tau": other}, variable="path_loss_db")
    assert "'tau' is not read" in note


@each_reader
def test_what_is_ignored_is_not_read_and_a_misspelt_name_warns(file):
    noisy = CLEAN | {"interference_dbm": [-80] * 6}
    assert loaded(file, noisy, ignore=["interference_dbm"]) == loaded(file, CLEAN)
    link, (note,) = loaded(file, noisy, ignore="nose_dbm")
    assert link.has_own_noise
    assert "ignore names 'nose_dbm', which the file does not have" in note
    with pytest.raises(InputError, match="ignore must be a name or a list"):
        loaded(file, noisy, ignore=3)


@each_reader
def test_centres_made_from_channel_numbers_warn_until_the_raster_is_given(file):
    numbered = {"channel": NUMBERS, "path_loss_db": LOSS_DB}
    _, (note,) = loaded(file, numbered)
    assert "assumed centres at channel number × width" in note
    link, none = loaded(file, numbered, raster_mhz=5)
    assert none == loaded(file, numbered | CENTERS)[1] == []
    assert minlp.solve(link).system_power_mw == pytest.approx(2803.8, abs=0.05)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("file", ["a.csv", "a.npz"])
def test_a_command_and_a_suite_take_both_keys(file):
    WRITERS[file](file, {"channel": NUMBERS, "path_loss_db": LOSS_DB, "a": NUMBERS, "b": NUMBERS})
    words = f"solve {file} --demand 400 --front-ends 2 --width 20 --raster 5 --ignore a --ignore b"
    assert "2,803.8 mW" in CliRunner().invoke(app, words, catch_exceptions=False).output
    table = STATED | {"radio": vars(Radio()), "files": file, "raster_mhz": 5, "ignore": ["a", "b"]}
    benchmarks.run({"methods": "exact", "instances": table}, "out", jobs=1)
    assert benchmarks.results("out")["system_power_mw"].round(1).tolist() == [2803.8]


@each_reader
@pytest.mark.parametrize("calibration", [{}, {"mean_gain_db": -100}])
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("pathloss", 10 ** (-np.array(LOSS_DB) / 10)),
        ("path_loss_db", -np.array(LOSS_DB)),
        ("gain_db", 10 ** (-np.array(LOSS_DB) / 10)),
    ],
)
def test_values_that_belie_their_unit_are_refused_before_calibration(
    file, calibration, name, values
):
    with pytest.raises(InputError, match=r"row \d|entry \[\d"):
        loaded(file, CENTERS | {name: values}, **calibration)


@each_reader
def test_positive_gains_may_be_losses_that_a_calibration_would_hide(file):
    columns = CENTERS | {"gain_db": LOSS_DB}
    link, (note,) = loaded(file, columns, mean_gain_db=-100)
    assert "are raw gains, and not losses" in note
    assert loaded(file, columns, mean_gain_db=-100, gain_unit="db") == (link, [])


def test_an_instance_file_of_ratios_opens_but_is_not_calibrated():
    with pytest.warns(UserWarning, match="0 dB or more"):
        instances.save(instances.Instance(gain_db=[4e-11, 6e-11], **STATED), "a.json")
        assert instances.load("a.json").gain_db.tolist() == [4e-11, 6e-11]
    with pytest.raises(InputError, match="look like ratios"):
        instances.load("a.json", mean_gain_db=-100)


def test_a_table_does_not_take_a_unit_against_its_heading():
    Path("a.csv").write_text("channel,path_loss_db\n1,100\n")
    with pytest.raises(InputError, match="names another unit than gain_unit db"):
        instances.load("a.csv", **STATED, gain_unit="db")


def test_an_instance_file_of_spaced_numbers_warns_until_the_raster_is_given():
    link = instances.Instance(index=NUMBERS, gain_db=-np.array(LOSS_DB), **STATED)
    instances.save(link, "a.json")
    with pytest.warns(UserWarning, match="assumed centres at channel number × width"):
        assert instances.load("a.json") == link
    with warnings.catch_warnings(action="error"):
        assert instances.load("a.json", raster_mhz=20) == link
        best = minlp.solve(instances.load("a.json", raster_mhz=5))
    assert best.system_power_mw == pytest.approx(2803.8, abs=0.05)


@pytest.mark.filterwarnings("ignore:.*assumed centres")
def test_centres_that_a_saved_link_never_stated_follow_a_new_width():
    instances.save(instances.Instance(index=[26, 28], gain_db=[-103, -104], **STATED), "a.json")
    assert instances.load("a.json", channel_width_mhz=8).center_mhz.tolist() == [208, 224]


def test_another_sheet_warns_if_it_has_a_number_for_each_channel():
    with pd.ExcelWriter("a.xlsx") as book:
        pd.DataFrame({"site": ["roof"], "year": [2026]}).to_excel(book, sheet_name="About")
        pd.DataFrame(CLEAN).to_excel(book, sheet_name="Gains", index=False)
        pd.DataFrame({"noise_dbm": [-80] * 6}).to_excel(book, sheet_name="Noise", index=False)
    with pytest.warns(UserWarning, match="^a.xlsx: 'Noise' is not read"):
        instances.load("a.xlsx", **STATED)
    with warnings.catch_warnings(action="error"):
        instances.load("a.xlsx", **STATED, ignore="Noise")


def test_delays_and_the_unnamed_levels_of_an_index_warn():
    delays = np.arange(6).astype("timedelta64[ns]")
    assert "'tau' is not read" in loaded("a.npz", CLEAN | {"tau": delays})[1][0]
    frame = pd.DataFrame(CLEAN, pd.MultiIndex.from_arrays([NUMBERS, [20, 40] * 3]))
    with pytest.warns(UserWarning, match="'level_0', 'level_1' are not read"):
        instances.from_table(frame, **STATED)
