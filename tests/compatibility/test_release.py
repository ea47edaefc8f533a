"""Programs written against a release, and the files that it wrote, keep working.

Everything in `release-94b0766` but `mine.py` and `suite.toml` was written by that commit.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import benchmarks
import instances
from tests.compatibility.surface import surface

RELEASE = Path(__file__).with_name("release-94b0766")
RELEASED = json.loads((RELEASE / "surface.json").read_text())


@pytest.mark.parametrize("part", RELEASED)
def test_nothing_released_is_gone_or_changed(part):
    current = surface()[part]
    for name, released in RELEASED[part].items():
        assert set(released) <= set(current[name]), name


def test_a_released_call_binds_as_it_did():
    current = surface()["parameters"]
    for name, released in RELEASED["parameters"].items():
        positional = [each for each in released if each.startswith("POSITIONAL")]
        assert current[name][: len(positional)] == positional, name
        assert all("=" in added for added in set(current[name]) - set(released)), name


def test_an_instance_file_opens_and_is_saved_as_it_was(here):
    link = instances.load(RELEASE / "link.json")
    assert link == instances.load("denver-co", demand_mbps=60, k_pa=8)
    instances.save(link, "link.json")
    assert Path("link.json").read_text() == (RELEASE / "link.json").read_text()


@pytest.fixture
def store(here):
    """The release's suite and its store, in the working folder."""
    shutil.copytree(RELEASE, here, dirs_exist_ok=True)
    Path("out").mkdir()
    with closing(sqlite3.connect("out/store.sqlite")) as database:
        database.executescript(Path("store.sql").read_text())
    return "out"


def assert_holds(path, released_path):
    released = pd.read_csv(released_path)
    current = pd.read_csv(path)
    pd.testing.assert_frame_equal(current[released.columns], released, check_dtype=False)


def test_a_store_gives_the_released_rows_and_tables(store):
    benchmarks.report(store)
    assert_holds("out/results.csv", "results.csv")
    assert list(pd.read_csv("out/results.csv"))[:7] == list(pd.read_csv("results.csv"))[:7]
    tables = list(Path("tables").iterdir())
    assert len(tables) > 3
    for table in tables:
        assert_holds("out" / table, table)


def test_a_store_gives_its_schedules_claims_and_logs(store):
    link, results = benchmarks.stored(store, "denver-co")
    assert link == instances.load("link.json")
    for result, released in zip(results, json.loads(Path("show.json").read_text()), strict=True):
        assert released.items() <= result.to_dict().items()
    best = results[0]
    assert instances.cost(link, best.schedule).system_power_mw == pytest.approx(
        best.system_power_mw
    )
    assert "SCIP Status" in results[-1].log


def test_reading_a_store_does_not_change_it(store):
    before = Path("out/store.sqlite").read_bytes()
    benchmarks.tables(store)
    assert Path("out/store.sqlite").read_bytes() == before


def test_a_suite_finds_its_solves_in_the_store_and_can_add_more(store):
    told = []
    benchmarks.run("suite.toml", store, jobs=1, progress=told.append)
    assert not told
    benchmarks.report(store)
    assert_holds("out/results.csv", "results.csv")
    suite = Path("suite.toml")
    suite.write_text(suite.read_text().replace("seeds = 3", "seeds = 4"))
    benchmarks.run(suite, store, jobs=1, progress=told.append)
    assert told[-1].done == 4 * 3 * 2  # points, methods and repeats of the new seed


def test_a_newer_store_is_refused(store):
    with closing(sqlite3.connect("out/store.sqlite")) as database:
        database.execute("PRAGMA user_version = 3")
    with pytest.raises(instances.InputError, match="upgrade spanbench"):
        benchmarks.results("out")
