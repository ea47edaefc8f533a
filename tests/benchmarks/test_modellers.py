"""Formulations in suites, the table of gap and time, and runs that are merged."""

from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest

import benchmarks
import greedy
import instances
import minlp
from benchmarks.reports.analysis.study import load_study
from benchmarks.reports.figures.catalog import gallery
from benchmarks.reports.formats.latex import as_latex
from benchmarks.reports.tables.catalog import all_tables
from benchmarks.store import merging
from instances import InputError
from tests.benchmarks.studies import query
from tests.benchmarks.user_functions import solves_run
from tests.support import needs_posix, slow, spanbench

pytestmark = pytest.mark.usefixtures("here")

FORMULATION = "import minlp\ndef mine(link):\n    return minlp.build_model(link, {!r})\n"


def run(out, methods, time_limit=60, **block):
    block = {"family": "tv-band", "channels": 6, "seeds": 2} | block
    suite = {"methods": methods, "instances": [block], "time_limit": time_limit}
    benchmarks.run(suite, out, jobs=1, progress=False)
    return out


def tables_of(folder):
    return {table.name: table for table in all_tables(load_study(folder), (), 1e-5)}


@slow
def test_a_formulation_stands_among_the_solvers_and_is_solved_again_when_it_changes():
    method = {
        "name": "scip",
        "options": {"formulation": "mine.py:mine"},
        "sweep": {"big_a_mw": [500]},
    }
    suite = {"methods": ["exact", method], "instances": [{"builtin": "cambridge"}]}
    root_gaps = []
    for formulation, solves in [("paper", 2), ("paper", 0), ("tight", 1)]:
        Path("mine.py").write_text(FORMULATION.format(formulation))
        assert solves_run(suite, resume=True) == solves
        row = benchmarks.results("out").iloc[1]
        line = benchmarks.tables("out")["solvers"].iloc[1]
        claim = benchmarks.stored("out", "cambridge")[1][1].claim
        assert (line["method"], line["solved"], row["big_a_mw"]) == ("scip(big_a_mw=500)", 1, 500)
        assert line["nodes"] == pytest.approx(claim.nodes) == row["nodes"]
        assert line["root_gap_pct"] == pytest.approx(100 - claim.root_bound_mw / 14.79906, abs=1e-3)
        root_gaps.append(line["root_gap_pct"])
    assert root_gaps[2] < root_gaps[0]


def test_gap_and_time_has_a_row_for_each_size():
    run("out", ["greedy", "enumerate", "exact"], channels=[6, 40], front_ends=[1, 2])
    table = tables_of("out")["gap-and-time"]
    frame = table.frame
    assert frame[["channels", "front_ends"]].to_numpy().tolist() == [
        [6, 1],
        [6, 2],
        [40, 1],
        [40, 2],
    ]
    links = [instances.generate("tv-band", seed, channels=40, front_ends=2) for seed in (0, 1)]
    gaps = [
        greedy.solve(each).system_power_mw / minlp.solve(each).system_power_mw for each in links
    ]
    assert frame["gap_pct"][3] == pytest.approx(100 * np.mean(gaps) - 100)
    rows = benchmarks.results("out").query(
        "method == 'exact' and channels == 40 and front_ends == 2"
    )
    seconds = np.sqrt((rows["solve_seconds"] + 1e-5).prod()) - 1e-5
    assert frame["exact_seconds"][3] == pytest.approx(seconds)
    assert frame["enumerate_solved"].tolist() == [2, 2, 0, 0]
    assert [row[4].text for row in table.rows()][2:] == ["no proof"] * 2
    assert "table*" not in as_latex(table)


def outcomes(folder):
    rows = benchmarks.results(folder)[["channels", "seed", "method", "system_power_mw", "gap"]]
    return sorted(rows.itertuples(index=False))


def test_merged_parts_give_the_rows_of_one_run_and_are_not_changed():
    parts = [
        run("a", ["greedy"], seeds=[0, 1]),
        run("b", ["greedy", "mc-mr"], seeds=[1, 2]),
        run("c", ["mc-mr"], seeds=[0]),
    ]
    before = [Path(part, "store.sqlite").read_bytes() for part in parts]
    benchmarks.merge(parts, "all")
    assert outcomes("all") == outcomes(run("whole", ["greedy", "mc-mr"], seeds=3))
    assert [Path(part, "store.sqlite").read_bytes() for part in parts] == before
    assert "machines" not in tables_of("all")["times"].note
    with pytest.raises(InputError, match="already holds results"):
        benchmarks.merge(parts, "a")


@slow
def test_other_instances_of_the_same_name_are_kept_apart_and_make_an_axis():
    with pytest.warns(UserWarning, match="kept apart, as tv-band-s0~2"):
        benchmarks.merge([run("a", ["greedy"]), run("b", ["greedy"], channels=9)], "both")
    assert outcomes("both") == outcomes(run("whole", ["greedy"], channels=[6, 9]))
    assert "gap-vs-channels" in benchmarks.tables("both")


def test_rows_in_conflict_are_refused_by_name_and_nothing_is_written():
    parts = [run("a", ["greedy"]), run("b", ["greedy"])]
    query("UPDATE results SET circuit_power_mw = 1 WHERE instance = 2", "b")
    with pytest.raises(InputError, match="b: greedy on tv-band-s1 ended as feasible at"):
        benchmarks.merge(parts, "both")
    with pytest.raises(InputError, match="greedy has other code, options or limits"):
        benchmarks.merge(["a", run("c", ["greedy"], time_limit=5)], "both")
    assert not Path("both").exists()


@slow
def test_whatever_compares_times_from_two_machines_says_so():
    sizes = {"channels": [5, 6, 7], "seeds": 5}
    parts = [run("a", ["greedy", "exact"], **sizes), run("b", ["mc-mr", "enumerate"], **sizes)]
    query("UPDATE environments SET host = 'node7'", "b")
    benchmarks.merge(parts, "both")
    told = {
        name for name, table in tables_of("both").items() if "2 different machines" in table.note
    }
    assert told == {"times", "solvers", "gap-and-time"}
    plots = gallery(load_study("both"), all_figures=False, shift=0).plots
    told = {plot.name for plot in plots if "2 different machines" in plot.caption}
    assert told == {"time-vs-size", "performance-profile"}


@slow
def test_the_command_merges_and_reports():
    done = spanbench("merge", run("a", ["greedy"]), run("b", ["mc-mr"]), "--out", "both")
    assert "mc-mr" in done.stdout
    assert Path("both/report.html").exists()


def test_a_run_that_was_never_made_is_no_failure_and_makes_no_winner():
    parts = [run("a", ["greedy"], seeds=[0, 1, 2]), run("b", ["nc-ofdm"], seeds=[2, 3])]
    benchmarks.merge(parts, "both")
    for name in ["gap", "power", "times"]:
        table = tables_of("both")[name]
        assert "Of the 4 instances, there was no run of greedy on 1 and nc-ofdm on 2" in table.note
        assert "Failed" not in table.note
        assert not any(cell.bold for row in table.rows() for cell in row)


def test_every_table_and_chart_of_an_unfinished_run_says_so():
    run("a", ["greedy", "mc-mr"], channels=[6, 7])
    query("DELETE FROM results WHERE instance = 2", "a")
    assert all("2 of 8 results are missing" in each.note for each in tables_of("a").values())
    _, *charts = gallery(load_study("a"), all_figures=True, shift=0).plots
    footnotes = [chart.figure.get_supxlabel() for chart in charts]
    assert {"not finished" in footnote for footnote in footnotes} == {True}


def test_an_interrupted_merge_leaves_nothing_and_can_be_repeated(monkeypatch):
    parts = [run("a", ["greedy"]), run("b", ["mc-mr"])]
    with monkeypatch.context() as patch:
        patch.setattr(merging._Union, "write_suite", Mock(side_effect=KeyboardInterrupt))
        with pytest.raises(KeyboardInterrupt):
            benchmarks.merge(parts, "both")
    assert not Path("both").exists()
    benchmarks.merge(parts, "both")
    assert len(benchmarks.results("both")) == 4


@needs_posix
@slow
def test_a_merge_onto_a_full_disk_blames_its_own_file():
    import resource

    parts = [
        run(out, ["greedy"], seeds=list(range(first, first + 500)))
        for out, first in [("a", 0), ("b", 500)]
    ]
    most = Path("a/store.sqlite").stat().st_size
    full = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most, most))}
    said = spanbench("merge", *parts, "--out", "both", code=2, **full).stderr
    assert "both/store.sqlite" in said
    assert "the disk is full" in said
    assert not Path("both").exists()


@slow
def test_a_solvers_time_has_the_users_preparation_and_its_own_share_a_column():
    Path("mine.py").write_text(
        FORMULATION.format("tight").replace(
            "    return", "    __import__('time').sleep(2)\n    return"
        )
    )
    run("out", [{"name": "scip", "options": {"formulation": "mine.py:mine"}}], seeds=1)
    table = tables_of("out")["solvers"]
    assert table.frame["time_seconds"][0] >= 2 + table.frame["solver_seconds"][0]
    assert "In solver" in table.headings
    assert "SCIP" in table.note
