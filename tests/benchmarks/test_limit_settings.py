"""The limits on span and total power in commands, suites, reports and the worst-case search."""

import math

import pytest
from typer.testing import CliRunner

import benchmarks
import greedy
from benchmarks.cli import app
from benchmarks.reports.figures.spectrum import spectrum
from instances import load

FLAGS = ["--max-span", "40", "--max-total-power", "100"]


def command(*words):
    done = CliRunner().invoke(app, [*words, *FLAGS], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.output


def test_the_commands_take_the_limits(here):
    (here / "table.csv").write_text("index,gain_db\n26,-103\n28,-105\n")
    command("convert", "table.csv", "table.json", "--demand=50", "--front-ends=2", "--width=6")
    command("generate", "tv-band")
    for link in map(load, ["table.json", "tv-band-0.json"]):
        assert (link.max_span_mhz, link.max_total_power_mw) == (40, 100)
    command("export", "cambridge", "--formulation", "paper")
    assert "max_span[1]" in (here / "export/cambridge_paper.row").read_text()
    assert "at most 40 MHz per front end and 100 mW in all" in command("solve", "cambridge")


@pytest.mark.parametrize("key", ["max_span_mhz", "max_total_power_mw"])
def test_a_users_method_that_breaks_a_limit_gets_an_error_that_names_it(key):
    result = benchmarks.solve(load("cambridge", **{key: 60}), lambda _: [[23, 50]])
    assert result.status == "error"
    assert key in result.message


def test_a_front_end_that_makes_a_link_feasible_is_counted_apart(here):
    table = {
        "builtin": "cambridge",
        "max_power_mw": 40,
        "front_ends": [1, 2],
        "max_span_mhz": [6, math.inf],
    }
    benchmarks.run({"methods": "enumerate", "instances": table}, "out", jobs=1)
    assert "cambridge-i1-b6" in set(benchmarks.results("out")["instance"])
    savings = benchmarks.tables("out")["front-end-savings"]
    assert savings["max_span_mhz"].tolist() == [6, math.inf]
    assert savings["instances"].tolist() == [0, 1]
    assert savings["made_feasible"].tolist() == [1, 0]


def test_a_worst_case_keeps_limits_from_the_suites_ranges():
    table = {"family": "cambridge", "max_span_mhz": [12, 40], "max_total_power_mw": [200, 400]}
    worst = benchmarks.worst_case({"methods": "greedy", "instances": table}, solves=100)
    assert 12 <= worst.instance.max_span_mhz <= 40
    assert 200 <= worst.instance.max_total_power_mw <= 400
    assert greedy.solve(worst.instance).schedule == worst.result.schedule


def test_the_spectrum_shows_the_limits_on_the_same_axes(cambridge):
    results = [greedy.solve(cambridge)]
    link = cambridge.replace(max_span_mhz=1000, max_total_power_mw=100)
    gains, panel = spectrum(link, results).axes
    assert "1000 MHz" in gains.get_title("left")
    assert "of 100.0 mW" in panel.get_title("left")
    assert panel.get_xlim() == spectrum(cambridge, results).axes[1].get_xlim()
