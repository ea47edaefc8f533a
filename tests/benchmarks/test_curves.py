"""Least power and bit/J against rate: the stretches, the command and the figure."""

import json
import subprocess
import warnings
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from shutil import which

import numpy as np
import pytest
from hypothesis import assume, given, settings
from typer.testing import CliRunner

import benchmarks
import minlp
from benchmarks.cli import app
from instances import InputError, Instance, Status, load
from tests.support import hard, large, limited_links


def curve_command(*words, code=0):
    done = CliRunner().invoke(app, ["curve", *words], catch_exceptions=False)
    assert done.exit_code == code, done.output
    return done


def spans_at(link, rate_mbps):
    front_ends = minlp.solve(link.replace(demand_mbps=rate_mbps)).schedule.front_ends
    return tuple((each.channels[0], each.channels[-1]) for each in front_ends)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("cambridge", {}),
        ("cambridge", {"max_span_mhz": 25, "max_total_power_mw": 60}),
        ("denver-co", {"max_bits_per_hz": 4, "snr_gap_db": 3}),
    ],
)
def test_each_stretch_has_the_optimal_channels_from_end_to_end(name, settings):
    link = load(name, **settings)
    curve = benchmarks.curve(link, budget_mw=2_000)
    assert len(curve.stretches) > 2
    for low, high in pairwise(curve.stretches):
        assert low.to_mbps == high.from_mbps
        assert low.spans != high.spans
    for start, end, spans in curve.stretches:
        for share in (1e-4, 0.5, 1 - 1e-4):
            assert spans_at(link, start + share * (end - start)) == spans
    assert curve.rate_mbps[-1] <= link.capacity_mbps * (1 + 1e-9)
    assert (np.diff(curve.system_power_mw) > 0).all()
    assert curve.mbit_per_joule.max() <= curve.most_efficient.upper_bound
    assert curve.mbit_per_joule.max() == pytest.approx(curve.most_efficient.upper_bound, rel=1e-3)


def test_choices_that_tie_make_one_stretch():
    link = Instance(gain_db=[-109] * 12, demand_mbps=1, front_ends=1)
    stretches = benchmarks.curve(link, max_rate_mbps=100).stretches
    sizes = [last - first + 1 for ((first, last),) in (each.spans for each in stretches)]
    assert sizes == list(range(1, len(sizes) + 1))


def test_too_many_choices_give_a_curve_without_stretches(here):
    curve = benchmarks.curve(large("m1000"), max_rate_mbps=5_000)
    assert (curve.rate_mbps.size, curve.stretches) == (200, [])
    curve.plot("curve.png")
    assert Path("curve.png").stat().st_size > 10_000


def test_rates_that_are_not_proved_in_time_are_left_out():
    with pytest.warns(UserWarning, match=r"cut the curve short: .* lacks \d+ rates"):
        curve = benchmarks.curve(hard("masked-300", 8), min_rate_mbps=500, time_limit=1e-9)
    assert curve.to_dict()["timed_out"]
    assert curve.unproved_rates > 0
    assert (curve.rate_mbps.size + curve.unproved_rates, curve.stretches) == (200, [])


def test_a_curve_whose_end_was_not_found_in_time_says_so(cambridge, monkeypatch):
    def cut_short(link, budget_mw, time_limit):
        return replace(most_rate(link, 1000), status=Status.FEASIBLE, timed_out=True)

    most_rate = minlp.most_rate
    monkeypatch.setattr(minlp, "most_rate", cut_short)
    with pytest.warns(UserWarning, match="may carry more than the last rate"):
        assert benchmarks.curve(cambridge).timed_out
        assert "Not complete" in curve_command("cambridge").stdout


def flat_band(channels, **limits):
    return Instance(gain_db=[-100] * channels, demand_mbps=1, front_ends=8, **limits)


def test_a_flat_band_under_every_limit_has_its_curve_up_to_the_capacity():
    link = flat_band(
        56,
        channel_width_mhz=0.18,
        max_span_mhz=1.62,
        max_total_power_mw=0.18,
        max_bits_per_hz=4,
        max_power_mw=0.031,
    )
    curve = benchmarks.curve(link, max_rate_mbps=link.capacity_mbps * (1 - 1e-9), time_limit=20)
    floor_mw = link.noise_floor_mw[0]
    assert not curve.timed_out
    assert curve.rate_mbps[-1] == pytest.approx(56 * 0.18 * np.log2(1 + 0.18 / 56 / floor_mw))


def test_limits_that_cap_the_rate_before_the_budget_give_the_capacity():
    link = flat_band(48, max_span_mhz=12, max_total_power_mw=9.2, max_power_mw=1.9)
    point = minlp.most_rate(link, 2849, time_limit=20)
    assert point.status == "optimal"
    assert point.upper_bound <= link.capacity_mbps * (1 + 1e-9)


@given(limited_links())
@settings(max_examples=10)
def test_no_stretch_is_without_width(link):
    assume(link.radio.analog_mw > 0)
    with warnings.catch_warnings(action="ignore"):
        stretches = benchmarks.curve(link).stretches
    for stretch in stretches:
        assert stretch.to_mbps - stretch.from_mbps > 1e-6 * stretches[-1].to_mbps


def test_the_command_prints_both_points_and_the_stretches():
    lines = curve_command("cambridge", "--budget", "2000").stdout.splitlines()
    words = [" ".join(line.split()) for line in lines]
    assert "Most bit/J optimal 60.747 1,084.8 55.998 26–28" in words
    assert "Most rate for 2,000 mW optimal 100.749 2,000.0 50.375 23–28" in words
    assert "26–28 38.364 77.591" in words


def test_a_table_needs_no_demand_and_json_has_the_points(here):
    Path("a.csv").write_text("index,gain_db\n26,-103\n28,-105\n")
    content = json.loads(
        curve_command("a.csv", "--front-ends", "1", "--width", "6", "--json").stdout
    )
    link = load("a.csv", channel_width_mhz=6, front_ends=1, demand_mbps=1)
    assert content["most_efficient"] == minlp.most_efficient(link).to_dict()
    assert content["most_rate"] is None


def test_a_budget_that_carries_nothing_exits_with_1():
    assert "at least 480.1 mW" in curve_command("cambridge", "--budget", "9", code=1).stdout


def test_a_link_without_circuit_power_is_refused_with_the_way_out():
    free = [word for flag in ("alpha1", "alpha2", "beta1", "beta2") for word in (f"--{flag}", "0")]
    with pytest.raises(InputError, match="--min-rate"):
        curve_command("cambridge", *free)
    curve_command("cambridge", *free, "--min-rate", "10")


@pytest.mark.skipif(not which("pdfinfo"), reason="needs poppler")
def test_the_figure_fits_one_ieee_column(here):
    curve_command("cambridge", "--budget", "2000", "--plot", "curve.pdf")
    about = subprocess.check_output(["pdfinfo", "curve.pdf"], text=True)
    assert float(about.split("Page size:")[1].split()[0]) == pytest.approx(251.06, abs=0.01)
    text = subprocess.check_output(["pdftotext", "curve.pdf", "-"], text=True)
    assert "ch. 26–28" in text
    with pytest.raises(InputError, match="exists"):
        curve_command("cambridge", "--plot", "curve.pdf")


def test_a_least_rate_beyond_the_capacity_is_infeasible():
    assert "carries at most" in curve_command("denver-co", "--min-rate", "5000", code=1).output


def test_a_curve_that_ends_before_its_last_rate_says_so(cambridge):
    with pytest.warns(UserWarning, match="the curve ends at 168 Mbps"):
        benchmarks.curve(cambridge.replace(max_bits_per_hz=4), max_rate_mbps=500)
