"""What a file says and we do not read is refused, until `columns` or `ignore` names it."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat
from typer.testing import CliRunner

import benchmarks
import instances
from benchmarks.cli import app
from instances import InputError
from instances.files.headings import CHANNELS
from tests.support import no_other_warning

pytestmark = [pytest.mark.usefixtures("here"), no_other_warning]

LINK = {"demand_mbps": 400, "front_ends": 2, "channel_width_mhz": 20}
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


def loaded(file, content, **keys):
    WRITERS[file](file, content)
    return instances.load(file, **LINK | keys)


@each_reader
@settings(max_examples=10)
@given(
    name=st.from_regex(r"[a-z]{2}[a-z_]{0,8}", fullmatch=True).filter(
        lambda name: not CHANNELS.meaning_of(name)
    )
    | st.sampled_from(["tau", "power_mw", "status", "seed", "channel_width_mhz", "snr_gap_db"]),
    values=st.sampled_from([[20, 20, 40, 20, 20, 20], [0.5] * 6, [True, False] * 3]),
)
def test_unread_numbers_are_refused_whatever_their_name_until_they_are_ignored(file, name, values):
    with pytest.raises(InputError, match=f"{name!r} is not read.*--ignore {name}"):
        loaded(file, CLEAN | {name: values})
    assert loaded(file, CLEAN | {name: values}, ignore=name) == loaded(file, CLEAN)


@pytest.mark.parametrize(
    "cells",
    [
        ["20 MHz"] * 6,
        [None] * 5 + [3],
        ["−1,5"] * 6,
        ["470-478"] * 6,
        ["-1 dBm/MHz"] * 6,
        ["16 dBm (40 mW)"] * 6,
        ["yes", "no"] * 3,
        ["Y", "N"] * 3,
        ["free", "busy"] * 3,
        [None] * 5 + ["x"],
    ],
)
def test_numbers_and_truth_values_count_however_they_are_typed(cells):
    with pytest.raises(InputError, match="'Other' is not read"):
        loaded("a.csv", CLEAN | {"Other": cells})


@each_reader
def test_so_does_the_name_of_a_setting_unless_it_repeats_what_is_given(file):
    clean = loaded(file, CLEAN)
    assert loaded(file, CLEAN | {"site": ["roof"] * 6, "channel_width_mhz": [20.0] * 6}) == clean
    with pytest.raises(InputError, match="'radios' is not read"):
        loaded(file, CLEAN | {"radios": ["wifi"] * 6})


def test_numbers_without_a_heading_are_refused_unless_they_count_the_rows():
    assert loaded("a.csv", {"": range(6)} | CLEAN) == loaded("a.csv", CLEAN)
    with pytest.raises(InputError, match="--ignore 'column 1'"):
        loaded("a.csv", {"": NUMBERS} | CLEAN)
    with pytest.raises(InputError, match="'Width' is not read"):
        loaded("a.csv", {"Width": range(1, 7)} | CLEAN)


@pytest.mark.parametrize("other", [np.ones((3, 6)), 20, np.array([1] * 6, object)])
@pytest.mark.parametrize("file", ["a.npz", "a.mat"])
def test_a_variable_of_any_shape_counts(file, other):
    with pytest.raises(InputError, match="'tau' is not read"):
        loaded(file, CLEAN | {"tau": other})


@each_reader
def test_what_is_ignored_is_not_read_and_a_misspelt_name_is_refused(file):
    noisy = CLEAN | {"interference_dbm": [-80] * 6}
    assert loaded(file, noisy, ignore=["interference_dbm"]) == loaded(file, CLEAN)
    with pytest.raises(InputError, match="ignore names 'nose_dbm', but there is no such"):
        loaded(file, noisy, ignore="nose_dbm")
    with pytest.raises(InputError, match="ignore must be a name or a list"):
        loaded(file, noisy, ignore=3)


@each_reader
def test_columns_names_what_we_do_not_know(file):
    is_free = [True, True, False, True, True, True]
    unknown = {"f": CENTERS["center_mhz"], "H": LOSS_DB, "EIRP": [10] * 6, "ok": is_free}
    columns = {"center_mhz": "f", "path_loss_db": "H", "max_power_dbm": "EIRP", "available": "ok"}
    known = CLEAN | {"max_power_mw": np.multiply(is_free, 10)}
    with pytest.warns(UserWarning, match="1 closed channel"):
        assert loaded(file, unknown, columns=columns) == loaded(file, known)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"max_power_mw": "EIRP (dBm)"}, "in another unit than max_power_mw"),
        ({"max_power_dbw": "EIRP (dBm)"}, "unknown key of columns"),
        ({"max_power_dbm": "EIRP (dBm)", "noise_dbm": "EIRP (dBm)"}, "one name to two keys"),
        ({"max_power_dbm": "EIRP (dBm)", "noise_dbm": "N"}, "columns names 'N', but there is no"),
        ({"snr_gap_db": "EIRP (dBm)"}, "differs between channels"),
        ({"available": "EIRP (dBm)"}, "row 2, .* neither yes nor no"),
        (["EIRP (dBm)"], "columns must give names by key"),
    ],
)
def test_columns_that_cannot_hold_are_refused(columns, words):
    with pytest.raises(InputError, match=words):
        loaded("a.csv", CLEAN | {"EIRP (dBm)": NUMBERS}, columns=columns)


def test_a_status_counts_whatever_its_words():
    with pytest.raises(InputError, match="'Status' is not read"):
        loaded("a.csv", CLEAN | {"Status": ["Vacant", "Reserved", "In use"] * 2})


@pytest.mark.parametrize(
    ("name", "key", "words"),
    [("Max (dBW)", "max_power_dbm", "another unit"), ("S21(REAL)", "gain_linear", "no magnitude")],
)
def test_columns_does_not_overrule_what_a_heading_says(name, key, words):
    with pytest.raises(InputError, match=words):
        loaded("a.csv", CLEAN | {name: [0.1] * 6}, columns={key: name})


def test_a_lone_carrier_frequency_is_only_asked_to_be_ignored():
    with pytest.raises(InputError, match=r"^a\.npz: 'fc' is not read"):
        loaded("a.npz", {"path_loss_db": LOSS_DB, "fc": 2.4e9}, channel_order="rising")


def test_a_number_in_merged_cells_holds_for_each_of_their_rows():
    WRITERS["a.xlsx"]("a.xlsx", CLEAN | {"max_power_mw": [40, 0, 0, 7, 8, 9]})
    book = openpyxl.load_workbook("a.xlsx")
    book.active.merge_cells("C2:C4")
    book.save("a.xlsx")
    assert instances.load("a.xlsx", **LINK).max_power_mw.tolist() == [40, 40, 40, 7, 8, 9]


def test_a_column_can_give_a_setting():
    pd.DataFrame(CLEAN | {"BW": 10}).to_csv("a.csv", index=False)
    link = instances.load("a.csv", demand_mbps=5, front_ends=1, columns={"channel_width_mhz": "BW"})
    assert link.channel_width_mhz == 10


@pytest.mark.parametrize("file", ["a.csv", "a.npz"])
def test_a_command_and_a_suite_take_the_keys(file):
    WRITERS[file](file, {"channel": NUMBERS, "L": LOSS_DB, "a": NUMBERS, "b": NUMBERS})
    words = f"solve {file} --demand 400 --front-ends 2 --width 20 --raster 5 --ignore a --ignore b"
    done = CliRunner().invoke(app, f"{words} --column path_loss_db=L", catch_exceptions=False)
    assert "2,803.8 mW" in done.output
    keys = {"raster_mhz": 5, "ignore": ["a", "b"], "columns": {"path_loss_db": "L"}}
    benchmarks.run({"methods": "exact", "instances": LINK | keys | {"files": file}}, "out", jobs=1)
    assert benchmarks.results("out")["system_power_mw"].round(1).tolist() == [2803.8]


def test_another_sheet_with_numbers_is_refused():
    with pd.ExcelWriter("a.xlsx") as book:
        pd.DataFrame({"site": ["roof"]}).to_excel(book, sheet_name="About", index=False)
        pd.DataFrame(CLEAN).to_excel(book, sheet_name="Gains", index=False)
        pd.DataFrame({"noise_dbm": [-80]}).to_excel(book, sheet_name="Noise", index=False)
    with pytest.raises(InputError, match=r"\(--ignore Noise\)"):
        instances.load("a.xlsx", **LINK)
    assert instances.load("a.xlsx", **LINK, ignore="Noise") == loaded("a.csv", CLEAN)


def test_delays_and_the_unnamed_levels_of_an_index_count():
    with pytest.raises(InputError, match="'tau' is not read"):
        loaded("a.npz", CLEAN | {"tau": np.arange(6).astype("timedelta64[ns]")})
    frame = pd.DataFrame(CLEAN, pd.MultiIndex.from_arrays([NUMBERS, [20, 40] * 3]))
    with pytest.raises(InputError, match="'level_0', 'level_1' are not read"):
        instances.from_table(frame, **LINK)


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
def test_values_that_belie_their_unit_are_refused_with_or_without_calibration(
    file, calibration, name, values
):
    with pytest.raises(InputError, match=r"which no radio path has|look like ratios"):
        loaded(file, CENTERS | {name: values}, **calibration)
