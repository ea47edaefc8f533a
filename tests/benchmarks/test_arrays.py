import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat
from typer.testing import CliRunner

import benchmarks
import instances
import minlp
from benchmarks.cli import app
from benchmarks.store import labels
from benchmarks.suites import load_suite
from instances import InputError
from tests.support import MEASURED, needs_measured, no_other_warning

LINK = {"demand_mbps": 75, "front_ends": 2, "channel_width_mhz": 6, "channel_order": "rising"}
RESPONSES = np.random.default_rng(0).normal(size=(4, 12)).view(complex) * 300
RESPONSES[1, 2] = 0
RESPONSES[3, 0] = 0


def command(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """A capture at two levels, where `exact` is not listed, and links of other bands."""
    folder = tmp_path_factory.mktemp("arrays")
    savemat(folder / "capture.mat", {"H": RESPONSES})
    capture = {"files": folder / "capture.mat", "channel_axis": 1, "mean_gain_db": [-115, -105]}
    cities = {"builtin": ["cambridge", "denver-co"], "demand_mbps": [50, 1e4], "max_power_mw": 40}
    blocks = [
        capture | LINK | {"group": "capture"},
        cities | {"group": "cities", "methods": ["greedy", "exact"]},
        {"family": "tv-band", "plan": "europe", "seeds": [7], "group": "europe"},
    ]
    with pytest.warns(UserWarning, match="in draw 1, 1 null subcarrier") as told:
        benchmarks.run({"methods": ["greedy"], "instances": blocks}, folder / "out", jobs=1)
    assert sum("null" in str(each.message) for each in told) == 1
    return folder / "out"


def test_a_matrix_gives_an_instance_per_draw_which_reports_pool(run):
    rows = benchmarks.results(run).query("group == 'capture'")
    assert rows["instance"].tolist()[3:5] == ["capture-g-115-d3", "capture-g-105-d0"]
    assert rows["seed"].tolist() == [0, 1, 2, 3] * 2
    assert rows["channels"].tolist() == [6, 5, 6, 5] * 2
    assert rows["mean_gain_db"].tolist() == [-115] * 4 + [-105] * 4
    assert any("gap-vs-mean-gain-db" in name for name in benchmarks.tables(run))
    keys = {"channel_axis": 1, "draw": 2, "mean_gain_db": -105, "name": "capture-g-105-d2"}
    link, _ = benchmarks.stored(run, keys["name"])
    assert link == instances.load(run.parent / "capture.mat", **keys, **LINK)


def grid_of(**keys):
    np.savez("a.npz", H=RESPONSES[::2], G=RESPONSES[[0, 2, 0]])
    block = {"files": "a.npz", "variable": "G", "channel_axis": 1, "mean_gain_db": -109}
    block["ignore"] = ["H", "G"]  # but for the one that `variable` names
    return load_suite({"methods": "exact", "instances": [block | LINK | keys]}).blocks[0].grid


def test_a_suite_counts_and_picks_draws(here):
    assert grid_of(variable=["H", "G"], front_ends=[1, 2]).size == 10
    assert grid_of(draws=2).size == 2
    grid = grid_of(draws=[2, 0])
    assert grid.seeds_of(*next(grid.points())) == [0, 2]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"draws": 4}, "no draw 3; the last is 2"),
        ({"draw": 1}, "did you mean 'draws'"),
        ({"seeds": 2}, "an array file has draws"),
        ({"variable": ["G", "F"]}, "a.npz: unknown variable 'F'"),
    ],
)
def test_a_mistake_about_draws_shows_before_anything_runs(keys, words, here):
    with pytest.raises(InputError, match=words):
        grid_of(**keys)


def test_the_arrays_hold_each_instance_and_its_optimum(run):
    arrays = benchmarks.arrays(run)
    assert (np.diff(arrays.center_mhz) >= 0).all()
    assert arrays.seed.tolist() == [0, 1, 2, 3] * 2 + [-1] * 4 + [7]
    assert arrays.mean_gain_db[:8] == pytest.approx([-115] * 4 + [-105] * 4)
    assert set(arrays.status) == {"optimal", "infeasible"}
    for row, name in enumerate(arrays.instance):
        link, _ = benchmarks.stored(run, name)
        best = minlp.solve(link)
        has = arrays.gain_db[row] > -np.inf
        assert arrays.index[has].tolist() == link.index.tolist()
        assert arrays.center_mhz[has].tolist() == link.center_mhz.tolist()
        assert arrays.gain_db[row, has].tolist() == link.gain_db.tolist()
        assert arrays.max_power_mw[row, has].tolist() == link.max_power_mw.tolist()
        assert (arrays.status[row], arrays.demand_mbps[row]) == (best.status, link.demand_mbps)
        if best.schedule is None:
            assert_has_no_label(arrays, row)
            continue
        assert arrays.system_power_mw[row] == best.system_power_mw
        assert not arrays.power_mw[row, arrays.front_end[row] < 0].any()
        for number, front_end in enumerate(best.schedule.front_ends):
            own = arrays.front_end[row] == number
            assert tuple(arrays.index[own]) == front_end.channels
            assert tuple(arrays.power_mw[row, own]) == front_end.power_mw


def test_the_arrays_agree_with_solve_draws(run):
    arrays = benchmarks.arrays(run, group="capture")
    link, _ = benchmarks.stored(run, arrays.instance[0])
    draws = minlp.solve_draws(link, arrays.gain_db)
    assert arrays.status.tolist() == draws.status.tolist()
    for key in ("system_power_mw", "power_mw", "front_end"):
        np.testing.assert_allclose(getattr(arrays, key), getattr(draws, key), rtol=1e-9)


def assert_has_no_label(arrays, row):
    assert np.isnan(arrays.system_power_mw[row])
    assert not arrays.power_mw[row].any()
    assert (arrays.front_end[row] == -1).all()


@pytest.mark.parametrize(
    ("change", "status"),
    [
        ("UPDATE optima SET status = 'feasible'", "feasible"),
        ("UPDATE results SET circuit_power_mw = 0", "feasible"),  # which refutes the optimum
        ("DELETE FROM optima; DELETE FROM results", "no_solution"),
    ],
)
def test_what_is_unproved_or_refuted_is_no_label(run, here, change, status):
    shutil.copytree(run, "out")
    with closing(sqlite3.connect("out/store.sqlite")) as store:
        store.executescript(change)
    arrays = benchmarks.arrays("out")
    assert arrays.status[0] == status
    assert_has_no_label(arrays, 0)


@no_other_warning
def test_the_arrays_of_links_in_different_bands_read_back(run, here):
    arrays = benchmarks.arrays(run)
    arrays.save("a.mat")
    assert len(set(arrays.index)) < len(arrays.index)
    for draw, name in enumerate(arrays.instance.tolist()):
        assert instances.load("a.mat", draw=draw, name=name) == benchmarks.stored(run, name)[0]


def test_a_group_can_be_taken_where_the_whole_is_too_large(run, monkeypatch):
    monkeypatch.setattr(labels, "MAX_CELLS", 100)
    with pytest.raises(InputError, match="--group"):
        benchmarks.arrays(run)
    assert benchmarks.arrays(run, group="capture").gain_db.shape == (8, 6)
    with pytest.raises(InputError, match="did you mean 'cities'"):
        benchmarks.arrays(run, group="city")


def test_the_command_saves_arrays_that_numpy_and_load_open(run, here):
    done = command("arrays", run, "--group", "cities", "--out", "a.npz")
    assert "4 instances" in done.output
    assert "2 with a proved optimum" in done.output
    with np.load("a.npz", allow_pickle=False) as file:
        saved = dict(file, equipment_json=np.array([""] * 4))  # which is left out when it is empty
        np.testing.assert_equal(saved, vars(benchmarks.arrays(run, group="cities")))
    link = instances.load("a.npz", draw=0, name="cambridge", demand_mbps=75)
    assert link == instances.load("cambridge", max_power_mw=40)
    for name, words in (("a.npz", "already exists"), ("a.csv", "end the name in .npz")):
        with pytest.raises(InputError, match=words):
            command("arrays", run, "--out", name)


@needs_measured
def test_a_real_capture_solves_converts_and_is_certified(here):
    flags = "--channel-axis 1 --draw 3 --channel-order fft --mean-gain -109 --width 0.3125"
    words = [MEASURED / "nexmon_4358.mat", *flags.split(), "--demand", 100, "--front-ends", 2]
    printed = command("solve", *words, "--json").stdout.splitlines()[-1]
    assert json.loads(printed)["status"] == "optimal"
    assert command("convert", *words, "link.json").exit_code == 0
    assert instances.load("link.json").name == "nexmon_4358-d3"
    assert command("certify", *words).exit_code == 0
    assert Path("nexmon_4358.cert").exists()
