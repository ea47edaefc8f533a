import copy
import math
import pickle

import numpy as np
import pandas as pd
import pytest

import minlp
from benchmarks.store.packing import packed_instance, unpacked_instance
from instances import InputError, Instance, from_table, generate, load, save
from tests.support import no_other_warning, noted, spanbench

pytestmark = no_other_warning

LINK = {"demand_mbps": 75, "front_ends": 2, "channel_width_mhz": 6}
WITH_NULL = "index,gain_db\n26,-103.2\n27,-inf\n28,-104.9\n48,-102.5\n"
NULLS = {
    "masked array": np.ma.array([-100, 7, -101], mask=[0, 1, 0]),
    "masked NaN": np.ma.masked_invalid([-100, math.nan, -101]),
    "list with masked": [-100, np.ma.masked, -101],
    "objects with masked": pd.Series([-100, np.ma.masked, -101], dtype=object),
    "minus infinity": [-100, -math.inf, -101],
}


def from_columns(demand_mbps, front_ends, channel_width_mhz, **columns):
    return from_table(
        columns, demand_mbps=demand_mbps, front_ends=front_ends, channel_width_mhz=channel_width_mhz
    )


@pytest.mark.parametrize("form", NULLS)
@pytest.mark.parametrize("build", [Instance, from_columns])
def test_a_null_subcarrier_is_left_out_and_the_others_keep_their_places(build, form):
    with pytest.warns(UserWarning, match="1 null subcarrier is left out: channel 2") as told:
        link = build(index=[1, 2, 3], gain_db=NULLS[form], max_power_mw=[10, 0, 30], **LINK)
    assert link == Instance(index=[1, 3], gain_db=[-100, -101], max_power_mw=[10, 30], **LINK)
    assert [each.filename for each in told if "null" in str(each.message)] == [__file__]


def test_default_indexes_count_the_nulls():
    with pytest.warns(UserWarning, match="null"):
        link = Instance(gain_db=[-math.inf, -100, -math.inf, -101], **LINK)
    assert link.center_mhz.tolist() == [12, 24]


def test_the_number_under_a_mask_is_not_a_gain():
    gains = 10 * np.ma.log10([1e-10, 0, 1e-10])
    with pytest.warns(UserWarning, match="null"):
        link = Instance(index=[-1, 0, 1], gain_db=gains, demand_mbps=75, front_ends=1)
    assert minlp.solve(link).system_power_mw == pytest.approx(1167.8, abs=0.05)


@pytest.mark.parametrize("build", [Instance, from_columns])
@pytest.mark.parametrize("key", ["index", "center_mhz"])
def test_a_masked_position_is_refused_unless_its_channel_is_null(build, key):
    column = {key: np.ma.array([100, 200, 300], mask=[0, 1, 0])}
    with pytest.raises(InputError, match="masked"):
        build(gain_db=[-100, -99, -101], **column, **LINK)
    with pytest.warns(UserWarning, match="null"):
        link = build(gain_db=NULLS["masked array"], **column, **LINK)
    assert getattr(link, key).tolist() == [100, 300]


@pytest.mark.parametrize("build", [Instance, from_columns])
@pytest.mark.parametrize("limits", [np.ma.array([40, 1], mask=[0, 1]), [40, np.ma.masked]])
def test_a_masked_limit_is_no_limit(build, limits):
    link = build(index=[1, 2], gain_db=[-100, -101], max_power_mw=limits, **LINK)
    assert link.max_power_mw.tolist() == [40, math.inf]


@pytest.mark.parametrize("build", [Instance, from_columns])
@pytest.mark.parametrize(
    "gains", [[-99, math.nan], [-99, None], [-99, pd.NA], pd.Series([-99, None], dtype="Float64")]
)
def test_nan_is_refused_with_the_way_out(build, gains):
    with pytest.raises(InputError, match=r"NaN.*-inf"):
        build(index=[1, 2], gain_db=gains, **LINK)


@pytest.mark.parametrize("build", [Instance, from_columns])
def test_nothing_but_nulls_is_refused(build):
    with pytest.raises(InputError, match="every channel is a null subcarrier"):
        build(index=[1, 2], gain_db=np.ma.masked_all(2), **LINK)


@pytest.mark.parametrize(
    "text",
    [
        *[
            WITH_NULL.replace("-inf", null)
            for null in ("-inf", "-INF", "−∞", "-Infinity", "-Inf dB")
        ],
        WITH_NULL.replace("gain", "path_loss").replace("-", ""),
        WITH_NULL.replace(",", " "),
        "index,gain_linear\n26,4.786300923226381e-11\n27,0\n28,3.235936569296281e-11\n"
        "48,5.623413251903491e-11\n",
    ],
)
def test_a_table_with_a_null_gives_the_clean_result_and_a_note(here, text):
    (here / "a.csv").write_text(text, "utf-8")
    link, notes = noted("a.csv", **LINK)
    assert minlp.solve(link).system_power_mw == pytest.approx(1557.052684)
    assert notes[0] == "a.csv: 1 null subcarrier is left out: channel 27 (row 3)"
    with pytest.warns(UserWarning, match=r"^a\.csv: 1 null"):
        assert load("a.csv", **LINK) == link


@pytest.mark.parametrize(
    ("last_row", "message"),
    [
        ("28,-99", r"row 6: channel 28 appears twice \(see row 4\)"),
        ("27,-99", r"row 6: channel 27 appears twice \(see row 3\)"),
        ("50,-999", "row 6: channel 50: gain_db"),
    ],
)
def test_an_error_after_a_null_names_the_right_row(here, last_row, message):
    (here / "a.csv").write_text(WITH_NULL + last_row)
    with pytest.raises(InputError, match=message):
        load("a.csv", **LINK)


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("gain_db", -99, 0),
        ("gain_db", -99, -0.0),
        ("gain_db", -99, math.inf),
        ("gain_linear", 1e-10, 1),
        ("gain_linear", 1e-10, -math.inf),
        ("path_loss_db", 99, 0),
        ("path_loss_db", 99, -math.inf),
        ("S21(DB)", -99, 0),
    ],
)
def test_a_table_refuses_a_gain_of_0_db_or_more(heading, good, bad):
    with pytest.raises(InputError, match="row 3"):
        from_table({"index": [1, 2], heading: [good, bad]}, **LINK)


@pytest.mark.parametrize("gains", [[-3, 0], [103, 105], [4e-11, 6e-11]])
def test_so_does_the_constructor(cambridge, gains):
    with pytest.raises(InputError, match=r"negate path losses.*mean_gain_db"):
        Instance(gain_db=gains, **LINK)
    with pytest.raises(InputError, match="negate path losses"):
        cambridge.replace(gain_db=np.resize(gains, 7))


@pytest.fixture
def normalised():
    return Instance(gain_db=[-3, 0], mean_gain_db=0, **LINK)


def test_a_link_with_calibrated_high_gains_is_checked_only_for_what_changes(here, normalised):
    assert normalised.replace(demand_mbps=5, k_pa=2).gain_db[1] > 0
    normalised.replace(index=[2], gain_db=normalised.gain_db[1:], max_power_mw=None)
    assert pickle.loads(pickle.dumps(normalised)) == copy.deepcopy(normalised)
    assert unpacked_instance(packed_instance(normalised), "link") == normalised
    save(normalised, "a.json")
    assert load("a.json") == normalised
    with pytest.raises(InputError, match="0 dB or more"):
        normalised.replace(gain_db=[-3, 2])


def test_a_command_prints_a_note_as_one_line(here):
    (here / "a.csv").write_text(WITH_NULL)
    done = spanbench("convert", "a.csv", "b.json", "--demand", 5, "--front-ends", 1, "--width", 6)
    assert done.stderr == "note: a.csv: 1 null subcarrier is left out: channel 27 (row 3)\n"


def test_a_family_that_draws_a_high_gain_is_refused():
    with pytest.raises(InputError, match="tv-band draws gains of 0 dB or more"):
        generate("tv-band", distance_m=1, variation_db=200)


@pytest.mark.parametrize("build", [Instance, from_columns])
def test_a_closed_channel_is_left_out_and_needs_no_gain(build):
    with pytest.warns(UserWarning, match="1 closed channel is left out: channel 2"):
        link = build(index=[1, 2, 3], gain_db=[-100, None, -101], max_power_mw=[9, 0, 9], **LINK)
    assert link == Instance(index=[1, 3], gain_db=[-100, -101], max_power_mw=9, **LINK)


def test_a_closed_channel_does_not_count_in_a_calibration():
    with pytest.warns(UserWarning, match="closed"):
        link = Instance(gain_db=[5, 40], max_power_mw=[9, 0], mean_gain_db=-100, **LINK)
    assert link.gain_db.tolist() == [-100]
