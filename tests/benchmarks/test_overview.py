"""A study of many groups at a glance: its headline, and the overview table."""

import math
from dataclasses import replace
from pathlib import Path

import pytest

import benchmarks
from benchmarks.cli.report_summary import print_report
from benchmarks.reports.analysis.findings import findings
from benchmarks.reports.analysis.study import load_study
from benchmarks.reports.formats.latex import as_latex
from benchmarks.reports.output.html_page import as_html
from benchmarks.reports.output.report import Report
from benchmarks.reports.tables.catalog import all_tables
from benchmarks.reports.tables.overview import overview_table
from tests.benchmarks.made_up_runs import made_up_rows

NAN = math.nan


@pytest.fixture(scope="module")
def rows():
    """Two groups of two instances. `mc-mr` is run on one group, and `mine` fails on the other."""
    powers = {
        "greedy": [[110], [120], [130], [NAN]],
        "mc-mr": [[150], [150], [], []],
        "mine": [[100], [120], [NAN], [NAN]],
    }
    rows = made_up_rows(powers)
    return rows.assign(group=["easy" if member < 2 else "hard" for member in rows["member"]])


@pytest.fixture(scope="module")
def many_groups(tmp_path_factory):
    folder = tmp_path_factory.mktemp("groups")
    blocks = [{"builtin": "cambridge", "group": f"g{place}"} for place in range(23)]
    benchmarks.run({"methods": ["greedy", "exact"], "instances": blocks}, folder, jobs=1)
    study = load_study(folder)
    return study, findings(study), all_tables(study, [], 0)


def test_the_overview_has_the_users_method_first_and_counts_its_failures(rows):
    table = overview_table(rows)
    assert table.headings == ["Group", "Compared", "mine", "greedy", "mc-mr"]
    assert [[cell.text for cell in row] for row in table.rows()] == [
        ["easy", "2", "10.0", "15.0", "50.0"],
        ["hard", "1", "– (2)", "30.0 (1)", "n/a"],
        ["All", "3", "n/c (2)", "20.0 (1)", "n/a"],
    ]
    assert [cell.text for row in table.rows() for cell in row if cell.bold] == ["10.0"]
    assert r"15.0\hphantom{ (1)}" in as_latex(table)


def test_one_group_has_no_overview(rows):
    assert overview_table(rows.assign(group="")).frame.empty


def test_a_mean_of_huge_gaps_is_capped():
    rows = made_up_rows({"mine": [[110], [120], [1e9]]}, group=["a", "b", "b"])
    assert [row[2].text for row in overview_table(rows).rows()] == ["10.0", ">9,999", ">9,999"]


def test_the_terminal_gets_the_overview_unless_the_tables_are_grouped_further(many_groups, capsys):
    study, found, tables = many_groups
    made = Report(Path("out/report.html"), found, tables, "")
    print_report(made, everything=False)
    printed = capsys.readouterr().out
    assert "gap in percent by group" in printed
    assert "On 23 instances, greedy is on average 0.0% above the optimum." in printed
    by_demand = all_tables(replace(study, rows=study.rows[:8]), "demand_mbps", 0)
    print_report(made._replace(tables=by_demand), everything=False)
    assert "Optimality gap of the heuristics" in capsys.readouterr().out


def test_the_page_leads_with_the_whole_study(many_groups):
    study, found, tables = many_groups
    page = as_html(study, found, [], {}, [(table, "") for table in tables])
    parts = ["greedy is on average", "percent by group", "<h2>Tables"]
    assert sorted(parts, key=page.index) == parts
