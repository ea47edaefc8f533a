"""Notes on the input reach the report, and no table or figure goes without its caveats."""

import re
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import binomtest

import benchmarks
import instances
from benchmarks.reports.analysis.head_to_head import head_to_head
from benchmarks.reports.analysis.study import load_study
from benchmarks.reports.figures.catalog import gallery
from benchmarks.reports.formats.latex import as_latex
from benchmarks.reports.tables.catalog import all_tables
from instances import InputError
from tests.benchmarks.made_up_runs import made_up_rows
from tests.benchmarks.studies import page_without_figures, query

pytestmark = pytest.mark.usefixtures("here")

LINK = {"demand_mbps": 75, "front_ends": 2}


def run(methods, *blocks, **keys):
    with warnings.catch_warnings(record=True, action="always") as told:
        benchmarks.run({"methods": methods, "instances": list(blocks), **keys}, "out", jobs=1)
    return [str(each.message) for each in told]


def tables(**keys):
    return {table.name: table for table in all_tables(load_study("out"), (), 1e-5, **keys)}


def test_the_same_notes_reach_the_terminal_the_store_and_the_page():
    responses = np.random.default_rng(0).normal(size=(4, 12)).view(complex) / 1e5
    for name in "ab":
        np.savez(name, H=responses * [[1], [0], [1], [1]])
    keys = {"channel_axis": 1, "channel_order": "rising", "channel_width_mhz": 6}
    (told,) = run(["greedy"], {"files": "*.npz"} | keys | LINK)
    assert query("SELECT text FROM notes") == [(told,)]
    assert "and 1 more file: a draw of nothing but null subcarriers" in told
    assert "a draw of nothing but null subcarriers" in page_without_figures()
    statuses = benchmarks.results("out")["status"]
    assert list(statuses[:4]) == ["feasible", "infeasible", "feasible", "feasible"]


def test_an_axis_without_effect_is_refused():
    far = {"family": "ofdm", "channels": 8, "mean_gain_db": -99, "distance_m": [9, 90]}
    with pytest.raises(InputError, match="all values of distance_m give the same problem"):
        run(["greedy"], far)


def test_every_table_and_figure_marks_its_time_outs_and_gives_the_limit():
    block = {"family": "cambridge", "seeds": 10, "demand_mbps": [50, 100]}
    run(["greedy", "mc-mr", "exact"], block | {"group": "a"}, block | {"group": "b"}, time_limit=7)
    assert not any("§" in as_latex(table) + table.note for table in tables().values())
    query(
        "UPDATE results SET timed_out = TRUE, status = 'feasible' WHERE instance = 1 "
        "AND setup IN (SELECT id FROM setups WHERE method != 'mc-mr')"
    )
    for table in (each for name, each in tables().items() if name != "groups"):
        marked = [cell.text for row in table.rows() for cell in row if "§" in cell.text]
        assert marked, table.name
        assert re.search(r"stopped at the time limit of 7 s \((1 of 20|2 of 40) for", table.note)
    by_demand = tables()["gap-vs-demand-mbps-a"]
    marks = [["§" in cell.text for cell in row[1:]] for row in by_demand.rows()]
    assert marks == [[True, False], [False, False]]
    plots = gallery(load_study("out"), all_figures=True, shift=0).plots
    for plot in plots:
        assert "time limit of 7 s" in plot.caption
        assert "time limit of 7 s" in plot.figure._supxlabel.get_text()


def test_a_charged_limit_never_reads_as_a_measured_time():
    run(["exact", "enumerate"], {"family": "tv-band", "channels": [7, 40], "seeds": 1})
    table = tables()["solvers"]
    times = {row[0].text: row[-2].text for row in table.rows()}
    assert ("¶" in times["exact"], "¶" in times["enumerate"]) == (False, True)
    assert "¶: a solve without a proof counts as the time limit" in table.note

    run(["exact", "enumerate"], {"family": "tv-band", "channels": 40, "seeds": 1})
    assert [row[-2].text for row in tables()["solvers"].rows()][1] == "no proof"


def test_instances_with_the_same_gains_are_one_observation_whatever_they_are_called():
    for seed in range(8):
        for level, demand in enumerate((70, 74, 78)):
            link = instances.generate("cambridge", seed, demand_mbps=demand, name="link")
            instances.save(link.replace(gain_db=link.gain_db - level), f"{seed}-{demand}.json")
    run(["greedy"], {"files": "*.json"}, {"family": "cambridge", "seeds": [7, 8]})
    assert load_study("out").rows.groupby("draw").size().tolist() == [3] * 7 + [4, 1]


def test_a_focus_has_a_row_for_each_rival_and_its_wins_their_own_test():
    mine = [[101]] * 29 + [[1000]]
    rows = made_up_rows({"a": [[102]] * 30, "b": [[100]] * 30, "mine": mine})
    lines = head_to_head(rows, [], "mine")
    assert lines[["method", "rival", "wins", "losses"]].to_numpy().tolist() == [
        ["mine", "a", 29, 1],
        ["mine", "b", 0, 30],
    ]
    exact = [binomtest(29, 30).pvalue, binomtest(0, 30).pvalue]
    assert list(lines["p_wins_uncorrected"]) == pytest.approx(exact)
    assert list(lines["p_wins"]) == pytest.approx([exact[0], 2 * exact[1]])
    assert lines["p_value"][0] > 0.1
    clustered = head_to_head(rows.assign(draw=rows["member"] // 10), [], "mine")
    assert clustered["p_wins_uncorrected"][0] == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("settings", "is_the_library"),
    [({}, True), ({"front_ends": 7}, False), ({"k_pa": 5}, False), ({"snr_gap_db": 0}, True)],
)
def test_a_caption_names_the_library_only_for_its_own_numbers(settings, is_the_library):
    run(["greedy"], {"builtin": "lib1-*-01-*", **settings})
    assert ("the spanbench library" in tables()["gap"].setting) == is_the_library


def test_new_draws_of_a_link_of_the_library_are_not_the_library():
    link = instances.load("lib1-uhf-08-m14")
    scores = benchmarks.compare_draws(link, [link.gain_db - 1, link.gain_db[::-1]], ["greedy"])
    page = scores.report("scores").read_text()
    assert "2 instances" in page
    assert "the spanbench library" not in page


def test_a_focus_is_over_all_groups_in_one_column_and_runs_have_their_own_labels():
    blocks = [{"builtin": f"lib1-{kind}-0*", "group": kind} for kind in ("uhf", "radio")]
    run(["greedy", "greedy-waterfill", "nc-ofdm", "mc-mr"], *blocks)
    table = tables(focus="mc-mr")["head-to-head"]
    assert list(table.frame["rival"]) == ["greedy", "greedy-waterfill", "nc-ofdm"]
    assert "Holm-corrected for 3 pairs" in table.note
    assert as_latex(table).count(r"\begin{table}") == 1
    assert "of the spanbench library, version 1" in tables()["overview"].setting
    with pytest.raises(InputError, match="did you mean 'mc-mr'"):
        benchmarks.tables("out", focus="mcmr")
    shutil.copytree("out", "other")
    for folder in ("out", "other"):
        page_without_figures(folder)
        assert f"\\label{{tab:gap:suite-{folder}}}" in Path(folder, "tables/gap.tex").read_text()
