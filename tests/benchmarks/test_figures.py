"""What a journal's reviewer looks for in a figure."""

from functools import partial

import pandas as pd
import pytest

import greedy
import instances
import minlp
from benchmarks.reports.figures import catalog
from benchmarks.reports.figures.chart import chart
from benchmarks.reports.figures.gap import draw_gap_distribution
from benchmarks.reports.figures.power import draw_power_split, draw_power_vs_demand
from benchmarks.reports.figures.spectrum import spectrum
from benchmarks.reports.figures.style import house_style, line_styles, save
from benchmarks.reports.figures.times import draw_time_vs_size
from tests.benchmarks.made_up_runs import made_up_rows
from tests.support import slow, spanbench


def drawn(draw, powers, **columns):
    return chart(draw, made_up_rows(powers, **columns), line_styles(powers))


def drawn_powers(draw, powers, **columns):
    return drawn(partial(draw, hidden=made_up_rows(powers, **columns)[:0]), powers, **columns)


def links(draws, channels):
    return pd.DataFrame({"draw": draws, "channels": channels}).rename_axis("member").reset_index()


@pytest.fixture
def compared(cambridge):
    results = [minlp.solve(cambridge)]
    results += [greedy.solve(cambridge, method) for method in ("greedy", "mc-mr", "nc-ofdm")]
    return spectrum(cambridge, results)


def test_the_spectrum_of_wifi_gives_the_mcs_and_the_duty():
    link = instances.generate("wifi7", 3, demand_mbps=800)
    panel = spectrum(link, [minlp.solve(link)]).axes[-1]
    assert panel.get_title("left").splitlines()[-1] == "MCS 7 at duty 0.9"


def test_the_spectrum_has_one_scale_and_draws_each_schedule_once(compared):
    _, *panels = compared.axes
    assert len(panels) == 3
    assert len({panel.get_ylim() for panel in panels}) == 1
    emitted_mw = sum(bar.get_height() for bar in panels[0].patches)
    assert panels[0].get_title("left").splitlines() == [
        f"exact, greedy: {emitted_mw:.1f} mW emitted",
        "System: 695.0 transmit + 784.9 circuit = 1,479.9 mW, optimal",
    ]


def test_a_figure_is_one_column_wide_with_its_times_embedded_and_nothing_cut_off(compared, here):
    save(compared, here / "figure.pdf")
    pdf = (here / "figure.pdf").read_bytes()
    assert b"/MediaBox [ 0 0 251.05" in pdf  # 252 TeX points
    assert all(part in pdf for part in (b"STIXGeneral", b"/FontFile2"))
    assert not any(part in pdf for part in (b"/Type3", b"DejaVu"))
    with house_style():
        assert compared.get_tightbbox().x1 <= compared.get_figwidth()


def test_the_split_stacks_circuit_on_transmit_power_and_has_no_bar_that_does_not_compare():
    _, figure = drawn_powers(draw_power_split, {"a": [[100], [300]], "b": [[400], [float("nan")]]})
    (axes,) = figure.axes
    bars = [(bar.get_x(), bar.get_width()) for bar in axes.patches]
    assert bars == [(0, 50), (0, 0), (50, 150), (0, 0)]
    assert [text.get_text() for text in axes.texts] == ["200.0", "no schedule on 1 of 2"]


def test_power_is_drawn_in_milliwatts():
    _, figure = drawn_powers(draw_power_vs_demand, {"a": [[100], [300]]}, demand_mbps=[5, 10])
    assert figure.axes[0].get_ylabel() == "System power (mW)"
    assert list(figure.axes[0].lines[0].get_ydata()) == [100, 300]


@pytest.mark.parametrize(("worst_mw", "scale"), [(110, "linear"), (400, "symlog")])
def test_a_gap_axis_says_if_it_is_part_logarithmic(worst_mw, scale):
    _, figure = drawn(draw_gap_distribution, {"a": [[100], [worst_mw]]})
    (axes,) = figure.axes
    assert axes.get_xscale() == scale
    assert ("linear to 1, then logarithmic" in axes.get_xlabel()) == (scale == "symlog")


@pytest.mark.parametrize(("name", "columns"), [("short", 4), ("greedy-waterfill", 2)])
def test_a_legend_of_four_has_even_rows(name, columns):
    _, figure = drawn(draw_gap_distribution, {f"{name}{each}": [[110]] for each in range(4)})
    (legend,) = figure.legends
    figure.draw_without_rendering()
    assert len({text.get_window_extent().x0 for text in legend.texts}) == columns


def test_a_method_has_no_time_at_a_size_where_it_fails():
    powers = {"a": [[100]] * 3 + [[float("nan")]] * 3}
    _, figure = drawn(partial(draw_time_vs_size, shift=0), powers, channels=[7, 7, 7, 14, 14, 14])
    assert list(pd.notna(figure.axes[0].lines[0].get_ydata())) == [True, False]


def test_a_method_without_any_time_is_not_in_the_legend():
    _, figure = drawn(
        partial(draw_time_vs_size, shift=0), {"a": [[100]], "b": [[float("nan")]]}, channels=7
    )
    assert [text.get_text() for text in figure.legends[0].texts] == ["a"]


def test_one_link_at_many_demands_carries_no_distribution():
    assert catalog.lack_for_distribution(links([0] * 12, 7))
    assert not catalog.lack_for_distribution(links(range(12), 7))


def test_single_instances_carry_no_trend_and_are_left_out_of_one():
    assert catalog.lack_for_trend(links(0, range(50)))
    rows = links(0, [7, 14, 28] * 5 + [30])
    assert not catalog.lack_for_trend(rows)
    assert set(catalog.at_common_sizes(rows)["channels"]) == {7, 14, 28}


@slow
def test_a_notebooks_backend_that_is_not_installed_stops_no_file(here, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "module://not_installed.backend_inline")
    spanbench("solve", "cambridge", "--plot", "module.png")
    monkeypatch.setenv("MPLBACKEND", "not_installed")
    spanbench("solve", "cambridge", "--plot", "name.png")
    assert (here / "module.png").read_bytes() == (here / "name.png").read_bytes()
