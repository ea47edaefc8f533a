"""Means that compare, methods that never vanish, and the author's choice of them."""

import math
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import benchmarks
from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.study import load_study
from benchmarks.reports.figures.catalog import gallery
from benchmarks.reports.formats.latex import as_latex
from benchmarks.reports.tables.catalog import all_tables
from benchmarks.reports.tables.gap import gap_table
from benchmarks.reports.tables.like_for_like import gap_like_for_like, power_like_for_like
from benchmarks.reports.tables.power import power_table
from benchmarks.wording import percent
from instances import InputError
from tests.benchmarks.made_up_runs import made_up_rows
from tests.support import slow, spanbench

pytestmark = pytest.mark.usefixtures("here")

FAILS = [math.nan]


def column(table, heading):
    return [row[table.headings.index(heading)].text for row in table.rows()]


def test_a_method_that_often_fails_is_compared_only_on_its_own_instances():
    rows = made_up_rows({"sure": [[110], [900]], "picky": [[120], FAILS]})
    assert column(power_table(rows, []), "System (mW)") == ["505.0", "n/c"]
    assert column(gap_table(rows, []), "Median (%)") == ["405.00", "n/c"]
    assert power_table(rows, []).frame["system_power_mw"].tolist() == pytest.approx(
        [505, math.nan], nan_ok=True
    )
    (row,) = power_like_for_like(rows, []).rows()
    assert [cell.text for cell in row] == ["picky", "1", "110.0", "120.0"]
    assert gap_like_for_like(rows, []).frame["mean_pct"].tolist() == pytest.approx([10, 20])


def test_a_rare_failure_takes_its_instance_out_of_every_mean():
    rows = made_up_rows({"sure": [[110]] * 19 + [[9000]], "nearly": [[120]] * 19 + [FAILS]})
    table = power_table(rows, [])
    assert column(table, "System (mW)") == ["110.0", "120.0‡"]
    assert column(table, "Compared") == ["19", "19"]
    assert power_like_for_like(rows, []).frame["system_power_mw"].tolist() == [554.5]


@given(st.lists(st.sets(st.integers(0, 29), max_size=5), min_size=1, max_size=4))
def test_means_side_by_side_are_over_the_same_instances(failures):
    powers = {
        f"m{place}": [FAILS if member in own else [100 + 2**member] for member in range(30)]
        for place, own in enumerate(failures)
    }
    means = summaries.power(made_up_rows(powers), [])["system_power_mw"]
    assert means.dropna().nunique() == 1  # no two sets of instances have the same sum


@given(st.floats(2e-6, 100), st.sampled_from([1, 2]))
def test_no_gap_prints_as_none(gap_pct, decimals):
    assert float(percent(gap_pct, decimals)) == pytest.approx(gap_pct, rel=0.5)
    assert float(percent(1e-12, decimals)) == 0


def one_channel(link, place):
    return [[link.index[place]]]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    out = tmp_path_factory.mktemp("many") / "out"
    one = {"name": one_channel, "sweep": {"place": [0, 1, 2, 3, 4, 5]}}
    suite = {"methods": ["greedy", "mc-mr", "local-search", one]}
    benchmarks.run(suite | {"instances": [{"family": "cambridge", "seeds": 4}]}, out, repeats=2)
    return out


def words_in(figure):
    titles = [axes.get_title("left") for axes in figure.axes]
    return " ".join([*titles, figure.get_supxlabel().replace("\n", " ")])


@slow
def test_the_spectrum_draws_the_focus_and_names_every_method(run):
    study = load_study(run)
    figure = gallery(study, all_figures=False, shift=0, focus="local-search").plots[0].figure
    assert figure.axes[1].get_title("left").startswith("local-search")
    assert all(method in words_in(figure) for method in study.lineup["method"])
    assert set(benchmarks.results(run)["runs"]) == {2}


def test_a_method_called_optimum_does_not_replace_the_true_one(cambridge):
    scores = benchmarks.compare_draws(cambridge, [cambridge.gain_db], {"optimum": "nc-ofdm"})
    figure = gallery(scores._study(), all_figures=False, shift=0).plots[0].figure
    true, other = (axes.get_title("left") for axes in figure.axes[1:])
    assert re.match("true optimum.*1,479.9 mW, optimal", true, re.DOTALL)
    assert other.startswith("optimum")


@slow
def test_the_author_selects_orders_and_renames_and_the_tests_follow(run):
    every = benchmarks.tables(run)
    chosen = benchmarks.tables(run, methods={"Ours": "mc-mr", "greedy": "greedy"}, focus="mc-mr")
    assert chosen["gap"]["method"].tolist() == ["Ours", "greedy"]
    assert chosen["gap"]["mean_pct"].tolist() == every["gap"]["mean_pct"][[1, 0]].tolist()
    (pair,) = chosen["head-to-head"].itertuples()
    assert (pair.method, pair.p_value) == ("Ours", pair.p_uncorrected)
    assert every["head-to-head"]["p_value"][0] > pair.p_value
    words = ["A=one_channel(place=3)", "mc-mr,B=greedy", "one_channel(place=1)"]
    shown = benchmarks.tables(run, methods=words)["gap"]["method"]
    assert shown.tolist() == ["A", "mc-mr", "B", "one_channel(place=1)"]
    for methods, reason in [
        (["gredy"], "did you mean 'greedy'"),
        (["greedy", "greedy=mc-mr"], "listed twice"),
        ({"greedy": "Ours"}, "new names as its keys"),
    ]:
        with pytest.raises(InputError, match=reason):
            benchmarks.tables(run, methods=methods)


@slow
def test_the_command_reports_on_some_methods_and_keeps_every_row(run):
    spanbench("report", run, "-m", "Ours=local-search", "-m", "greedy")
    page = Path(run, "report.html").read_text("utf-8").partition("The suite file")[0]
    assert ("Ours" in page, "mc-mr" in page) == (True, False)
    assert "mc-mr" in Path(run, "results.csv").read_text()


@slow
def test_each_table_of_four_methods_on_the_library_is_one_float_with_a_short_note():
    classes = ["uhf", "city", "radio", "fading", "mask", "flat", "echo"]
    blocks = [{"builtin": f"lib1-{each}-[01]*", "group": each} for each in classes]
    methods = ["greedy", "greedy-waterfill", "mc-mr", "lagrangian", "exact"]
    benchmarks.run({"methods": methods, "instances": blocks}, "out")
    for table in all_tables(load_study("out"), (), 1e-5):
        assert as_latex(table).count(r"\begin{table") == 1, table.name
        assert len(table.note) < 450, table.name
        assert len(set(table.headings)) == len(table.headings), table.name
