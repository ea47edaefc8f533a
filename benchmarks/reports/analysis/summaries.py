"""The numbers of the tables: rows of a study summed up by method, within groups."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import pandas as pd

from benchmarks.reports.analysis.statistics import mean_margin, percentile, shifted_geometric_mean
from instances import InputError

OPTIMAL_GAP = 1e-8
"""A gap up to this counts as none: ten times the tolerance of a proof."""

DEFAULT_SHIFT_SECONDS = 1e-5
MAX_GROUPS = 2_000

Line = dict[str, Any]


def as_lines(summary: pd.DataFrame) -> list[Line]:
    """A summary's rows as dicts."""
    return [{str(key): value for key, value in line.items()} for line in summary.to_dict("records")]


def feasible(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows whose instance has a schedule at all; on the others there is nothing to compare."""
    impossible = rows.loc[rows["status"] == "infeasible", "member"]
    return rows[~rows["member"].isin(impossible)]


def is_solved(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Whether each row is a proof that stands."""
    return (rows["status"] == "optimal") & ~rows["refuted"]


def charged_seconds(rows: pd.DataFrame) -> "pd.Series[float]":
    """Solve times, with the limit for a solve without a proof: failing fast must not look good."""
    return rows["solve_seconds"].where(
        is_solved(rows), rows["time_limit"].fillna(rows["solve_seconds"])
    )


def power(rows: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """Mean power and its parts over each method's schedules, which are `partial` if some lack."""
    return _summed(feasible(rows), by, _power_lines)


def gap(rows: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """The heuristics' gaps in percent. Columns that end in `_upper` use the best bound instead."""
    rows = feasible(rows)
    return _summed(rows[~rows["proves"]], by, partial(_by_method, _gap_line))


def solvers(rows: pd.DataFrame, by: Sequence[str], shift: float) -> pd.DataFrame:
    """How the exact methods ended, their times and their final gaps."""
    rows, line = feasible(rows), partial(_solver_line, shift=shift)
    return _summed(rows[rows["proves"]], by, partial(_by_method, line))


def savings(rows: pd.DataFrame, by: Sequence[str], parameters: Sequence[str]) -> pd.DataFrame:
    """What each further front end saves at the optimum, on links that differ in nothing else."""
    links = feasible(rows[rows["proved"]]).drop_duplicates("member").sort_values("front_ends")
    others = [key for key in parameters if key not in ("group", "front_ends")]
    same_link = links.groupby(["group", "draw", *others], dropna=False)
    links = links.assign(
        fewer=same_link["front_ends"].shift(),
        saving=100 * (1 - links["best_known_mw"] / same_link["best_known_mw"].shift()),
    )
    steps = links[links["fewer"] < links["front_ends"]].sort_values("member")
    return _summed(steps, [*by, "fewer", "front_ends"], _saving_lines)


def _summed(
    rows: pd.DataFrame, by: Sequence[str], lines_of: Callable[[pd.DataFrame], Iterator[Line]]
) -> pd.DataFrame:
    if not by:
        return pd.DataFrame(lines_of(rows) if len(rows) else [])
    groups = rows.groupby(list(by), sort=False, dropna=False)
    if groups.ngroups > MAX_GROUPS:
        raise InputError(
            f"grouping by {', '.join(by)} makes {groups.ngroups:,} groups, and the limit is "
            f"{MAX_GROUPS:,}; results.csv has every row"
        )
    lines = pd.DataFrame(
        dict(zip(by, key, strict=True)) | line for key, group in groups for line in lines_of(group)
    )
    return (
        lines
        if lines.empty
        else lines.sort_values(list(by), key=_order, kind="stable", ignore_index=True)
    )


def _order(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Numbers rise; names keep the suite's order."""
    return column if column.dtype.kind in "if" else pd.Series(column.factorize()[0], column.index)


def _by_method(line_of: Callable[[pd.DataFrame], Line], rows: pd.DataFrame) -> Iterator[Line]:
    for method, own in rows.groupby("method", sort=False):
        yield {"method": method, "instances": len(own)} | line_of(own)


def _power_lines(rows: pd.DataFrame) -> Iterator[Line]:
    parts = ["system_power_mw", "transmit_power_mw", "circuit_power_mw"]
    members = rows["member"].nunique()

    def line(own: pd.DataFrame) -> Line:
        schedules = int(own["system_power_mw"].notna().sum())
        counts = {"no_schedule": len(own) - schedules, "partial": 0 < schedules < members}
        return counts | {part: own[part].mean() for part in parts}

    return _by_method(line, rows)


def _gap_line(rows: pd.DataFrame) -> Line:
    scheduled = rows[rows["gap"].notna()]
    line: Line = {}
    for column, end in (("gap", ""), ("gap_upper", "_upper")):
        gaps = 100 * scheduled[column]
        line[f"mean_pct{end}"] = gaps.mean()
        line[f"median_pct{end}"] = percentile(gaps, 50)
        line[f"p95_pct{end}"] = percentile(gaps, 95)
        line[f"worst_pct{end}"] = gaps.max()
    margin = mean_margin(100 * scheduled["gap"], scheduled["draw"]) if len(scheduled) else math.nan
    return line | {
        "margin_pct": margin,
        "worst_instance": scheduled["instance"].iloc[scheduled["gap"].argmax()]
        if len(scheduled)
        else "",
        "optimal_pct": 100 * (rows["gap_upper"] <= OPTIMAL_GAP).mean(),
        "optimal_pct_upper": 100 * (rows["gap"] <= OPTIMAL_GAP).mean(),
        "no_schedule_pct": 100 * rows["gap"].isna().mean(),
        "timed_out": int(rows["timed_out"].sum()),
        "unproved": int((~scheduled["proved"]).sum()),
    }


def _solver_line(rows: pd.DataFrame, shift: float) -> Line:
    solved, refuted = is_solved(rows), rows["refuted"]
    timed_out = rows["timed_out"] & ~solved & ~refuted
    final_gap = (1 - rows["lower_bound_mw"] / rows["system_power_mw"]).fillna(1.0)
    return {
        "solved": int(solved.sum()),
        "timed_out": int(timed_out.sum()),
        "failed": int((~solved & ~refuted & ~timed_out).sum()),
        "refuted": int(refuted.sum()),
        "time_seconds": shifted_geometric_mean(charged_seconds(rows), shift),
        "final_gap_pct": 100 * final_gap.mean(),
    }


def _saving_lines(steps: pd.DataFrame) -> Iterator[Line]:
    yield {
        "instances": len(steps),
        "mean_pct": steps["saving"].mean(),
        "margin_pct": mean_margin(steps["saving"], steps["draw"]),
        "most_pct": steps["saving"].max(),
        "helped_pct": 100 * (steps["saving"] > 100 * OPTIMAL_GAP).mean(),
    }
