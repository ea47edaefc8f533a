"""The numbers of the heuristics' tables of time: how long they run, and how soon they are good."""

from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd

from benchmarks.reports.analysis.common import with_common
from benchmarks.reports.analysis.statistics import mean_margin, percentile, shifted_geometric_mean
from benchmarks.reports.analysis.summaries import Line, heuristic_rows, summary

_TIME_COLUMNS = ["runs", "schedules", "timed_out_runs", "solve_seconds", "longest_seconds"]
_ANYTIME_COLUMNS = [
    "runs",
    "timed_out_runs",
    "draw",
    "proved",
    "primal_integral",
    "first_seconds",
    "best_seconds",
]


def times(rows: pd.DataFrame, by: Sequence[str], shift: float) -> pd.DataFrame:
    """The heuristics' run times. A mean is `partial` if it leaves out instances."""

    def summarise(own: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
        heuristics = heuristic_rows(own, [*by, *_TIME_COLUMNS]).dropna(subset="solve_seconds")
        return summary(heuristics, by, partial(_time_lines, shift=shift))

    keys = ["time_seconds", "median_seconds", "longest_seconds"]
    has_time = rows["schedules"] + rows["timed_out_runs"]  # a time-out has no schedule, but a time
    return with_common(summarise, rows.assign(schedules=has_time), by, keys)


def anytime(rows: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """The heuristics' primal integrals, in the groups of instances where one has a trace."""
    traced_groups = rows.loc[rows["traced"], "group"].unique()
    compared = rows[rows["group"].isin(traced_groups)]
    return summary(heuristic_rows(compared, [*by, *_ANYTIME_COLUMNS]), by, _anytime_lines)


def _time_lines(rows: pd.DataFrame, shift: float) -> Iterator[Line]:
    for method, own in rows.groupby("method", sort=False):
        # Failing fast must not look good.
        is_timed = (own["schedules"] > 0) | (own["timed_out_runs"] > 0)
        seconds = own.loc[is_timed, "solve_seconds"]
        yield {
            "method": method,
            "instances": len(own),
            "runs": int(own["runs"].sum()),
            "timed_out": int(own["timed_out_runs"].sum()),
            "partial": 0 < len(seconds) < len(own),
            "time_seconds": shifted_geometric_mean(seconds, shift),
            "median_seconds": percentile(seconds, 50),
            "longest_seconds": own.loc[is_timed, "longest_seconds"].max(),
        }


def _anytime_lines(rows: pd.DataFrame) -> Iterator[Line]:
    for method, own in rows.groupby("method", sort=False):
        integrals = own["primal_integral"]
        yield {
            "method": method,
            "instances": len(own),
            "runs": int(own["runs"].sum()),
            "primal_integral": (integrals * own["runs"]).sum() / own["runs"].sum(),
            "margin": mean_margin(integrals, own["draw"], own["runs"]),
            "first_seconds": percentile(own["first_seconds"].dropna(), 50),
            "best_seconds": percentile(own["best_seconds"].dropna(), 50),
            "unproved": int((~own["proved"]).sum()),
            "timed_out": int(own["timed_out_runs"].sum()),
        }
