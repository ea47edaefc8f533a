"""The table of the exact methods."""

import math

import pandas as pd

from benchmarks.reports.analysis import summaries
from benchmarks.reports.tables.cells import Table, long_table
from benchmarks.reports.tables.columns import Column, count_column, highest, lowest
from benchmarks.wording import duration, number


def solver_table(rows: pd.DataFrame, by: list[str], shift: float) -> Table:
    """How each exact method ended, and how soon."""
    note = (
        f"Time is the geometric mean with a shift of {duration(shift)}; a solve without a proof "
        f"counts as the time limit{_limit(rows)}. The final gap is the mean of "
        "(cost − bound) / cost, or 100% without either."
    )
    columns = [
        count_column("Solved", "solved", highest("solved")),
        count_column("Timed out", "timed_out"),
        count_column("Failed", "failed"),
        count_column("Refuted", "refuted"),
        Column("Time", lambda line: duration(line["time_seconds"]), lowest("time_seconds")),
        Column("Final gap (%)", lambda line: number(line["final_gap_pct"], 2)),
    ]
    solvers = summaries.solvers(rows, by, shift)
    return long_table("solvers", "Exact methods", note, solvers, by, columns)


def _limit(rows: pd.DataFrame) -> str:
    """The exact methods' time limit, if they share one."""
    limits = rows.loc[rows["proves"], "time_limit"].unique()
    if len(limits) != 1 or not math.isfinite(limits[0]):
        return ""
    return f" of {duration(limits[0])}"
