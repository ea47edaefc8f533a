"""The tables of the heuristics' times: how long they run, and how soon they are good."""

import math

import pandas as pd

from benchmarks.reports.analysis import timing
from benchmarks.reports.analysis.summaries import Line, as_lines
from benchmarks.reports.tables.cells import Table, long_table
from benchmarks.reports.tables.columns import Column, count_column, is_partial, lowest
from benchmarks.reports.tables.footnotes import (
    BEST_KNOWN_NOTE,
    PARTIAL_MARK,
    UNPROVED_MARK,
    footnotes_for,
)
from benchmarks.wording import duration, three_digits


def times_table(rows: pd.DataFrame, by: list[str], shift: float) -> Table:
    """How long each heuristic runs."""
    times = timing.times(rows, by, shift)
    lines = as_lines(times)
    sentences = [f"The mean is geometric, with a shift of {duration(shift)}."]
    if any(line["runs"] > line["instances"] for line in lines):
        sentences.append(
            "Mean and median are over each instance's median run, the longest over all runs."
        )
    sentences.append(footnotes_for([_mean_time(line) for line in lines]))
    columns = [
        count_column("Runs", "runs"),
        count_column("Timed out", "timed_out"),
        Column("Mean", _mean_time, lowest("time_seconds"), is_partial=is_partial),
        _time_column("Median", "median_seconds"),
        _time_column("Longest", "longest_seconds"),
    ]
    note = " ".join(sentences).strip()
    return long_table("times", "Run times of the heuristics", note, times, by, columns)


def anytime_table(rows: pd.DataFrame, by: list[str]) -> Table:
    """How soon each heuristic has a good schedule."""
    anytime = timing.anytime(rows, by)
    note = (
        "The primal integral is the area under (cost − optimum) / cost, which is 1 without a "
        "schedule, up to the time limit, or without one to the instance's longest run. It is the "
        "mean over all runs, and ± its 95% interval. The times to a run's first and best schedule "
        "are medians over the runs with one, and then over the instances."
    )
    if any(line["unproved"] for line in as_lines(anytime)):
        note += f" {BEST_KNOWN_NOTE}"
    columns = [
        count_column("Runs", "runs"),
        Column("Primal integral (s)", _integral, lowest("primal_integral")),
        _time_column("Time to first", "first_seconds"),
        _time_column("Time to best", "best_seconds"),
    ]
    return long_table("anytime", "Quality against time", note, anytime, by, columns)


def _time_column(heading: str, key: str) -> Column:
    return Column(heading, lambda line: duration(line[key]))


def _mean_time(line: Line) -> str:
    text = duration(line["time_seconds"])
    return text + PARTIAL_MARK if line["partial"] else text


def _integral(line: Line) -> str:
    text = three_digits(line["primal_integral"])
    if not math.isnan(line["margin"]):
        text += f" ± {three_digits(line['margin'])}"
    return text + UNPROVED_MARK if line["unproved"] else text
