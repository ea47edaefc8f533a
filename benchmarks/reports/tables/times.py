"""The tables of time: how long methods run, how soon they are good, and how soon they prove."""

import math
from dataclasses import replace

import pandas as pd

from benchmarks.reports.analysis import summaries, timing
from benchmarks.reports.analysis.summaries import Line, as_lines
from benchmarks.reports.tables.cells import Table, long_table, with_footnotes
from benchmarks.reports.tables.columns import (
    BEST_KNOWN_NOTE,
    UNPROVED_MARK,
    Cell,
    Column,
    compared_columns,
    count_column,
    has_any,
    highest,
    is_partial,
    lowest,
    mark_if_partial,
)
from benchmarks.wording import CHARGED_MARK, CHARGED_NOTE, duration, number, three_digits

_TOLD_MARK = "*"


def times_table(
    rows: pd.DataFrame, by: list[str], shift: float, *, is_batch: bool = False
) -> Table:
    """How long each heuristic runs."""
    times = timing.times(rows, by, shift)
    if is_batch:  # a batch's time is over all its draws
        times = times.loc[:, [not str(key).startswith("common_") for key in times]]
    lines = as_lines(times)
    sentences = [f"The mean is geometric, with a shift of {duration(shift)}."]
    if any(line["runs"] > line["instances"] for line in lines):
        sentences.append(
            "Mean and median are over each instance's median run, the longest over all runs."
        )
    if has_any(times, "timed_out"):
        sentences.append("A run that the time limit stopped counts as that limit.")
    columns = [
        count_column("Runs", "runs"),
        count_column("Timed out", "timed_out"),
        *([] if is_batch else compared_columns(times)),
        Column(
            "Mean", _mean_time, rank=lowest("time_seconds"), is_partial=is_partial, is_mean=True
        ),
        _time_column("Median", "median_seconds")._replace(is_mean=True),
        _time_column("Longest", "longest_seconds")._replace(is_mean=True),
    ]
    if is_batch:
        sentences = ["The time of a method's whole batch, over its draws."]
        columns[2:] = [Column("Time per draw", _median_time, rank=lowest("median_seconds"))]
    note = " ".join(sentences).strip()
    table = long_table("times", "Run times of the heuristics", note, times, by, columns)
    return _timed(with_footnotes(table))


def anytime_table(rows: pd.DataFrame, by: list[str]) -> Table:
    """How soon each heuristic has a good schedule."""
    anytime = timing.anytime(rows, by)
    note = (
        "The primal integral is the area under (cost − optimum) / cost, which is 1 without a "
        "schedule, up to the time limit, or without one to the instance's longest run. It is the "
        "mean over all runs, and ± its 95% interval. The times to a run's first and best schedule "
        "are medians over the runs with one, and then over the instances."
    )
    if has_any(anytime, "unproved"):
        note += f" {BEST_KNOWN_NOTE}"
    columns = [
        count_column("Runs", "runs"),
        Column("Primal integral (s)", _integral, rank=lowest("primal_integral")),
        _time_column("Time to first", "first_seconds"),
        _time_column("Time to best", "best_seconds"),
    ]
    return _timed(long_table("anytime", "Quality against time", note, anytime, by, columns))


def _timed(table: Table) -> Table:
    return replace(table, timed_methods=tuple(table.frame.get("method", ())))


def _time_column(heading: str, key: str) -> Column:
    return Column(heading, lambda line: duration(line[key]), is_result=True)


def _median_time(line: Line) -> str:
    return duration(line["median_seconds"])


def _mean_time(line: Line) -> Cell:
    return mark_if_partial(duration(line["time_seconds"]), line)


def _integral(line: Line) -> Cell:
    margin = "" if math.isnan(line["margin"]) else three_digits(line["margin"])
    cell = Cell(three_digits(line["primal_integral"]), margin=margin)
    return cell.marked(UNPROVED_MARK, when=line["unproved"])


def solver_table(rows: pd.DataFrame, by: list[str], shift: float) -> Table:
    """How each exact method ended, and how soon."""
    note = (
        f"Time is the geometric mean with a shift of {duration(shift)}. The final gap is the "
        "mean of (cost − bound) / cost, or 100% without either."
    )
    columns = [
        count_column("Solved", "solved", highest("solved")),
        count_column("Timed out", "timed_out"),
        count_column("Failed", "failed"),
        count_column("Refuted", "refuted"),
        Column("Time", _time_to_prove, rank=_rank_by_proofs),
        Column("Final gap (%)", lambda line: number(line["final_gap_pct"], 2)),
    ]
    solvers = summaries.solvers(rows, by, shift)
    if has_any(solvers, "with_nodes") or has_any(solvers, "with_root_gap"):
        columns += [
            Column("Nodes", _nodes, is_result=True),
            Column("Root gap (%)", _root_gap, is_result=True),
        ]
        note += (
            f" Nodes are the geometric mean with a shift of {summaries.NODE_SHIFT}, and the root "
            "gap is the mean of (optimum − root bound) / optimum. A dash means not told."
        )
        if any(_nodes(line).marks or _root_gap(line).marks for line in as_lines(solvers)):
            note += f" {_TOLD_MARK} Over only those instances on which it told."
    table = _timed(long_table("solvers", "Exact methods", note, solvers, by, columns))
    if any(_time_to_prove(line).marks for line in as_lines(solvers)):
        return replace(table, caveats=f"{CHARGED_NOTE}{limit_of_proofs(rows)}.")
    return table


def _nodes(line: Line) -> Cell:
    is_over_some = 0 < line["with_nodes"] < line["instances"]
    return Cell(number(line["nodes"], 0)).marked(_TOLD_MARK, when=is_over_some)


def _root_gap(line: Line) -> Cell:
    is_over_some = 0 < line["with_root_gap"] < line["instances"]
    return Cell(number(line["root_gap_pct"], 2)).marked(_TOLD_MARK, when=is_over_some)


def _time_to_prove(line: Line) -> Cell:
    if not line["solved"]:
        return Cell("no proof")
    return Cell(duration(line["time_seconds"])).marked(CHARGED_MARK, when=line["charged"])


def _rank_by_proofs(line: Line) -> float:
    return float(line["time_seconds"]) if line["solved"] else math.nan


def limit_of_proofs(rows: pd.DataFrame) -> str:
    """The exact methods' time limit, if they share one."""
    limits = rows.loc[rows["proves"], "time_limit"].unique()
    if len(limits) != 1 or not math.isfinite(limits[0]):
        return ""
    return f" of {duration(limits[0])}"
