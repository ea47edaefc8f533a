"""What a journal's reviewer looks for in a table, and a reader on the page."""

import math
from dataclasses import replace

import pytest

import benchmarks
from benchmarks.cli.terminal import print_table
from benchmarks.reports.analysis.setting import pooling_sentence
from benchmarks.reports.analysis.study import load_study
from benchmarks.reports.formats.alignment import pad_numbers
from benchmarks.reports.formats.latex import as_latex
from benchmarks.reports.formats.markdown import as_markdown
from benchmarks.reports.tables.catalog import all_tables
from benchmarks.reports.tables.gap import gap_table
from benchmarks.reports.tables.head_to_head import head_to_head_table
from tests.benchmarks.made_up_runs import made_up_rows


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("print")
    suite = {
        "description": "Two groups.",
        "methods": ["greedy", "greedy-waterfill", "nc-ofdm"],
        "instances": [
            {"group": "Cambridge", "builtin": "cambridge", "demand_mbps": [50, 100]},
            {"group": "Draws", "family": "cambridge", "seeds": 20},
        ],
    }
    benchmarks.run(suite, folder, jobs=1)
    return load_study(folder)


@pytest.fixture(scope="module")
def tables(study):
    return {table.name: table for table in all_tables(study, [], 0)}


@pytest.fixture
def gap(tables):
    return tables["gap"]


def test_the_gap_table_takes_one_column_and_its_note_is_as_wide(gap):
    latex = as_latex(gap)
    assert latex.startswith(r"\begin{table}[")
    assert r"\emph{Draws}" in latex
    assert r"\parbox{\wd0}" in latex


def test_only_print_leaves_out_the_worst_instance(gap):
    name = gap.frame["worst_instance"].iloc[-1]
    assert name in as_markdown(gap)
    assert name not in as_latex(gap)


def test_a_caption_gives_the_set_up_and_keeps_its_units_out_of_small_capitals(tables, gap):
    assert gap.setting == "Instances (cambridge): 7 channels; 2 front ends; 50, 75 and 100 Mbps."
    by_demand = as_latex(tables["power-vs-demand-mbps-cambridge"])
    assert r"in \textnormal{mW} by demand (Cambridge). \textnormal{2 instances: " in by_demand


def test_values_line_up_whatever_follows_them():
    table = gap_table(made_up_rows({"a": [[101], [102]], "b": [[110], [150]], "c": [[120]]}), [])
    means = [row[2].text for row in pad_numbers(table).rows()]
    assert means == ["1.50 ± 6.35  ", "30.00 ± 254.12", "n/c         "]
    latex = as_latex(table)
    assert r"1.50}\rlap{\,$\pm$\,6.35}\hphantom{\,$\pm$\,254.12}" in latex
    assert r"n/c\hphantom{\,$\pm$\,254.12}" in latex


def test_the_terminal_keeps_the_spaces_that_line_numbers_up(capsys):
    print_table(["Method", "Mean"], [True, False], [[["a", "1.5 "], ["b", "20.5‡"]]])
    *_, first, second = capsys.readouterr().out.splitlines()
    assert first.index(".") == second.index(".")


def test_a_long_name_takes_two_lines_if_that_saves_a_column():
    powers = {
        "greedy-waterfill": [[101], [102]] * 5 + [[math.nan]],
        "b": [[100], [9e3]] * 5 + [[9]],
    }
    latex = as_latex(gap_table(made_up_rows(powers), []))
    assert latex.startswith(r"\begin{table}[")
    assert r"greedy-\\waterfill" in latex


def test_head_to_head_takes_one_column_with_each_method_above_its_rivals(tables):
    latex = as_latex(tables["head-to-head"])
    assert latex.startswith(r"\begin{table}[")
    assert r"\emph{Draws: greedy-waterfill against}} \\" + "\nnc-ofdm & " in latex


def test_a_title_gives_a_value_with_its_name_and_unit():
    powers = {"greedy-waterfill": [[101], [102]], "mine.py:anneal": [[110], [150]]}
    table = head_to_head_table(made_up_rows(powers, demand_mbps=75), ["demand_mbps"])
    assert r"\emph{demand 75 Mbps" in as_latex(table)


def test_a_city_has_its_name_in_print_and_its_slug_in_the_frame():
    table = gap_table(made_up_rows({"a": [[101]]}, city="des-moines-ia"), ["city"])
    assert "Des Moines, IA" in as_latex(table)
    assert list(table.frame["city"]) == ["des-moines-ia"]


@pytest.mark.parametrize(("letter", "noun"), [("s", "seed"), ("d", "draw")])
def test_the_draws_of_an_array_file_are_not_called_seeds(study, letter, noun):
    rows = study.rows.query("group == 'Draws'")
    rows = rows.assign(instance=f"link-{letter}" + rows["seed"].astype(str))
    sentence = pooling_sentence(rows, "demand_mbps", ["demand_mbps", "seed"])
    assert sentence == f"Each mean pools all {noun}s."
    two_draws = replace(study, rows=rows[rows["seed"] < 2])
    assert all_tables(two_draws, "seed", 0)[0].headings[0] == noun.capitalize()


def test_a_gap_whose_square_overflows_has_an_interval_and_a_power_of_ten():
    latex = as_latex(gap_table(made_up_rows({"a": [[100], [2e200]]}), []))
    assert r"1.00${\cdot}10^{200}$\,$\pm$\,1.27${\cdot}10^{201}$" in latex


def test_a_gap_that_leaves_out_failures_is_not_bold_and_nor_is_a_larger_one():
    table = gap_table(made_up_rows({"a": [[101]] * 9 + [[math.nan]], "b": [[150]] * 10}), [])
    assert next(table.rows())[3].text == "1.00 ± 0.00‡"
    assert not any(cell.bold for row in table.rows() for cell in row)


def test_a_huge_gap_has_no_decimals():
    table = gap_table(made_up_rows({"a": [[5000], [9000]]}), [])
    assert next(table.rows())[2].text == "6,900 ± 25,412"


def test_a_continued_float_repeats_its_sections_label():
    rows = made_up_rows({f"m{each}": [[101]] for each in range(70)}, mean_gain_db=-110)
    _, continued = as_latex(gap_table(rows, ["mean_gain_db"])).split("(continued)")
    assert "\\midrule\n$-$110 & m" in continued
