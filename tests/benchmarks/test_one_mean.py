"""Every printed mean follows from runs.csv in a few lines, and the referee's checker agrees."""

import math
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import benchmarks
import instances
from benchmarks.wording import duration, number, percent
from tests.benchmarks.studies import page_without_figures, query
from tests.support import examples

METHODS = ["greedy", "mc-mr", "nc-ofdm"]
FAIL = (
    "UPDATE results SET status = 'no_solution', schedule = NULL, transmit_power_mw = NULL, "
    "circuit_power_mw = NULL"
)


@pytest.fixture(scope="module")
def whole_store(tmp_path_factory):
    """Three repeats in two groups. `best-window` runs on one of them."""
    out = tmp_path_factory.mktemp("whole") / "out"
    groups = [
        {"family": "cambridge", "seeds": 20, "group": "a", "methods": [*METHODS, "best-window"]},
        {"family": "cambridge", "seeds": 12, "group": "b", "demand_mbps": 120},
    ]
    benchmarks.run({"methods": METHODS, "instances": groups}, out, jobs=1, repeats=3)
    return (out / "store.sqlite").read_bytes()


def spoil(store, folder, seed, shares, *, varies):
    """Write the store with some runs failed, some missing and, if it varies, some dearer."""
    (folder / "store.sqlite").write_bytes(store)
    rng = np.random.default_rng(seed)
    for statement, share in zip((FAIL, "DELETE FROM results"), shares, strict=True):
        for unit in ("instance * 1000 + setup", "instance * 1000 + setup * 10 + repeat"):
            units = [each for (each,) in query(f"SELECT DISTINCT {unit} FROM results", folder)]
            chosen = ", ".join(str(each) for each in units if rng.random() < share)
            query(f"{statement} WHERE {unit} IN ({chosen})", folder)
    if varies:
        query("UPDATE results SET circuit_power_mw = circuit_power_mw + 40 * repeat", folder)
    page_without_figures(folder)
    return pd.read_csv(folder / "runs.csv").query("status != 'infeasible'")


def compared(runs, column, over_runs="mean"):
    """Instances × methods, as the manual says: one that costs over a tenth is left out."""
    scheduled = runs.dropna(subset="gap")
    values = scheduled.pivot_table(column, "instance", "method", over_runs)
    kept = []
    for method in values.count().sort_values(ascending=False, kind="stable").index:
        if len(values[[*kept, method]].dropna()) >= 0.9 * values.count().max():
            kept.append(method)
    return values[kept].dropna()


def printed(folder, table):
    """The cells of a Markdown table without their marks and intervals, by heading."""
    lines = (folder / "tables" / f"{table}.md").read_text("utf-8").splitlines()
    rows = [line.strip("|").split("|") for line in lines if line.startswith("|")]
    headings, _, *body = [
        [re.sub(r"[*‡\\]| ±.*", "", cell).strip() for cell in row] for row in rows
    ]
    frame = pd.DataFrame(body, columns=headings)
    return frame.assign(Group=frame["Group"].replace("", None).ffill())


def in_each_row(runs):
    groups = runs.groupby("method")["group"].nunique()
    yield from runs.groupby("group")
    yield "All", runs[runs["method"].map(groups) == 2]


SHARES = st.tuples(*[st.sampled_from([0, 0.01, 0.04, 0.2])] * 2)


@settings(max_examples=examples(16))
@given(st.integers(0, 999), SHARES)
def test_every_printed_number_follows_from_the_runs(whole_store, tmp_path_factory, seed, shares):
    folder = tmp_path_factory.mktemp("spoilt")
    runs = spoil(whole_store, folder, seed, shares, varies=True)
    overview = printed(folder, "overview").set_index("Group")
    for group, own in in_each_row(runs):
        gaps = 100 * compared(own, "gap")
        assert overview.loc[group, "Compared"] == str(len(gaps))
        for method, theirs in own.groupby("method"):
            mean = percent(gaps[method].mean(), 1) if method in gaps else "n/c"
            failures = theirs["gap"].isna().sum()
            assert overview.loc[group, method] == mean + (f" ({failures})" if failures else "")
    headline = f"On {len(gaps)} instances, {gaps.mean().idxmin()} is on average "
    assert f"{headline}{percent(gaps.mean().min(), 1)}%" in (folder / "report.html").read_text()

    tables = [
        printed(folder, name).set_index(["Group", "Method"]) for name in ("gap", "power", "times")
    ]
    for (group, method), own in runs.groupby(["group", "method"]):
        cells = pd.concat([table.loc[group, method] for table in tables]).to_dict()
        assert expected_cells(runs[runs["group"] == group], own, method).items() <= cells.items()


def expected_cells(runs, own, method):
    outcomes = own.assign(optimal=own["gap"] <= 1e-8, failed=own["gap"].isna())
    shares = 100 * outcomes.groupby("instance")[["optimal", "failed"]].mean().mean()
    cells = {"Optimal (%)": percent(shares["optimal"], 1), "Failed (%)": number(shares["failed"])}
    if method not in compared(runs, "gap"):
        return cells | dict.fromkeys(["Mean (%)", "Worst (%)", "System (mW)", "Mean"], "n/c")
    gaps = 100 * compared(runs, "gap")[method]
    seconds = own.groupby("instance")["total_seconds"].median()[gaps.index]
    return cells | {
        "Mean (%)": percent(gaps.mean()),
        "Median (%)": percent(gaps.median()),
        "95th pct. (%)": percent(gaps.quantile(0.95)),
        "Worst (%)": percent(100 * compared(runs, "gap", "max")[method].max()),
        "Best of 3 (%)": percent(100 * compared(runs, "gap", "min")[method].mean()),
        "System (mW)": number(compared(runs, "system_power_mw")[method].mean()),
        "Mean": duration(math.exp(np.log(seconds + 1e-5).mean()) - 1e-5),
        "Median": duration(seconds.median()),
    }


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("shares", [(0.02, 0.02), (0.1, 0)])
def test_the_referees_checker_gives_the_same_means(whole_store, here, shares):
    runs = spoil(whole_store, here, 1, shares, varies=False)
    benchmarks.certify(here, "supplement.zip")
    with zipfile.ZipFile("supplement.zip") as archive:
        archive.extractall("archive")
    command = [sys.executable, "-I", "-S", "verify.py", "instances"]
    said = subprocess.run(command, cwd="archive", capture_output=True, text=True).stderr
    for group, own in in_each_row(runs):
        where = "" if group == "All" else f" in {group}"
        for method, gaps in compared(own, "gap").items():
            assert (
                f"{method}{where}: mean gap {gaps.mean():,.2%} over {len(gaps)} instances" in said
            )


def test_an_instance_that_ran_more_often_weighs_no_more(here):
    for folder, repeats, demand in (("laptop", 1, 70), ("cluster", 5, 10)):
        instances.save(
            instances.load("cambridge", demand_mbps=demand, name=folder), f"{folder}.json"
        )
        suite = {"methods": ["mc-mr"], "instances": [{"files": f"{folder}.json", "group": "g"}]}
        benchmarks.run(suite, folder, jobs=1, repeats=repeats)
    benchmarks.merge(["laptop", "cluster"], "both")
    gaps = benchmarks.results("both")["gap"]
    assert benchmarks.tables("both")["gap"]["mean_pct"][0] == pytest.approx(100 * gaps.mean())


def test_a_caption_counts_no_instances_that_a_row_did_not_meet(here):
    blocks = [
        {"family": "cambridge", "seeds": 5, "group": "g"},
        {"builtin": "cambridge", "group": "g", "methods": ["exact", "enumerate"]},
    ]
    benchmarks.run({"methods": ["exact"], "instances": blocks}, "out", jobs=1)
    page_without_figures()
    table = Path("out/tables/solvers.md").read_text("utf-8")
    assert "6 instances (" not in table
    assert re.findall(r"\| (exact|enumerate) +\| +(\d)", table) == [
        ("exact", "6"),
        ("enumerate", "1"),
    ]
