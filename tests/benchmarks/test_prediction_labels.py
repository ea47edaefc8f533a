"""Predictions that say which draws and channels they are for must match them."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

import benchmarks
import instances
import minlp
from benchmarks.scoring.files import score_file
from instances import InputError

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("error::UserWarning")]

LINK = instances.load("cambridge")
GAIN_DB = np.random.default_rng(1).uniform(-116, -102, (5, 7))
HEADINGS = {
    "channels": LINK.index.tolist(),
    "text": [str(index) for index in LINK.index],
    "names": [f"ch-{index}" for index in LINK.index],
    "centres": LINK.center_mhz.tolist(),
    "default": list(range(7)),
    "R": [f"V{place}" for place in range(1, 8)],
}


@pytest.fixture(scope="module")
def optima():
    return minlp.solve_draws(LINK, GAIN_DB)


def worst_gap(gain_db, method):
    return benchmarks.compare_draws(LINK, gain_db, {"net": method})["net"].gap.max()


@settings(max_examples=60)
@given(
    headings=st.sampled_from(list(HEADINGS.values())),
    rows=st.just([*range(5)]) | st.permutations(range(5)),
    columns=st.just([*range(7)]) | st.permutations(range(7)),
    is_function=st.booleans(),
)
def test_the_optima_score_no_gap_or_are_refused(optima, headings, rows, columns, is_function):
    mask = pd.DataFrame(optima.power_mw > 0, columns=headings).iloc[rows, columns]
    method = (lambda link, gain_db: mask) if is_function else mask
    if rows == sorted(rows) and columns == sorted(columns):
        assert worst_gap(GAIN_DB, method) < 1e-12
    else:
        with pytest.raises(InputError, match=r"net: its (row labels|columns)"):
            worst_gap(GAIN_DB, method)


def test_the_labels_of_the_gains_are_the_draws_own(optima):
    labels = {"index": [9, 4, 7, 1, 3], "columns": list("abcdefg")}
    gains = pd.DataFrame(GAIN_DB, **labels)
    mask = pd.DataFrame(optima.power_mw > 0, **labels)
    assert worst_gap(gains, mask) == worst_gap(gains, mask.to_numpy()) < 1e-12
    for other in (mask.sort_index(), mask.iloc[:, ::-1], mask.set_axis(LINK.index + 1, axis=1)):
        with pytest.raises(InputError, match="not those of the draws"):
            worst_gap(gains, other)


def test_rows_with_labels_of_their_own_are_checked(optima):
    rows = [pd.Series(row, LINK.index) for row in optima.power_mw > 0]
    assert worst_gap(GAIN_DB, rows) < 1e-12
    with pytest.raises(InputError, match="another order"):
        worst_gap(GAIN_DB, [*rows[:-1], rows[-1][::-1]])
    assert benchmarks.solve(LINK, lambda link: rows[0]).status == "feasible"
    assert "another order" in benchmarks.solve(LINK, lambda link: rows[0][::-1]).message


@pytest.mark.parametrize("headings", ["channels", "text", "names", "centres"])
def test_gains_headed_by_the_channels_in_another_order_are_refused(headings):
    frame = pd.DataFrame(GAIN_DB, columns=HEADINGS[headings])
    assert len(minlp.solve_draws(LINK, frame)) == 5
    with pytest.raises(InputError, match="in another order"):
        minlp.solve_draws(LINK, frame.iloc[:, ::-1])


def test_only_a_null_subcarrier_may_be_masked():
    gain_db = np.ma.masked_less(GAIN_DB, -115)
    assert worst_gap(gain_db, gain_db > -110) == worst_gap(gain_db, GAIN_DB > -110)
    with pytest.raises(InputError, match=r"row \d, column \d is masked"):
        worst_gap(GAIN_DB, gain_db > -110)


def test_a_report_keeps_the_gains_that_were_scored():
    gain_db = GAIN_DB.copy()
    scores = benchmarks.compare_draws(LINK, gain_db, ["greedy"])
    gain_db -= 3
    link, _ = scores._study().look_up("cambridge-d2")
    assert link.gain_db.tolist() == GAIN_DB[2].tolist()


def test_a_lazy_array_is_computed_on_the_clock(optima, pass_seconds):
    class Lazy:
        def __array__(self, dtype=None, copy=None):
            pass_seconds(10)
            return optima.power_mw > 0

    scores = benchmarks.compare_draws(LINK, GAIN_DB, {"net": lambda link, gain_db: Lazy()})
    assert scores["net"].seconds_per_draw == 2


def file_gap(optima, file, **variables):
    optima.save("labels.npz", overwrite=True)
    variables["mask"] = optima.power_mw > 0
    savemat(file, variables) if file.endswith(".mat") else np.savez(file, **variables)
    return score_file(Path("labels.npz"), [f"net={file}"], [], {}, 1, None)["net"].gap.max()


@pytest.mark.parametrize("file", ["net.npz", "net.mat"])
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("gain_db", GAIN_DB.astype(np.float32)),
        ("path_loss_db", -GAIN_DB),
        ("H", 1j * 10 ** (GAIN_DB / 20)),
        ("index", LINK.index),
        ("channels", LINK.index),
        ("freq_hz", LINK.center_mhz * 1e6),
    ],
)
def test_what_a_file_of_predictions_says_of_the_draws_must_agree(optima, file, name, values):
    assert file_gap(optima, file, **{name: values}) < 1e-12
    with pytest.raises(InputError, match=f"'{name}'. differs from what the draws have"):
        file_gap(optima, file, **{name: values[::-1]})


def test_row_labels_that_the_draws_lack_are_refused(optima):
    with pytest.raises(InputError, match="--ignore order"):
        file_gap(optima, "net.npz", order=[4, 3, 2, 1, 0])


def test_saved_labels_are_predictions_for_their_own_draws_only(optima):
    optima.save("labels.mat")
    minlp.solve_draws(LINK, GAIN_DB - np.arange(7)).save("old.npz")
    scores = score_file(Path("labels.mat"), ["labels.mat:front_end"], [], {}, 1, None)
    assert scores["front_end"].gap.max() < 1e-12
    with pytest.raises(InputError, match=r"old\.npz: .'gain_db'"):
        score_file(Path("labels.mat"), ["old.npz:front_end"], [], {}, 1, None)


@pytest.mark.parametrize("file", ["a.npz", "a.mat"])
@pytest.mark.parametrize("shape", [(1, 1), (1, 3), (3, 1), (2, 2)])
def test_saved_draws_of_any_shape_read_back(file, shape):
    gain_db = GAIN_DB[: shape[0], : shape[1]]
    link = instances.Instance(gain_db=gain_db[0], demand_mbps=5, front_ends=1)
    minlp.solve_draws(link, gain_db).save(file)
    loaded = instances.load(file, draw=shape[0] - 1)
    assert loaded == link.replace(gain_db=gain_db[-1], name=loaded.name)
    scores = score_file(Path(file), [], ["exact"], {}, 1, None)
    assert scores["exact"].gap.tolist() == [0] * shape[0]


def test_the_names_of_series_are_their_row_labels(optima):
    rows = [row for _, row in pd.DataFrame(optima.power_mw > 0).iterrows()]
    assert worst_gap(GAIN_DB, rows) < 1e-12
    assert worst_gap(GAIN_DB, [row.rename("mask") for row in rows]) < 1e-12
    with pytest.raises(InputError, match="row labels"):
        worst_gap(GAIN_DB, rows[::-1])


def test_a_matrix_of_any_name_is_refused_unless_it_holds_the_gains_or_choices(optima):
    optima.save("labels.npz")

    def score(**others):
        np.savez("net.npz", mask=optima.power_mw > 0, **others)
        return score_file(Path("labels.npz"), ["net.npz:mask"], [], {}, 1, None)["mask"].gap.max()

    assert score(X=GAIN_DB, rival=optima.front_end) < 1e-12
    with pytest.raises(InputError, match="--ignore X"):
        score(X=GAIN_DB[::-1])


@pytest.mark.parametrize(
    "change",
    [
        {"demand_mbps": 25},
        {"k_pa": 3},
        {"max_power_mw": 30},
        {"noise_dbm": -100},
        {"mcs": [(2, 1), (9, 3)]},
    ],
    ids=lambda change: next(iter(change)),
)
def test_choices_that_were_made_for_another_link_are_refused(optima, change):
    optima.save("labels.npz")
    minlp.solve_draws(LINK.replace(**change), GAIN_DB).save("other.npz")
    for draws, choices in itertools.permutations(["labels.npz", "other.npz"]):
        with pytest.raises(InputError, match="are for another link"):
            score_file(Path(draws), [f"{choices}:front_end"], [], {}, 1, None)


def test_our_own_labels_need_no_unused_channel():
    link = instances.Instance(gain_db=[-100, -100], demand_mbps=100, front_ends=1)
    minlp.solve_draws(link, [link.gain_db, link.gain_db - 1]).save("a.mat")
    scores = score_file(Path("a.mat"), ["a.mat:front_end"], [], {}, 1, None)
    assert scores["front_end"].draws.front_end.tolist() == [[0, 0]] * 2
    assert scores["front_end"].gap.max() < 1e-12
