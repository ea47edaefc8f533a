"""A real receiver in suites, stores, arrays, the summary line and the spectrum figure."""

import pytest
from typer.testing import CliRunner

import benchmarks
import minlp
from benchmarks.cli import app
from benchmarks.reports.figures.spectrum import spectrum
from instances import library, load

TABLE = "index,gain_db,Noise (dBm)\n1,-100,-95.5\n2,-103,\n3,-101,-88\n"
LINK = {"channel_width_mhz": 6, "demand_mbps": 40, "front_ends": 1}


def run(entry):
    benchmarks.run({"methods": ["exact"], "instances": [entry]}, "out", jobs=1)


def test_a_runs_arrays_read_back_as_its_links(here):
    (here / "a.csv").write_text(TABLE)
    run({"files": ["a.csv"], "snr_gap_db": [0, 3], "max_bits_per_hz": 4} | LINK)
    arrays = benchmarks.arrays("out")
    assert len(set(arrays.instance)) == 2
    arrays.save("arrays.npz")
    receiver = {"snr_gap_db": 3, "max_bits_per_hz": 4}
    link = load("arrays.npz", draw=1, name="a")
    assert link == load("a.csv", **LINK | receiver)
    assert minlp.solve(link).system_power_mw == arrays.system_power_mw[1]


def test_the_summary_line_and_the_figure_show_the_receiver(here):
    (here / "a.csv").write_text(TABLE)
    words = ["solve", "a.csv", "--demand", "40", "--front-ends", "1", "--snr-gap=3", "--width=6"]
    output = " ".join(CliRunner().invoke(app, [*words, "--max-bits", "4"]).output.split())
    assert "noise by channel, SNR gap 3 dB, at most 4 bit/s/Hz" in output
    link = load("a.csv", **LINK, max_bits_per_hz=4)
    figure = spectrum(link, [minlp.solve(link)])
    labels = [axes.get_ylabel() for axes in figure.axes]
    assert labels == ["Gain (dB)", "Noise (dBm)", "Emitted (mW)"]


@pytest.mark.parametrize("change", [{"noise_dbm": -90}, {"snr_gap_db": 1}, {"max_bits_per_hz": 9}])
def test_a_library_instance_with_a_receiver_has_no_shipped_optimum(change):
    link = load(next(iter(library.entries())))
    assert library.optimum_mw(link) is not None
    assert library.optimum_mw(link.replace(**change)) is None
