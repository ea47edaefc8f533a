"""The numbers of the tables: rows of a study summed up by method, within groups."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, cast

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
    return cast("list[Line]", summary.to_dict("records"))


def feasible(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows whose instance has a schedule at all; on the others there is nothing to compare."""
    impossible = rows.loc[rows["status"] == "infeasible", "member"]
    return rows[~rows["member"].isin(impossible)]


def is_solved(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Whether each row is a proof that stands."""
    return (rows["status"] == "optimal") & ~rows["refuted"]


def charged_seconds(rows: pd.DataFrame) -> "pd.Series[float]":
    """Solve times, with the limit for a solve without a proof: failing fast must not look good."""
    penalty = rows["time_limit"].fillna(rows["solve_seconds"])
    return rows["solve_seconds"].where(is_solved(rows), penalty)


def power(rows: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """Mean power and its parts over each method's schedules, which are `partial` if some lack."""
    return _summary(feasible(rows), by, _power_lines)


def gap(rows: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """The heuristics' gaps in percent. Columns that end in `_upper` use the best bound instead."""
    rows = feasible(rows)
    return _summary(rows[~rows["proves"]], by, _gap_lines)


def solvers(rows: pd.DataFrame, by: Sequence[str], shift: float) -> pd.DataFrame:
    """How the exact methods ended, their times and their final gaps."""
    rows = feasible(rows)
    return _summary(rows[rows["proves"]], by, partial(_solver_lines, shift=shift))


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
    return _summary(steps, [*by, "fewer", "front_ends"], _saving_lines)


def _summary(
    rows: pd.DataFrame, by: Sequence[str], lines_of: Callable[[pd.DataFrame], Iterator[Line]]
) -> pd.DataFrame:
    """The lines of each group of rows, headed by the group's values of `by`."""
    if rows.empty:
        return pd.DataFrame([])
    if not by:
        return pd.DataFrame(lines_of(rows))
    groups = rows.groupby(list(by), sort=False, dropna=False)
    if groups.ngroups > MAX_GROUPS:
        raise InputError(
            f"grouping by {', '.join(by)} makes {groups.ngroups:,} groups, and the limit is "
            f"{MAX_GROUPS:,}; results.csv has every row"
        )
    lines: list[Line] = []
    for values, group in groups:
        keys = dict(zip(by, values, strict=True))
        lines.extend(keys | line for line in lines_of(group))
    summary = pd.DataFrame(lines)
    return summary.sort_values(list(by), key=_sort_key, kind="stable", ignore_index=True)


def _sort_key(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Numbers rise; names keep the suite's order."""
    is_numeric = column.dtype.kind in "if"
    if is_numeric:
        return column
    order_of_appearance, _ = column.factorize()
    return pd.Series(order_of_appearance, column.index)


def _power_lines(rows: pd.DataFrame) -> Iterator[Line]:
    instances = rows["member"].nunique()
    for method, own in rows.groupby("method", sort=False):
        schedules = int(own["system_power_mw"].notna().sum())
        yield {
            "method": method,
            "instances": len(own),
            "no_schedule": len(own) - schedules,
            "partial": 0 < schedules < instances,
            "system_power_mw": own["system_power_mw"].mean(),
            "transmit_power_mw": own["transmit_power_mw"].mean(),
            "circuit_power_mw": own["circuit_power_mw"].mean(),
        }


def _gap_lines(rows: pd.DataFrame) -> Iterator[Line]:
    for method, own in rows.groupby("method", sort=False):
        scheduled = own[own["gap"].notna()]
        gaps_pct = 100 * scheduled["gap"]
        yield {
            "method": method,
            "instances": len(own),
            **_gap_statistics(gaps_pct, suffix=""),
            **_gap_statistics(100 * scheduled["gap_upper"], suffix="_upper"),
            "margin_pct": mean_margin(gaps_pct, scheduled["draw"]),
            "worst_instance": _worst_instance(scheduled),
            # The larger gap gives the smaller share.
            "optimal_pct": 100 * (own["gap_upper"] <= OPTIMAL_GAP).mean(),
            "optimal_pct_upper": 100 * (own["gap"] <= OPTIMAL_GAP).mean(),
            "no_schedule_pct": 100 * own["gap"].isna().mean(),
            "timed_out": int(own["timed_out"].sum()),
            "unproved": int((~scheduled["proved"]).sum()),
        }


def _gap_statistics(gaps_pct: "pd.Series[float]", suffix: str) -> Line:
    return {
        f"mean_pct{suffix}": gaps_pct.mean(),
        f"median_pct{suffix}": percentile(gaps_pct, 50),
        f"p95_pct{suffix}": percentile(gaps_pct, 95),
        f"worst_pct{suffix}": gaps_pct.max(),
    }


def _worst_instance(scheduled: pd.DataFrame) -> str:
    if scheduled.empty:
        return ""
    return str(scheduled["instance"].iloc[scheduled["gap"].argmax()])


def _solver_lines(rows: pd.DataFrame, shift: float) -> Iterator[Line]:
    for method, own in rows.groupby("method", sort=False):
        solved = is_solved(own)
        refuted = own["refuted"]
        timed_out = own["timed_out"] & ~solved & ~refuted
        failed = ~solved & ~refuted & ~timed_out
        final_gap = (1 - own["lower_bound_mw"] / own["system_power_mw"]).fillna(1.0)
        yield {
            "method": method,
            "instances": len(own),
            "solved": int(solved.sum()),
            "timed_out": int(timed_out.sum()),
            "failed": int(failed.sum()),
            "refuted": int(refuted.sum()),
            "time_seconds": shifted_geometric_mean(charged_seconds(own), shift),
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
