"""Repeats, pairs of methods and anytime runs, against values worked out by hand."""

import math

import numpy as np
import pytest
from scipy import stats

from benchmarks.reports.analysis import anytime, summaries, timing
from benchmarks.reports.analysis.head_to_head import head_to_head
from benchmarks.reports.analysis.repeats import summarise_runs
from benchmarks.reports.tables.gap import gap_table
from benchmarks.reports.tables.power import power_table
from tests.benchmarks.made_up_runs import made_up_rows, made_up_runs

NAN = math.nan


def assert_has(line, **expected):
    assert line[list(expected)].to_dict() == pytest.approx(expected, nan_ok=True)


def test_a_row_is_the_mean_of_the_runs_with_a_schedule():
    row = made_up_rows({"m": [[100, 130, NAN, 160]]}, solve_seconds=[1.0, 2, 4, 90]).iloc[0]
    assert_has(row, system_power_mw=130, transmit_power_mw=32.5, best_power_mw=100, power_std_mw=30)
    assert_has(row, gap=0.3, best_gap=0, worst_gap=0.6, gap_std=0.3, optimal_share=0.25)
    assert_has(row, runs=4, failed_runs=1, solve_seconds=3)
    assert (row["status"], row["message"]) == ("feasible", "1 of 4 runs gave no schedule: boom")


def test_runs_that_agree_give_the_very_value_of_one():
    powers = np.random.default_rng(0).uniform(100, 200, 50)
    once = made_up_rows({"m": [[power] for power in powers]})
    often = made_up_rows({"m": [[power] * 7 for power in powers]})
    columns = ["system_power_mw", "transmit_power_mw", "circuit_power_mw", "gap", "gap_upper"]
    assert often[columns].equals(once[columns])
    assert not often["gap_std"].any()


def test_an_exact_method_is_as_good_as_its_worst_run():
    rows = made_up_rows(
        {"m": [[100, 100], [100, NAN], [100, 120]]},
        proves=True,
        status=["optimal", "optimal", "optimal", "error", "optimal", "optimal"],
        lower_bound_mw=[100, 100, 100, NAN, 100, 120],
    )
    assert list(rows["status"]) == ["optimal", "error", "feasible"]
    assert_has(summaries.solvers(rows, [], 0).iloc[0], solved=1, failed=1, refuted=1)


def test_a_schedule_refutes_the_reference_too():
    row = made_up_rows({"m": [[100]]}, optima=[NAN]).iloc[0]
    assert (row["impossible"], row["proved"], row["gap_upper"]) == (False, False, math.inf)


def test_an_instance_counts_once_with_the_mean_of_its_runs():
    rows = made_up_rows({"m": [[100, 110, 150], [140, NAN, NAN], [NAN, NAN, NAN]]})
    gap = gap_table(rows, [])
    line = gap.frame.iloc[0]
    assert_has(line, mean_pct=30, best_pct=20, worst_pct=50, std_pct=math.sqrt(700))
    assert_has(line, median_pct=30, optimal_pct=100 / 9, no_schedule_pct=500 / 9, runs=9)
    assert line["worst_instance"] == "link-0"
    assert "Best of 3 (%)" in gap.headings
    power = power_table(rows, []).frame.iloc[0]
    assert_has(power, system_power_mw=130, best_power_mw=120, no_schedule=1, failed_runs=5)
    assert summaries.is_partial(power)


def test_more_repeats_are_not_more_observations():
    once = gap_table(made_up_rows({"m": [[101], [105], [112]]}), [])
    often = gap_table(made_up_rows({"m": [[101] * 9, [105] * 9, [112] * 9]}), [])
    assert often.frame["margin_pct"][0] == pytest.approx(once.frame["margin_pct"][0])
    assert often.headings == once.headings


def test_an_instance_is_won_by_fewer_failures_and_then_by_the_gap():
    ours = [[100, 104], [100, NAN], [NAN, NAN], [110, 110], [190, 190], [120, 120], [100, 100]]
    rivals = [[105, 105], [150, 150], [NAN, NAN], [110, 110 + 1e-7], [NAN, NAN], [113, 113], []]
    (_, line), *others = head_to_head(made_up_rows({"z": ours, "a": rivals}), []).iterrows()
    assert (line["method"], line["rival"], others) == ("z", "a", [])
    assert_has(line, instances=6, wins=2, ties=2, losses=2, paired=4, mean_pct=-11.5)
    assert_has(line, p_value=stats.ttest_rel([2, 0, 10, 20], [5, 50, 10, 13]).pvalue)


def test_p_values_are_corrected_over_the_whole_table():
    powers = 100 + np.random.default_rng(1).uniform(0, 5, (3, 20, 1)) * [[[1]], [[3]], [[9]]]
    rows = made_up_rows(dict(zip("abc", powers, strict=True)))
    table = head_to_head(rows.assign(half=rows["member"] % 2), ["half"])
    assert list(table["method"] + table["rival"]) == ["ab", "ac", "bc"] * 2
    assert table["p_value"].min() == pytest.approx(6 * table["p_uncorrected"].min())


@pytest.mark.parametrize(
    ("time_limit", "integrals"),
    [
        (10.0, [1 + 2 * 0.5 + 7 * 0.2, 2 + 8 * 0.5, 10]),
        (NAN, [1 + 2 * 0.5 + 2 * 0.2, 2 + 3 * 0.5, 5]),  # up to the longest run
        (1.5, [1 + 0.5 * 0.5, 1.5, 1.5]),
    ],
)
def test_the_primal_integral(time_limit, integrals):
    runs = made_up_runs(
        {"anytime": [[125]], "plain": [[200, NAN]]},
        traced=[True, False, False],
        solve_seconds=[5.0, 2, 1],
        time_limit=time_limit,
    )
    drops = anytime.add_primal_integrals(runs, [(0, np.array([[1, 200], [3, 125.0]]))])
    assert list(runs["primal_integral"]) == pytest.approx(integrals)

    rows = summarise_runs(runs)
    table = timing.anytime(rows, [])
    assert_has(table.iloc[0], primal_integral=integrals[0], first_seconds=1, best_seconds=3)
    assert_has(table.iloc[1], primal_integral=np.mean(integrals[1:]), first_seconds=2)
    places = anytime.GRID_SECONDS.searchsorted([0.5, 1.5, 4])
    assert anytime.mean_primal_gaps(rows[:1], drops)[places] == pytest.approx([1, 0.5, 0.2])
    assert anytime.mean_primal_gaps(rows[1:], drops)[places] == pytest.approx([1, 1, 0.75])


def test_failing_fast_does_not_shorten_a_heuristics_time():
    rows = made_up_rows({"m": [[100], [100], [NAN]]}, solve_seconds=[1.0, 9, 0])
    line = timing.times(rows, [], shift=0).iloc[0]
    assert_has(line, time_seconds=3, median_seconds=5, longest_seconds=9)
    assert summaries.is_partial(line)
