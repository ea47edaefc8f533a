"""A real run of a random and an anytime method: every part of the report says the same."""

import json
import re
import shutil

import pandas as pd
import pytest
from typer.testing import CliRunner

import benchmarks
from benchmarks.cli import app
from instances import InputError
from tests.benchmarks.studies import page_without_figures, query, write_suite
from tests.support import slow

pytestmark = slow

METHODS = """
def lucky(instance, rng):
    if rng.random() < 0.25:
        raise ValueError("unlucky")
    return [rng.choice(instance.index, 2, replace=False).tolist()]

def climber(instance, rng):
    for _ in range(5):
        yield [rng.choice(instance.index, 2, replace=False).tolist()]
    raise ValueError("tired")
"""
SUITE = """
methods = ["greedy", "chance.py:lucky", "chance.py:climber"]
repeats = 4

[[instances]]
family = "cambridge"
demand_mbps = [20, 40]
front_ends = [1, 2]
seeds = 3
"""
NAME = "cambridge-r20-i1-s0"
LUCKY = "chance.py:lucky"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("random")
    (folder / "chance.py").write_text(METHODS)
    (folder / "suite.toml").write_text(SUITE)
    benchmarks.run(folder / "suite.toml", folder / "out", jobs=1)
    return benchmarks.report(folder / "out").parent


def show(*words):
    done = CliRunner().invoke(app, ["show", *map(str, words)], catch_exceptions=False)
    return done.stdout


def test_rows_tables_and_findings_are_means_over_the_runs(out):
    runs = pd.read_csv(out / "runs.csv")
    assert len(runs) == 12 * 3 * 4
    means = runs.groupby(["instance", "method"], sort=False)[["gap", "primal_integral"]].mean()
    rows = pd.read_csv(out / "results.csv", index_col=["instance", "method"])
    pd.testing.assert_frame_equal(rows[means.columns], means)
    assert rows["proved"].all()

    lucky = runs[runs["method"] == LUCKY]
    line = benchmarks.tables(out)["gap"].set_index("method").loc[LUCKY]
    assert line["mean_pct"] == pytest.approx(100 * lucky.groupby("instance")["gap"].mean().mean())
    assert line["no_schedule_pct"] == pytest.approx(100 * lucky["gap"].isna().mean())
    page = (out / "report.html").read_text("utf-8")
    assert f"{LUCKY} has {lucky['gap'].isna().sum()} errors" in page
    assert "climber raised or crashed in 48 runs, whose best until then counts" in page


def test_the_report_has_the_comparison_and_no_row_for_the_reference(out):
    tables = benchmarks.tables(out, by="front_ends")
    assert len(tables["head-to-head"]) == 2 * 3
    assert len(tables["anytime"]) == len(tables["times"]) == len(tables["power"]) == 2 * 3
    assert "solvers" not in tables
    for figure in ("gap-vs-time", "gap-vs-demand-mbps", "gap-vs-front-ends"):
        assert (out / "figures" / f"{figure}.pdf").exists()
    markdown = (out / "tables/gap-vs-front-ends.md").read_text("utf-8")
    assert "pools all seeds and all values of demand, with 4 runs" in markdown
    assert markdown.count("±") >= 6


def test_show_agrees_with_the_rows_and_picks_a_run(out):
    row = benchmarks.results(out).set_index(["instance", "method"]).loc[NAME, LUCKY]
    runs = benchmarks.results(out, each_run=True).set_index(["instance", "method", "repeat"])
    shown = json.loads(show(out, NAME, "--method", LUCKY, "--repeat", 2, "--json"))
    assert (shown["repeat"], shown["run_seed"]) == (2, runs["run_seed"][NAME, LUCKY, 2])
    for key in ("status", "runs", "system_power_mw", "gap", "best_gap", "message"):
        assert shown["summary"][key] == row[key]

    best = shown["summary"]["best_repeat"]
    assert benchmarks.stored(out, NAME, best)[1][1].system_power_mw == row["best_power_mw"]
    table = show(out, NAME)
    assert f"{100 * row['gap']:,.2f}" in table
    assert f"Gaps are to the optimum, {row['best_known_mw']:,.1f} mW" in table
    assert "Repeat 0, with the seed" in show(out, NAME, "--method", LUCKY)
    assert "†" not in show(out, NAME, "--repeat", 1)
    with pytest.raises(InputError, match="repeat"):
        benchmarks.stored(out, NAME, repeat=4)


def test_a_false_claim_in_a_later_run_shows(out, here):
    shutil.copytree(out, "out")
    query(
        "UPDATE results SET status = 'infeasible', transmit_power_mw = NULL, schedule = NULL "
        "WHERE repeat = 3 AND run_seed IS NULL"
    )
    assert "claim refuted" in show("out", NAME)
    assert "claim refuted" in show("out", NAME, "--method", "greedy")
    assert benchmarks.stored("out", NAME, 3)[1][0].refuted


def test_a_lone_heuristic_has_a_gap_unless_its_store_has_no_reference(here):
    benchmarks.run(write_suite(["mc-mr"], table='builtin = "cambridge"'), "out", jobs=1)
    assert benchmarks.tables("out")["gap"]["mean_pct"][0] == pytest.approx(11.85, abs=0.01)
    assert "11.85 " in show("out", "cambridge")

    query("UPDATE optima SET status = 'feasible', lower_bound_mw = 1000, message = 'too slow'")
    page = page_without_figures()
    assert "No optimum is proved on 1 instance. The first is cambridge: too slow" in page
    assert "11.85–65.52†" in re.sub("<.*?>", "", page)
    assert "11.85†" in show("out", "cambridge")

    query("DELETE FROM optima")
    assert "gap" not in benchmarks.tables("out")
    assert "Run the suite again" in page_without_figures()
