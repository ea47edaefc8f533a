"""The numbers of the tables: rows of a study summed up by method, within groups.

Tables, figures, findings and files all take their statistics from here. Each instance counts once,
however often it ran.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, cast

import pandas as pd

import greedy
from benchmarks.reports.analysis.common import by_method
from benchmarks.reports.analysis.cross_checks import OPTIMAL_GAP
from benchmarks.reports.analysis.repeats import runs_differ
from benchmarks.reports.analysis.statistics import mean_margin, percentile, shifted_geometric_mean
from instances import InputError

DEFAULT_SHIFT_SECONDS = 1e-5
NODE_SHIFT = 10
MAX_GROUPS = 2_000

Line = dict[str, Any]

RUN_COLUMNS = ["member", "runs", "failed_runs", "schedules", "timed_out", "best_gap", "worst_gap"]
_MEAN_POWERS = [
    "system_power_mw",
    "transmit_power_mw",
    "circuit_power_mw",
    "best_power_mw",
    "power_std_mw",
]

ALL_GROUPS = ""
"""The `group` of the lines that are over the whole study."""


def as_lines(frame: pd.DataFrame) -> list[Line]:
    """A summary's rows as dicts."""
    return cast("list[Line]", frame.to_dict("records"))


def feasible_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows whose instance has a schedule at all; on the others there is nothing to compare."""
    if not rows["impossible"].any():  # no need to copy them
        return rows
    return rows[~rows["impossible"]]


def heuristic_rows(rows: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """The heuristics' rows on feasible instances, with only the method and these columns."""
    return _select(rows, ~rows["impossible"] & ~rows["proves"], columns)


def _select(rows: pd.DataFrame, kept: "pd.Series[bool]", columns: Sequence[str]) -> pd.DataFrame:
    """The kept rows with only the method and these columns, since grouping copies them all."""
    return rows[list(dict.fromkeys(["method", *columns]))][kept]


def users_methods(rows: pd.DataFrame) -> list[str]:
    """The labels of the heuristics that are not ours."""
    methods = heuristic_rows(rows, ["algorithm"]).drop_duplicates("method")
    return list(methods.loc[~methods["algorithm"].isin(greedy.METHODS), "method"])


def has_yardstick(rows: pd.DataFrame) -> bool:
    """Whether gaps say anything: a lone heuristic without a reference only meets itself."""
    return bool(rows["has_reference"].any()) or rows["method"].nunique() > 1


def has_means(frame: pd.DataFrame) -> bool:
    """Whether some line of a summary averages several instances, or runs that differ."""
    return any(line["instances"] > 1 or line["varies"] for line in as_lines(frame))


def is_solved(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Whether each row is a proof that stands."""
    return (rows["status"] == "optimal") & ~rows["refuted"]


def power(rows: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """Mean power and its parts over the instances that the methods are compared on."""
    feasible = _select(rows, ~rows["impossible"], [*by, *RUN_COLUMNS, *_MEAN_POWERS])
    return summary(feasible, by, _power_lines)


def gap(rows: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """The heuristics' gaps in percent. Columns that end in `_upper` use the best bound instead."""
    of_gaps = [key for key in rows.columns if "gap" in key or "optimal_share" in key]
    columns = [*by, *RUN_COLUMNS, "instance", "draw", "proved", *of_gaps]
    return summary(heuristic_rows(rows, columns), by, _gap_lines)


def failures(rows: pd.DataFrame) -> pd.DataFrame:
    """How often each method fails with each message."""
    failed = _select(rows, rows["failed_runs"] > 0, ["entry", "message", "timed_out"])
    groups = failed.rename(columns={"message": "reason"}).groupby(["entry", "method", "reason"])
    counts = groups["timed_out"].agg(draws="size", timed_out="sum").reset_index()
    feasible = rows.loc[~rows["impossible"], "member"].nunique()
    return counts.drop(columns="entry").assign(share_pct=100 * counts["draws"] / feasible)


def solvers(rows: pd.DataFrame, by: Sequence[str], shift: float) -> pd.DataFrame:
    """How the exact methods ended, their times and their final gaps."""
    exact_rows = rows[~rows["impossible"] & rows["proves"]]
    return summary(exact_rows, by, partial(_solver_lines, shift=shift))


def exact_on_every_instance(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of those exact methods that met all instances, and whose times therefore compare."""
    exact_rows = rows[rows["proves"]]
    instances = exact_rows.groupby("method")["member"].transform("size")
    return exact_rows[instances == rows["member"].nunique()]


def savings(rows: pd.DataFrame, by: Sequence[str], parameters: Sequence[str]) -> pd.DataFrame:
    """What each further front end saves at the optimum, on links that differ in nothing else.

    Under a span limit it can also make a link feasible. Such links have no saving, and are counted
    as `made_feasible`, a column that is there only if there are any.
    """
    columns = [*by, *parameters, "group", "front_ends", "member", "draw", "best_known_mw"]
    links = _select(rows, rows["proved"] | rows["impossible"], columns)
    links = links.drop_duplicates("member").sort_values("front_ends")
    others = [key for key in parameters if key not in ("group", "front_ends")]
    same_link = links.groupby(["group", "draw", *others], dropna=False)
    links = links.assign(
        fewer=same_link["front_ends"].shift(),
        saving=100 * (1 - links["best_known_mw"] / same_link["best_known_mw"].shift()),
    )
    is_step = (links["fewer"] < links["front_ends"]) & links["best_known_mw"].notna()
    steps = links[is_step].sort_values("member")
    lines = summary(steps, [*by, "fewer", "front_ends"], _saving_lines)
    if steps["saving"].notna().all():
        return lines.drop(columns="made_feasible", errors="ignore")
    return lines


def summary(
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
    if not lines:
        return pd.DataFrame([])
    return pd.DataFrame(lines).sort_values(
        list(by), key=_sort_key, kind="stable", ignore_index=True
    )


def _sort_key(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """The key by which numbers rise and names keep the suite's order."""
    is_numeric = column.dtype.kind in "if"
    if is_numeric:
        return column
    order_of_appearance, _ = column.factorize()
    return pd.Series(order_of_appearance, column.index)


def counts(own: pd.DataFrame, compared: pd.DataFrame) -> Line:
    """A method's counts. `repeats` is the n of "best of n", shown if it `varies`."""
    return {
        "instances": len(own),
        "no_schedule": int((own["schedules"] == 0).sum()),
        "compared": len(compared),
        "runs": int(own["runs"].sum()),
        "failed_runs": int(own["failed_runs"].sum()),
        "timed_out": int(own["timed_out"].sum()),
        "repeats": int(own["runs"].max()),
        "varies": bool(runs_differ(own).any()),
    }


def is_apart(line: Any) -> Any:
    """Whether a line, or each of a frame's, has schedules but too few for a mean that compares."""
    return (line["compared"] == 0) & (line["no_schedule"] < line["instances"])


def is_partial(line: Any) -> Any:
    """Whether a line, or each of a frame's, has a mean although its method failed in some runs."""
    return (line["compared"] > 0) & (line["failed_runs"] > 0)


def _power_lines(rows: pd.DataFrame) -> Iterator[Line]:
    for method, own, compared in by_method(rows):
        means = {key: compared[key].mean() for key in _MEAN_POWERS}
        yield {"method": method, **means, **counts(own, compared)}


def _gap_lines(rows: pd.DataFrame) -> Iterator[Line]:
    for method, own, compared in by_method(rows):
        yield {
            "method": method,
            **_gap_statistics(own, compared, suffix=""),
            "margin_pct": mean_margin(100 * compared["gap"], compared["draw"]),
            "std_pct": 100 * compared["gap_std"].mean(),
            "worst_instance": _worst_instance(compared),
            "no_schedule_pct": 100 * (own["failed_runs"] / own["runs"]).mean(),
            **counts(own, compared),
            "unproved": int((~own["proved"] & (own["schedules"] > 0)).sum()),
            **_gap_statistics(own, compared, suffix="_upper"),
        }


def _gap_statistics(own: pd.DataFrame, compared: pd.DataFrame, suffix: str) -> Line:
    gaps_pct = 100 * compared[f"gap{suffix}"]
    return {
        f"mean_pct{suffix}": gaps_pct.mean(),
        f"median_pct{suffix}": percentile(gaps_pct, 50),
        f"p95_pct{suffix}": percentile(gaps_pct, 95),
        f"worst_pct{suffix}": 100 * compared[f"worst_gap{suffix}"].max(),
        f"best_pct{suffix}": 100 * compared[f"best_gap{suffix}"].mean(),
        f"optimal_pct{suffix}": 100 * own[f"optimal_share{suffix}"].mean(),
    }


def _worst_instance(scheduled: pd.DataFrame) -> str:
    if scheduled.empty:
        return ""
    return str(scheduled["instance"].iloc[scheduled["worst_gap"].argmax()])


def _solver_lines(rows: pd.DataFrame, shift: float) -> Iterator[Line]:
    for method, own in rows.groupby("method", sort=False):
        solved = is_solved(own)
        refuted = own["refuted"]
        timed_out = own["timed_out"] & ~solved & ~refuted
        failed = ~solved & ~refuted & ~timed_out
        final_gap = (1 - own["lower_bound_mw"] / own["system_power_mw"]).fillna(1.0)
        # A solve without a proof counts as its time limit: failing fast must not look good.
        is_charged = ~solved & own["time_limit"].notna()
        total_seconds = own["total_seconds"].mask(is_charged, own["time_limit"])
        solver_seconds = own["solve_seconds"].mask(is_charged, own["time_limit"])
        yield {
            "method": method,
            "instances": len(own),
            "solved": int(solved.sum()),
            "timed_out": int(timed_out.sum()),
            "failed": int(failed.sum()),
            "refuted": int(refuted.sum()),
            "time_seconds": shifted_geometric_mean(total_seconds, shift),
            "solver_seconds": shifted_geometric_mean(solver_seconds, shift),
            "final_gap_pct": 100 * final_gap.mean(),
            "charged": int(is_charged.sum()),
            "nodes": shifted_geometric_mean(own["nodes"].dropna(), NODE_SHIFT),
            "with_nodes": int(own["nodes"].count()),
            "root_gap_pct": 100 * own["root_gap"].mean(),
            "with_root_gap": int(own["root_gap"].count()),
            "version": " and ".join(filter(None, own["release"].unique())),
        }


def _saving_lines(steps: pd.DataFrame) -> Iterator[Line]:
    compared = steps[steps["saving"].notna()]
    yield {
        "instances": len(compared),
        "mean_pct": compared["saving"].mean(),
        "margin_pct": mean_margin(compared["saving"], compared["draw"]),
        "most_pct": compared["saving"].max(),
        "helped_pct": 100 * (compared["saving"] > 100 * OPTIMAL_GAP).mean(),
        "made_feasible": len(steps) - len(compared),
    }
