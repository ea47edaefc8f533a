from decimal import localcontext

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import minlp
from instances import InputError, Instance, from_table
from tests.support import noted

WIDTH_MHZ = 0.3125
LINK = {"demand_mbps": 20, "front_ends": 1, "channel_width_mhz": WIDTH_MHZ}
INDEX = np.arange(1, 9)
EXACT_MHZ = 2437 + INDEX * WIDTH_MHZ


def read_centers(folder, heading, cells, index=None, **settings):
    columns = {heading: cells, "gain_db": -81.0 - np.arange(len(cells))}
    if index is not None:
        columns["subcarrier"] = index
    pd.DataFrame(columns).to_csv(folder / "a.csv", index=False)
    return noted(folder / "a.csv", **LINK | settings)


@pytest.mark.parametrize(
    ("heading", "per_mhz", "form"),
    [
        ("freq_mhz", 1, ".5g"),
        ("freq_mhz", 1, ".2f"),
        ("freq_mhz", 1, ".3f"),
        ("freq_ghz", 1e-3, ".4f"),
        ("freq_khz", 1e3, ".0f"),
        ("Freq(Hz)", 1e6, ".4e"),
    ],
)
@pytest.mark.parametrize("index", [INDEX, None])
def test_rounded_centres_give_the_result_without_centres(tmp_path, heading, per_mhz, form, index):
    cells = [format(center * per_mhz, form) for center in EXACT_MHZ]
    link, notes = read_centers(tmp_path, heading, cells, index)
    assert minlp.solve(link).system_power_mw == pytest.approx(396.430918)
    assert "overlap only by their rounding" in notes[0]


@pytest.mark.parametrize(
    "centers",
    [
        EXACT_MHZ.round(1),
        EXACT_MHZ.round(1).astype(np.float32),
        (EXACT_MHZ.round(1) * 1e6).astype(np.float32),
        (EXACT_MHZ * 1e6).astype(np.float32),
    ],
)
def test_rounded_numbers_are_accepted_as_text_is(centers):
    heading = "center_hz" if centers[0] > 1e6 else "center_mhz"
    with pytest.warns(UserWarning, match="rounding"):
        link = from_table(pd.DataFrame({heading: centers, "gain_db": -90}), **LINK)
    assert np.diff(link.center_mhz) == pytest.approx(WIDTH_MHZ)


def test_float32_centres_in_an_array_are_accepted():
    centers = (3500 + 0.03 * np.arange(100)).astype(np.float32)
    with pytest.warns(UserWarning, match="rounding"):
        link = Instance(
            center_mhz=centers, gain_db=[-90] * 100, **LINK | {"channel_width_mhz": 0.03}
        )
    assert np.diff(link.center_mhz) == pytest.approx(0.03)


@pytest.mark.parametrize(("name", "per_mhz"), [("freq_hz", 1e6), ("freq_ghz", 1e-3)])
def test_float32_centres_in_an_array_file_are_accepted_in_any_unit(tmp_path, name, per_mhz):
    centers = (EXACT_MHZ * per_mhz).astype(np.float32)
    np.savez(tmp_path / "a.npz", gain_db=np.full(8, -90), **{name: centers})
    link, notes = noted(tmp_path / "a.npz", **LINK)
    assert np.diff(link.center_mhz) == pytest.approx(WIDTH_MHZ)
    assert "rounding" in notes[0]


def test_indexes_tell_apart_centres_that_were_rounded_to_the_same(tmp_path):
    index = np.array([1, 2, 3, 4, 5, 9, 10, 11])
    cells = [f"{center:.5g}" for center in 5500 + index * 0.078125]
    link, _ = read_centers(tmp_path, "freq_mhz", cells, index, channel_width_mhz=0.078125)
    assert np.diff(link.center_mhz) == pytest.approx(np.diff(index) * 0.078125)


def test_each_band_gets_its_own_grid(tmp_path):
    exact = np.concatenate([EXACT_MHZ, EXACT_MHZ + 2743.14])
    link, _ = read_centers(tmp_path, "freq_mhz", exact.round(1))
    assert np.delete(np.diff(link.center_mhz), 7) == pytest.approx(WIDTH_MHZ)


def test_centres_that_do_not_overlap_stay_as_they_are(tmp_path):
    link, notes = read_centers(tmp_path, "freq_mhz", [2437.3, 2437.9, 2438.6])
    assert link.center_mhz.tolist() == [2437.3, 2437.9, 2438.6]
    assert not notes


@pytest.mark.parametrize(
    ("cells", "width_mhz"),
    [
        (["500", "505"], 6),
        (["500", "505.9"], 6),
        (["500", "510", "520"], 12),
        (["2412", "2417", "2422"], 20),
        (["2437", "2437"], WIDTH_MHZ),
        (["0", "5e-324"], 6),
        (["0.0e999", "0.0e999"], 6),
        (["1e-99999999999999999999", "1"], 6),
        (["2437.3", "2437.5"], WIDTH_MHZ),
        (["2437.3000", "2437.6000"], WIDTH_MHZ),
        ([f"{2437 + 0.3 * step:.1f}" for step in range(12)], WIDTH_MHZ),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_real_overlap_is_refused(tmp_path, cells, width_mhz):
    with pytest.raises(InputError, match="overlap: their centres"):
        read_centers(tmp_path, "freq_mhz", cells, channel_width_mhz=width_mhz)


@given(
    slots=st.lists(st.integers(0, 40), min_size=2, max_size=30, unique=True),
    start_mhz=st.floats(990, 6000),
    decimals=st.integers(1, 3),
    has_index=st.booleans(),
)
def test_a_rounded_grid_with_gaps_is_restored(tmp_path, slots, start_mhz, decimals, has_index):
    cells = [f"{start_mhz + slot * WIDTH_MHZ:.{decimals}f}" for slot in slots]
    link, notes = read_centers(tmp_path, "freq_mhz", cells, slots if has_index else None)
    if notes:
        assert np.diff(link.center_mhz) == pytest.approx(np.diff(sorted(slots)) * WIDTH_MHZ)
    else:
        assert link.center_mhz.tolist() == sorted(map(float, cells))


def test_a_callers_decimal_precision_changes_nothing():
    given = {"gain_db": [-100] * 4, "demand_mbps": 1, "front_ends": 1, "channel_width_mhz": 0.3125}
    given["center_mhz"] = np.float32([2437.3, 2437.6, 2437.9, 2438.2]).astype(float)
    with pytest.warns(UserWarning, match="rounding"):
        expected = Instance(**given)
    with localcontext(prec=2), pytest.warns(UserWarning, match="rounding"):
        assert Instance(**given) == expected
