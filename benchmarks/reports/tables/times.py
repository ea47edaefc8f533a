"""The tables of time: how long methods run, how soon they are good, and how soon they prove."""

import math
from dataclasses import replace

import pandas as pd

from benchmarks.reports.analysis import summaries, timing
from benchmarks.reports.analysis.summaries import Line, as_lines
from benchmarks.reports.tables.cells import Table, long_table
from benchmarks.reports.tables.columns import (
    NO_PROOF,
    UNPROVED_MARK,
    Cell,
    Column,
    compared_columns,
    count_column,
    has_any,
    highest,
    instances_column,
    lowest,
    most_repeats,
    with_margin,
)
from benchmarks.wording import CHARGED_MARK, MISSING, duration, number, three_digits

MEAN_TIME = Column(
    "Mean",
    lambda line: duration(line["time_seconds"]),
    rank=lowest("time_seconds"),
    is_mean=True,
    marks_failures=True,
)
_TOLD_MARK = "*"
_MEANINGS = {MISSING: "not reported by the solver", _TOLD_MARK: "reported on some instances only"}
_ENDINGS = {"timed_out": "Timed out", "failed": "Failed", "refuted": "Refuted"}


def times_table(
    rows: pd.DataFrame, by: list[str], shift: float, *, is_batch: bool = False
) -> Table:
    """How long each heuristic runs."""
    if is_batch:  # a batch's time is over all its draws, with a schedule or not
        rows = rows.assign(schedules=1)
    times = timing.times(rows, by, shift)
    columns = [
        count_column("Runs", "runs"),
        count_column("Timed out", "timed_out")._replace(in_print=has_any(times, "timed_out")),
        *compared_columns(times),
    ]
    if is_batch:
        note = "The time of a method's whole batch, divided by its draws."
        columns.append(MEAN_TIME._replace(heading="Time per draw"))
    else:
        note = f"The mean is geometric, shifted by {duration(shift)}."
        if most_repeats(times) > 1:
            note += " An instance counts with its median run, except for the longest."
        columns += [
            MEAN_TIME,
            _time_column("Median", "median_seconds")._replace(is_mean=True),
            _time_column("Longest", "longest_seconds")._replace(is_mean=True),
        ]
    return _timed(long_table("times", "Run times of the heuristics", note, times, by, columns))


def anytime_table(rows: pd.DataFrame, by: list[str]) -> Table:
    """How soon each heuristic has a good schedule."""
    anytime = timing.anytime(rows, by)
    note = (
        "Primal integral: mean area under (cost − optimum) / cost until the time limit, with its "
        "95% confidence interval. Times to the first and the best schedule are medians."
    )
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


def _integral(line: Line) -> Cell:
    cell = with_margin(three_digits(line["primal_integral"]), line["margin"], three_digits)
    return cell.marked(UNPROVED_MARK, when=line["unproved"])


def solver_table(rows: pd.DataFrame, by: list[str], shift: float) -> Table:
    """How each exact method ended, and how soon."""
    solvers = summaries.solvers(rows, by, shift)
    has_more_work = any(time_to_prove(line) != _time_in_solver(line) for line in as_lines(solvers))
    columns = [
        instances_column(solvers, rows),
        count_column("Solved", "solved", highest("solved")),
        *(
            count_column(heading, key)._replace(in_print=has_any(solvers, key))
            for key, heading in _ENDINGS.items()
        ),
        Column("Time", time_to_prove, rank=_rank_by_proofs),
        Column("In solver", _time_in_solver, in_print=has_more_work),
        Column("Final gap (%)", lambda line: number(line["final_gap_pct"], 2)),
    ]
    note = f"Times are geometric means shifted by {duration(shift)}"
    if has_any(solvers, "with_nodes") or has_any(solvers, "with_root_gap"):
        note += f", and nodes by {summaries.NODE_SHIFT}"
        columns += [
            Column("Nodes", _nodes, is_result=True),
            Column("Root gap (%)", _root_gap, is_result=True),
        ]
    note += ". Time includes model building and feasibility checks." if has_more_work else "."
    if versions := [each for each in dict.fromkeys(solvers.get("version", ())) if each]:
        note += f" Versions: {', '.join(versions)}."
    table = _timed(long_table("solvers", "Exact methods", note, solvers, by, columns))
    return replace(table, meanings=_MEANINGS)


def _time_in_solver(line: Line) -> Cell:
    return time_to_prove(line | {"time_seconds": line["solver_seconds"]})


def _nodes(line: Line) -> Cell:
    is_over_some = 0 < line["with_nodes"] < line["instances"]
    return Cell(number(line["nodes"], 0)).marked(_TOLD_MARK, when=is_over_some)


def _root_gap(line: Line) -> Cell:
    is_over_some = 0 < line["with_root_gap"] < line["instances"]
    return Cell(number(line["root_gap_pct"], 2)).marked(_TOLD_MARK, when=is_over_some)


def time_to_prove(line: Line) -> Cell:
    """An exact method's mean time."""
    if not line["solved"]:
        return Cell(NO_PROOF)
    return Cell(duration(line["time_seconds"])).marked(CHARGED_MARK, when=line["charged"])


def _rank_by_proofs(line: Line) -> float:
    return float(line["time_seconds"]) if line["solved"] else math.nan
