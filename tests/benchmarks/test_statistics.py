"""Each statistic against a value worked out by hand or taken from a printed table."""

import math

import numpy as np
import pytest
from scipy import stats

from benchmarks.reports.analysis import statistics, summaries
from benchmarks.reports.tables.power import power_table
from tests.benchmarks.made_up_runs import made_up_rows

INF = math.inf
NAN = math.nan


@pytest.mark.parametrize(
    ("freedom", "printed"),
    [
        (1, 12.7062),
        (2, 4.3027),
        (3, 3.1824),
        (10, 2.2281),
        (29, 2.0452),
        (120, 1.9799),
        (1000, 1.9623),
    ],
)
def test_students_t(freedom, printed):
    values = np.arange(freedom + 1)
    margin = statistics.mean_margin(values, draws=values)
    assert margin / stats.sem(values) == pytest.approx(printed, abs=6e-5)


def test_the_interval_of_a_mean():
    # s = sqrt(10 / 4), so the margin is 2.7764 * s / sqrt(5)
    assert statistics.mean_margin([1, 2, 3, 4, 5], range(5)) == pytest.approx(1.9632, abs=1e-4)
    assert math.isnan(statistics.mean_margin([1, 2], [0, 0]))


def test_using_the_same_draws_again_does_not_narrow_the_interval():
    margin = statistics.mean_margin([1, 2, 3, 4, 5] * 9, [0, 1, 2, 3, 4] * 9)
    assert margin == pytest.approx(1.9632, abs=1e-4)


def test_percentiles_interpolate_and_bear_infinity():
    assert statistics.percentile([40, 10, 30, 20], 95) == pytest.approx(38.5)
    assert [statistics.percentile([1, INF, INF], p) for p in (0, 25, 95)] == [1, INF, INF]


def test_the_shifted_geometric_mean():
    assert statistics.shifted_geometric_mean([0, 30], 10) == pytest.approx(10)  # sqrt(10 * 40) - 10


def test_a_performance_profile():
    ratios = statistics.performance_ratios(np.array([[1, 4], [6, 2], [INF, 5], [INF, INF]]))
    assert ratios.tolist() == [[1, 4], [3, 1], [INF, 1], [INF, INF]]
    assert np.array(statistics.cumulative_share(ratios[:, 1])).tolist() == [[1, 4], [0.5, 0.75]]


def test_the_paired_test_is_students_over_the_draws():
    differences = np.random.default_rng(0).normal(0.5, 1, (12, 3))
    expected = stats.ttest_1samp(differences.mean(axis=1), 0)
    low, high = expected.confidence_interval()
    test = statistics.t_test(differences.ravel(), np.repeat(range(12), 3))
    assert test == pytest.approx(((low + high) / 2, (high - low) / 2, expected.pvalue))


@pytest.mark.parametrize(
    ("differences", "draws", "expected"),
    [
        ([0, 0, 0], [0, 1, 2], (0, 0, 1)),
        ([0.1, 0.1, 0.1], [0, 1, 2], (0.1, 0, 0.25)),  # the sign test's
        ([1, 3], [5, 5], (2, NAN, NAN)),
        ([], [], (NAN, NAN, NAN)),
    ],
)
def test_a_paired_test_without_variance_claims_no_certainty(differences, draws, expected):
    test = statistics.t_test(np.array(differences, float), draws)
    assert test == pytest.approx(expected, nan_ok=True)


def test_holms_correction_counts_only_the_tests_made():
    corrected = statistics.holm([0.04, NAN, 0.01, 0.03, 0.9])
    assert corrected == pytest.approx([0.09, NAN, 0.04, 0.09, 0.9], nan_ok=True)
    assert list(statistics.holm([0.6, 0.7])) == [1, 1]


def test_the_gap_table_counts_failures_and_leaves_out_the_impossible():
    frame = made_up_rows({"m": [[100], [102], [110], [NAN], [NAN]]}, optima=[100] * 4 + [NAN])
    line = summaries.gap(frame, []).iloc[0]
    # 0, 2, 10: s = sqrt(28); the 95th percentile lies nine tenths of the way from 2 to 10
    expected = {
        "instances": 4,
        "mean_pct": 4,
        "margin_pct": 4.3027 * math.sqrt(28 / 3),
        "median_pct": 2,
        "p95_pct": 9.2,
        "worst_pct": 10,
        "optimal_pct": 25,
        "no_schedule_pct": 25,
    }
    assert line[list(expected)].to_dict() == pytest.approx(expected, rel=2e-5)
    assert line["worst_instance"] == "link-2"


def test_the_solver_table_charges_the_limit_for_anything_but_a_proof():
    frame = made_up_rows({"m": [[100]] * 4}).assign(
        status=["optimal", "feasible", "error", "feasible"],
        timed_out=[False, True, False, False],
        refuted=[False, False, False, True],
        total_seconds=[0, 16.2, 0.1, 0.1],
        lower_bound_mw=[100, 60, NAN, NAN],
        system_power_mw=[100, 100, NAN, 100],
        time_limit=15.0,
        proves=True,
    )
    line = summaries.solvers(frame, [], shift=1).iloc[0]
    assert list(line[["solved", "timed_out", "failed", "refuted"]]) == [1, 1, 1, 1]
    assert line["time_seconds"] == pytest.approx(7)  # (1 * 16 * 16 * 16) ** (1 / 4) - 1
    assert line["final_gap_pct"] == pytest.approx((0 + 40 + 100 + 100) / 4)


def test_a_method_that_fails_on_the_dear_instances_is_marked_and_never_the_best():
    frame = made_up_rows({"a": [[10], [1000]], "b": [[12], [NAN]]}, optima=[10, 10])
    parts = ["transmit_power_mw", "circuit_power_mw"]
    table = power_table(frame, [])
    numbers = table.frame[["system_power_mw", *parts, "no_schedule"]].to_numpy().tolist()
    assert numbers[0] == [505, 126.25, 378.75, 0]
    assert numbers[1] == pytest.approx([NAN, NAN, NAN, 1], nan_ok=True)
    assert [(row[3].text, row[3].bold) for row in table.sections[0]] == [
        ("505.0", False),
        ("n/c", False),
    ]
    unfinished = power_table(frame[:3], [])
    assert unfinished.sections[0][1][3].text == "n/c"


def test_savings_compare_each_link_with_itself():
    frame = made_up_rows({"m": [[600]] * 4}).assign(
        front_ends=[1, 2, 1, 2],
        draw=[0, 0, 1, 1],
        best_known_mw=[100, 80, 500, 500],
        proved=True,
        group="",
    )
    line = summaries.savings(frame, [], []).iloc[0]
    assert list(line[["instances", "mean_pct", "most_pct", "helped_pct"]]) == pytest.approx(
        [2, 10, 20, 50]
    )
