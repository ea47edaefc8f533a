"""Wi-Fi 7 through suites, the store, scoring, the commands and the referee's archive."""

import subprocess
import sys
import zipfile

import numpy as np
import pytest

import benchmarks
import instances
import minlp
from tests.modes import bands
from tests.support import slow, spanbench

pytestmark = pytest.mark.usefixtures("here")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    out = tmp_path_factory.mktemp("wifi") / "out"
    block = {"family": "wifi7", "demand_mbps": [20, 500], "airtime": [0.5, 1], "seeds": 2}
    methods = ["exact", "greedy", "best-window", "local-search"]
    benchmarks.run({"methods": methods, "instances": [block]}, out, jobs=1)
    return out


def test_the_store_keeps_each_duty_and_level(run):
    name = benchmarks.results(run)["instance"][0]
    link, (exact, *_) = benchmarks.stored(run, name)
    assert link.radios[0].airtime == 0.5
    assert exact.schedule.front_ends == minlp.solve(link).schedule.front_ends
    assert benchmarks.arrays(run).duty[0].max() == exact.schedule.front_ends[0].duty


def test_front_ends_add_up_to_each_runs_demand(run):
    used = benchmarks.front_ends(run)
    assert set(used["method"]) == {"exact", "best-window", "local-search"}
    totals = used.groupby(["instance", "method"]).agg({"rate_mbps": "sum", "demand_mbps": "max"})
    np.testing.assert_allclose(totals["rate_mbps"], totals["demand_mbps"])
    assert (used["duty"] <= used["airtime"]).all()
    assert set(used["span_mhz"]) <= {20, 40, 80, 160, 320}
    assert used["level"].between(0, 13).all()
    assert set(used["name"]) <= {"2.4 GHz", "5 GHz", "6 GHz"}


def test_front_ends_of_the_papers_link_have_no_level():
    benchmarks.run({"methods": "exact", "instances": {"builtin": "cambridge"}}, "out", jobs=1)
    (row,) = benchmarks.front_ends("out").itertuples()
    assert (row.span_mhz, row.channel_count, row.duty) == (18, 2, 1)
    assert row.rate_mbps == pytest.approx(75)


def test_the_referee_checks_the_optima_and_the_gaps(run):
    benchmarks.certify(run, "supplement.zip")
    with zipfile.ZipFile("supplement.zip") as archive:
        archive.extractall()
    command = [sys.executable, "-I", "-S", "verify.py", "instances"]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    line = benchmarks.tables(run)["gap"].set_index("method").loc["local-search"]
    assert (
        f"local-search: mean gap {line['mean_pct']:.2f}% over {line['compared']} instances" in said
    )
    assert "All checked: 8 certificates" in said


def test_predictions_get_their_levels_and_duties_or_their_fault():
    link = bands(demand_mbps=100)
    gain_db = np.tile(link.gain_db, (3, 1))
    chosen = minlp.solve_draws(link, gain_db).front_end
    chosen[1] = [-1, -1, 1, -1, 1, -1, -1, -1, -1, -1]
    chosen[2] = [-1, -1, -1, -1, -1, 1, -1, -1, -1, -1]
    score = benchmarks.compare_draws(link, gain_db, {"net": chosen})["net"]
    assert score.gap[0] == pytest.approx(0, abs=1e-9)
    assert list(score.reason) == ["", "is none of a radio's patterns", "cannot carry the demand"]


def test_a_curve_is_traced():
    traced = benchmarks.curve(bands(), max_rate_mbps=300)
    at_50 = minlp.solve(bands(demand_mbps=traced.rate_mbps[50])).system_power_mw
    assert traced.system_power_mw[50] == pytest.approx(at_50, rel=1e-9)


@slow
def test_solve_shows_each_front_ends_block_mcs_and_duty():
    instances.save(bands(), "bands.json")
    printed = " ".join(
        spanbench("solve", "bands.json", "--airtime", 0.9, "--sleep", 50).stdout.split()
    )
    last = minlp.solve(bands(airtime=0.9, sleep_mw=50)).schedule.front_ends[-1]
    assert "MCS Duty" in printed
    assert f"5945 to 6025 80 7 5955 {last.power_mw[0]:.1f} {last.level} {last.duty:.3g}" in printed


def test_solve_says_that_a_channel_off_the_grid_cannot_be_taken(here):
    (here / "a.csv").write_text("center_mhz,path_loss_db\n5180,95\n5210,60\n")
    printed = spanbench("solve", "a.csv", "--radios", "wifi7", "--demand", 10).stdout
    assert "no radio can take channel 2" in printed


def test_channel_numbers_alone_lead_to_a_question_about_centres(here):
    (here / "a.csv").write_text("channel,path_loss_db\n36,75\n40,76\n")
    with pytest.raises(instances.InputError, match="add the column center_mhz"):
        instances.load("a.csv", radios="wifi7", demand_mbps=10)


def test_a_report_says_first_that_no_instance_is_feasible(here):
    instances.save(bands(demand_mbps=5000), "a.json")
    benchmarks.run({"methods": ["exact"], "instances": [{"files": ["a.json"]}]}, "out", jobs=1)
    assert "No instance is feasible." in benchmarks.report("out").read_text("utf-8")


def test_export_writes_by_default_the_models_that_a_link_has(here):
    instances.save(bands(), "a.json")
    assert "1 model as .nl, .gms and .mps" in spanbench("export", "a.json").stdout
