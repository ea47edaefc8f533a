"""The files that a release wrote open whole, and its seeds and its library give the same links.

Everything in a `release-*` folder was written by that commit, but for the suites and their input.
"""

import hashlib
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import benchmarks
import instances
import minlp
from benchmarks.store import SCHEMA_VERSION
from instances import Radio, library
from tests.support import no_other_warning, slow

FIRST = Path(__file__).with_name("release-94b0766")
SECOND = Path(__file__).with_name("release-09b8d76")
THIRD = Path(__file__).with_name("release-3dcfe8e")
FOURTH = Path(__file__).with_name("release-48c6f14")
NOISE_DBM = [-104, -103, None, -105, -101, None, -104.5]
LINK_CHANGES = {
    FIRST: {},
    SECOND: {"max_span_mhz": 30, "max_total_power_mw": 150},
    THIRD: {"snr_gap_db": 2, "max_bits_per_hz": 6, "noise_dbm": NOISE_DBM},
    FOURTH: {
        "demand_mbps": 30,
        "radios": [
            Radio(name="low", band_mhz=(470, 620), k_pa=4),
            Radio(name="any", max_span_mhz=30, max_total_power_mw=150),
        ],
        "mcs": [(2, 0.5), (5, 1), (11, 2), (18, 4)],
        "mcs_per": "front-end",
    },
}
SOLVES_OF_A_SEED = {  # points × methods × repeats
    FIRST: 4 * 3 * 2,
    SECOND: 4 * 5 * 2,
    THIRD: 4 * 4 * 1,
    FOURTH: 2 * 4 * 1,
}
GONE = ["host", "partial", "complete", "proof_seconds"]
WITH_BUILDING = ["primal_integral", "first_seconds", "best_seconds"]
"""The times of a general solver in these now have the building of its model."""
DIGESTS = json.loads((FOURTH / "digests.json").read_text())


@pytest.fixture(params=[FIRST, SECOND, THIRD, FOURTH], ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.mark.parametrize("family", DIGESTS["draws"])
def test_a_seed_draws_the_same_channels(family):
    draws = [instances.generate(family, seed).channels for seed in range(20)]
    assert hashlib.sha256(repr(draws).encode()).hexdigest()[:16] == DIGESTS["draws"][family]


def test_the_library_keeps_its_instances():
    digests = {name: entry.digest for name, entry in library.all_entries().items()}
    assert DIGESTS["library"].items() <= digests.items()


def test_an_instance_file_opens_and_is_saved_as_it_was(release, here):
    link = instances.load(release / "link.json")
    denver = instances.load("denver-co", demand_mbps=60, k_pa=8)
    assert link == denver.replace(**LINK_CHANGES[release])
    instances.save(link, "link.json")
    assert Path("link.json").read_text() == (release / "link.json").read_text()


@pytest.mark.parametrize("release", [SECOND, THIRD], ids=lambda folder: folder.name)
def test_a_certificate_still_proves_the_optimum(release):
    proof = minlp.verify(release / "link.json", release / "link.cert")
    optimum_mw = minlp.solve(instances.load(release / "link.json")).system_power_mw
    assert proof.optimal
    assert proof.lower_bound_mw == pytest.approx(optimum_mw, rel=1e-8)


@no_other_warning
@pytest.mark.parametrize("file", ["draws.npz", "draws.mat", "arrays.npz"])
@pytest.mark.parametrize("release", [THIRD, FOURTH], ids=lambda folder: folder.name)
def test_saved_draws_give_their_links_and_optima_without_a_note(release, file):
    saved = dict(np.load(release / "draws.npz"))
    link = instances.load(release / "link.json")
    for draw, gain_db in enumerate(saved["gain_db"]):
        loaded = instances.load(release / file, draw=draw)
        assert loaded == link.replace(gain_db=gain_db, name=loaded.name)
        optimum_mw = minlp.solve(loaded).system_power_mw
        assert optimum_mw == pytest.approx(saved["system_power_mw"][draw], rel=1e-12)


@no_other_warning
def test_values_that_are_now_refused_open_as_they_were_written():
    link = instances.load(FOURTH / "odd.json")
    assert (link.gain_db[0], link.radios[0].k_pa, link.mcs[0]) == (3, 0.25, (2, 10))
    assert minlp.solve(link).system_power_mw == pytest.approx(480.1119149235208)
    assert instances.load(FOURTH / "odd.npz", draw=0, name="odd") == link
    assert instances.load(FOURTH / "odd.npz", draw=1).index.tolist() == [1, 3, 5]
    assert instances.load(FOURTH / "odd.json", demand_mbps=5) == link.replace(demand_mbps=5)
    with pytest.raises(instances.InputError, match=r"k_pa is 0\.5"):
        instances.load(FOURTH / "odd.npz", draw=0, k_pa=0.5)


@no_other_warning
def test_wifis_numbers_without_centres_are_the_one_exception():
    with pytest.raises(instances.InputError, match="raster_mhz"):
        instances.load(FOURTH / "wifi-numbers.json")
    as_written = instances.load(FOURTH / "wifi-numbers.json", raster_mhz=20)
    assert instances.load(FOURTH / "wifi-numbers.npz", draw=0, name="wifi") == as_written
    meant = instances.load(FOURTH / "wifi-numbers.json", raster_mhz=5)
    assert minlp.solve(meant).system_power_mw == pytest.approx(2662.4, abs=0.05)


def restore(dump):
    Path("out").mkdir()
    with closing(sqlite3.connect("out/store.sqlite")) as database:
        database.executescript(Path(dump).read_text())


def test_a_suite_that_leaned_on_guesses_reports_and_asks_when_it_runs_again(here):
    shutil.copytree(FOURTH, here, dirs_exist_ok=True)
    restore("guessed.sql")
    with pytest.raises(instances.InputError, match=r"(?s)--center-unit.*--width.*--ignore RSSI"):
        benchmarks.run("guessed.toml", "out", jobs=1)
    page = benchmarks.report("out").read_text("utf-8")
    assert "assumed a channel width of 6 MHz" in page
    assert_holds("out/results.csv", "guessed-results.csv")


@pytest.fixture
def store(release, here):
    """The release's suite and its store, in the working folder."""
    shutil.copytree(release, here, dirs_exist_ok=True)
    restore("store.sql")
    return "out"


def assert_holds(path, released_path):
    """Compare with a released file, after the changelog's steps and without what it corrects."""
    released = pd.read_csv(released_path).drop(columns=GONE, errors="ignore")
    current = pd.read_csv(path)
    if Path(path).stem in ("overview", "gap-like-for-like"):  # whose rows for all were wrong
        current, released = (frame.dropna(subset="group") for frame in (current, released))
    is_corrected = pd.Series(False, current.index)
    if "solver_seconds" in current:
        released = released.rename(columns={"time_seconds": "solver_seconds"})
    if "build_seconds" in current:
        for frame in (current, released):
            frame.loc[current["build_seconds"] > 0, frame.columns.isin(WITH_BUILDING)] = np.nan
    if "compared" in current and "common_instances" not in released:  # it had own means only
        is_corrected = current["compared"] < current["instances"]
    for twin in released.filter(like="common_"):
        name = "compared" if twin == "common_instances" else twin.removeprefix("common_")
        released[name] = released.pop(twin)
    pd.testing.assert_frame_equal(
        current.loc[~is_corrected, released.columns], released[~is_corrected], check_dtype=False
    )


@slow
def test_a_store_gives_the_released_rows_and_tables(store):
    benchmarks.report(store)
    tables = [Path("results.csv"), *Path().glob("runs.csv"), *Path("tables").iterdir()]
    assert len(tables) > 4
    for table in tables:
        assert_holds("out" / table, table)


def test_a_store_gives_its_schedules_claims_and_logs(store):
    link, results = benchmarks.stored(store, "denver-co")
    assert link == instances.load("link.json")
    shown = json.loads(Path("show.json").read_text())
    first_runs = [run for run in shown if run.get("repeat", 0) == 0]
    for result, released in zip(results, first_runs, strict=True):
        for key in released.keys() - {"repeat", "run_seed", "summary"}:  # which `show` adds
            assert result.to_dict()[key] == released[key]
    best = results[0]
    assert instances.cost(link, best.schedule).system_power_mw == pytest.approx(
        best.system_power_mw
    )
    assert "SCIP Status" in results[-1].log


def test_reading_a_store_does_not_change_it(store):
    before = Path("out/store.sqlite").read_bytes()
    benchmarks.tables(store)
    assert Path("out/store.sqlite").read_bytes() == before


@slow
def test_a_suite_finds_its_solves_in_the_store_and_can_add_more(release, store):
    told = []
    benchmarks.run("suite.toml", store, jobs=1, progress=told.append, resume=True)
    assert not told
    benchmarks.report(store)
    assert_holds("out/results.csv", "results.csv")
    suite = Path("suite.toml")
    suite.write_text(suite.read_text().replace("seeds = 3", "seeds = 4"))
    benchmarks.run(suite, store, jobs=1, progress=told.append, resume=True)
    assert told[-1].done == SOLVES_OF_A_SEED[release]


def test_a_store_merges_with_a_new_one(store):
    suite = {
        "methods": [{"name": "greedy", "label": "new"}],
        "instances": [{"builtin": "houston-tx"}],
    }
    benchmarks.run(suite, "new", jobs=1)
    benchmarks.merge([store, "new"], "both")
    assert len(benchmarks.results("both")) == len(pd.read_csv("results.csv")) + 1


def test_a_newer_store_is_refused(store):
    with closing(sqlite3.connect("out/store.sqlite")) as database:
        database.execute(f"PRAGMA user_version = {SCHEMA_VERSION + 1}")
    with pytest.raises(instances.InputError, match="upgrade spanbench"):
        benchmarks.results("out")
