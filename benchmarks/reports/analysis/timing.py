"""The numbers of the heuristics' tables of time: how long they run, and how soon they are good."""

from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd

from benchmarks.reports.analysis.common import by_method
from benchmarks.reports.analysis.statistics import mean_margin, percentile, shifted_geometric_mean
from benchmarks.reports.analysis.summaries import RUN_COLUMNS, Line, counts, heuristic_rows, summary

_TIME_COLUMNS = [*RUN_COLUMNS, "timed_out_runs", "total_seconds", "longest_seconds"]


def times(rows: pd.DataFrame, by: Sequence[str], shift: float) -> pd.DataFrame:
    """The heuristics' run times, compared where each has a schedule or ran until the limit."""
    heuristics = heuristic_rows(rows, [*by, *_TIME_COLUMNS]).dropna(subset="total_seconds")
    timed_runs = heuristics["schedules"] + heuristics["timed_out_runs"]
    return summary(heuristics.assign(schedules=timed_runs), by, partial(_time_lines, shift=shift))


def anytime(rows: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """The heuristics' primal integrals, in the groups of instances where one has a trace."""
    traced_groups = rows.loc[rows["traced"], "group"].unique()
    is_compared = rows["group"].isin(traced_groups) & ~rows["impossible"] & ~rows["proves"]
    return summary(rows[is_compared], by, _anytime_lines)


def _time_lines(rows: pd.DataFrame, shift: float) -> Iterator[Line]:
    for method, own, compared in by_method(rows):
        yield {
            "method": method,
            "time_seconds": shifted_geometric_mean(compared["total_seconds"], shift),
            "median_seconds": percentile(compared["total_seconds"], 50),
            "longest_seconds": compared["longest_seconds"].max(),
            **counts(own, compared),
            "timed_out": int(own["timed_out_runs"].sum()),
        }


def _anytime_lines(rows: pd.DataFrame) -> Iterator[Line]:
    for method, own in rows.groupby("method", sort=False):
        integrals = own["primal_integral"]
        yield {
            "method": method,
            "instances": len(own),
            "runs": int(own["runs"].sum()),
            "primal_integral": integrals.mean(),
            "margin": mean_margin(integrals, own["draw"]),
            "first_seconds": percentile(own["first_seconds"].dropna(), 50),
            "best_seconds": percentile(own["best_seconds"].dropna(), 50),
            "unproved": int((~own["proved"]).sum()),
            "timed_out": int(own["timed_out_runs"].sum()),
        }
