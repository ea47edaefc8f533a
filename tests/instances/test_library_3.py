"""Version 3. Its names and instances are frozen, while a record may improve."""

import hashlib
import json
from collections import Counter

import pytest
from typer.testing import CliRunner

import benchmarks
import greedy
import minlp
from benchmarks.cli import app
from instances import FrontEnd, Schedule, check, cost, library, load
from instances.library import rule_3
from tests.support import slow

FROZEN_SHA256 = "625338a7104e8888c1f298c4063500233f18ce87f7253c922577471a225ea05f"
ENTRIES = library.entries(3)
OPEN = [name for name, entry in ENTRIES.items() if entry.optimum_mw is None]


def test_names_and_instances_never_change():
    frozen = json.dumps([[each.name, each.digest] for each in ENTRIES.values()])
    assert hashlib.sha256(frozen.encode()).hexdigest() == FROZEN_SHA256
    assert Counter(entry.class_name for entry in ENTRIES.values()) == {"wifi7": 30, "pool": 30}


def test_the_rule_gives_the_manifest():
    drawn = [recipe._asdict() for recipe in rule_3.recipes()]
    assert drawn == [{key: getattr(each, key) for key in drawn[0]} for each in ENTRIES.values()]


def test_each_wifi_link_has_its_optimum():
    for name in library.matching("lib3-wifi7-*"):
        best = minlp.solve(load(name))
        assert best.status == "optimal", name
        assert best.system_power_mw == pytest.approx(ENTRIES[name].optimum_mw, rel=1e-8), name


@slow
def test_and_its_certificate(here):
    proofs = benchmarks.certify("lib3-wifi7-*", "proofs.zip")
    assert [proof.optimal for proof in proofs.values()] == [True] * 30


@pytest.mark.parametrize("name", library.matching("lib3-pool-*"))
def test_a_record_passes_the_checker(name):
    link = load(name)
    record = ENTRIES[name].record
    schedule = Schedule(FrontEnd(**each) for each in record["front_ends"])
    check(link, schedule)
    assert cost(link, schedule).system_power_mw == pytest.approx(record["system_power_mw"], 1e-12)
    assert record["lower_bound_mw"] <= record["system_power_mw"]
    assert library.record_of(link).status == ("feasible" if name in OPEN else "optimal")
    assert library.record_of(link.replace(k_pa=5)) is None


@slow
@pytest.mark.parametrize("name", library.matching("lib3-pool-*")[::3])
def test_a_short_search_contradicts_no_record(name):
    result = minlp.solve(load(name), time_limit=1)
    assert result.lower_bound_mw <= ENTRIES[name].record["system_power_mw"]
    assert result.system_power_mw >= ENTRIES[name].record["lower_bound_mw"]


def test_the_list_and_the_solu_file_give_an_open_instances_record_and_bound(here):
    record = ENTRIES[OPEN[0]].record
    listed = CliRunner().invoke(app, ["list", OPEN[0]]).output
    assert f"{record['lower_bound_mw']!r} by {record['proved_by']}" in listed
    minlp.export([load(OPEN[0])], "models", "tight")
    lines = (here / "models/spanbench.solu").read_text().splitlines()
    assert {line.split()[0]: float(line.split()[2]) for line in lines} == {
        "=best=": pytest.approx(record["system_power_mw"]),
        "=bestdual=": record["lower_bound_mw"],
    }


@pytest.mark.parametrize("methods", [["local-search"], ["local-search", "exact"]])
def test_a_gap_is_the_range_from_the_record_to_the_bound_however_short_the_run(methods, here):
    suite = {"methods": methods, "time_limit": 2, "instances": [{"builtin": OPEN[0]}]}
    benchmarks.run(suite, "out", jobs=1)
    row = benchmarks.results("out").iloc[0]
    record = ENTRIES[OPEN[0]].record
    assert not row["proved"]
    assert row["gap"] == pytest.approx(row["system_power_mw"] / record["system_power_mw"] - 1)
    assert row["gap_upper"] == pytest.approx(row["system_power_mw"] / record["lower_bound_mw"] - 1)


def test_a_schedule_that_beats_a_record_is_announced_and_saved(here, monkeypatch):
    name = "lib3-pool-25-m200"
    best = library.record_of(load(name)).schedule
    poor = greedy.solve(load(name), "local-search").to_dict()
    worse = {key: poor[key] for key in ("front_ends", "system_power_mw")}
    entry = ENTRIES[name]._replace(record=ENTRIES[name].record | worse)
    for entries in (ENTRIES, library.all_entries()):
        monkeypatch.setitem(entries, name, entry)
    suite = {
        "methods": [{"name": lambda link: best, "label": "mine"}],
        "instances": [{"builtin": name}],
    }
    benchmarks.run(suite, "out", jobs=1)
    page = benchmarks.report("out").read_text("utf-8")
    assert f"record on {name}" in page
    saved = json.loads((here / f"out/records/{name}.json").read_text())
    schedule = Schedule(FrontEnd(**each) for each in saved["front_ends"])
    check(load(name), schedule)
    assert saved["method"] == "mine"
    assert cost(load(name), schedule).system_power_mw < poor["system_power_mw"]
