"""Means that compare: those of several methods over the same instances.

A mean over a method's own schedules leaves out the instances on which it failed, which are seldom
typical. So methods are set side by side on their common instances. A method that would cost them
over a tenth of those is left out, and is compared on its own instances in `like_for_like`.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.summaries import ALL_GROUPS, Line, feasible_rows, summary
from benchmarks.wording import listed

PREFIX = "common_"
_LEAST_SHARE = 0.9  # of the instances of the method that has most
_COLUMNS = ["member", "method", "schedules"]
_GAP_STATISTICS = ["mean_pct", "median_pct", "p95_pct", "worst_pct", "best_pct"]
_GAP_KEYS = [
    *_GAP_STATISTICS,
    *(f"{key}_upper" for key in _GAP_STATISTICS),
    "margin_pct",
    "std_pct",
    "worst_instance",
]
_POWER_KEYS = [
    "system_power_mw",
    "transmit_power_mw",
    "circuit_power_mw",
    "best_power_mw",
    "power_std_mw",
]

Summarise = Callable[[pd.DataFrame, Sequence[str]], pd.DataFrame]


def gap(rows: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """As `summaries.gap`, with the columns that compare."""
    return with_common(summaries.gap, rows, by, _GAP_KEYS)


def power(rows: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """As `summaries.power`, with the columns that compare."""
    return with_common(summaries.power, rows, by, _POWER_KEYS)


def overview(rows: pd.DataFrame) -> pd.DataFrame:
    """The lines of `gap` for each group, and then for all. Empty if there is one group.

    `complete` says whether a method met all the instances that any heuristic met there.
    """
    met = summaries.heuristic_rows(rows, ["group", "member"]).drop_duplicates("member")
    if met["group"].nunique() < 2 or not summaries.has_yardstick(rows):
        return pd.DataFrame([])
    whole = gap(rows, []).assign(group=ALL_GROUPS)
    lines = pd.concat([gap(rows, ["group"]), whole], ignore_index=True)
    sizes = {**met["group"].value_counts().to_dict(), ALL_GROUPS: len(met)}
    lines["complete"] = lines["instances"] == lines["group"].map(sizes)
    return lines


def note_on_coverage(rows: pd.DataFrame) -> str:
    """Which methods met only some of a group's instances, as after a merge or an interruption."""
    rows = feasible_rows(rows[["group", "member", "method", "impossible"]])
    met = rows.groupby(["method", "group"], sort=False).size()
    sizes = rows.groupby("group")["member"].nunique()
    lacking = met.rsub(sizes, level="group").groupby("method", sort=False).sum()
    shares = [f"{method} on {count:,}" for method, count in lacking.items() if count]
    if not shares:
        return ""
    return (
        f"Of the {sizes.sum():,} instances, there was no run of {listed(shares)}, so only figures "
        "over common instances compare."
    )


def is_common(rows: pd.DataFrame, by: Sequence[str]) -> "pd.Series[bool]":
    """Whether each row counts in its group's comparison."""
    own = rows[list(dict.fromkeys([*_COLUMNS, *by]))]
    groups = [group for _, group in own.groupby(list(by), dropna=False)] if by else [own]
    counts = pd.Series(False, rows.index)
    for group in groups:
        scheduled = group[group["schedules"] > 0]
        methods, members = _compared(scheduled)
        is_in = scheduled["method"].isin(methods) & scheduled["member"].isin(members)
        counts[scheduled.index[is_in]] = True
    return counts


def _compared(scheduled: pd.DataFrame) -> tuple[list[str], list[int]]:
    """The methods that are compared, and their common instances. The most reliable come first."""
    members = {str(name): own for name, own in scheduled.groupby("method", sort=False)["member"]}
    ranked = sorted(members, key=lambda method: -len(members[method]))
    if not ranked:
        return [], []
    common = members[ranked[0]].to_numpy()
    least = _LEAST_SHARE * common.size
    methods = []
    for method in ranked:
        shared = np.intersect1d(common, members[method], assume_unique=True)
        if shared.size >= least:
            methods.append(method)
            common = shared
    return methods, common.tolist()


def with_common(
    summarise: Summarise, rows: pd.DataFrame, by: Sequence[str], keys: Sequence[str]
) -> pd.DataFrame:
    """A summary, with some of its columns again as `common_KEY`, and `common_instances`."""
    lines = summarise(rows, by)
    if lines.empty:
        return lines
    rows = feasible_rows(rows)
    rows = rows[rows["method"].isin(lines["method"].unique())]
    counts = is_common(rows, by)
    names = {key: PREFIX + key for key in ["instances", *keys]}
    common = lines if counts.all() else summarise(rows[counts], by)
    if common.empty:
        common = lines.iloc[:0]
    ids = [*by, "method"]
    lines = lines.merge(common[[*ids, *names]].rename(columns=names), how="left", on=ids)
    lines["common_instances"] = lines["common_instances"].fillna(0).astype(int)
    return lines


def as_compared(lines: pd.DataFrame) -> pd.DataFrame:
    """The lines as they are shown, with each common column in place of the method's own.

    `is_apart` marks a method with schedules, but too few for a mean that compares. `partial` marks
    one that failed, and not one that was only left off some instances.
    """
    if lines.empty:
        return lines
    keys = [key.removeprefix(PREFIX) for key in lines.columns if key.startswith(PREFIX)]
    shown = lines.assign(**{key: lines[PREFIX + key] for key in keys if key != "instances"})
    has_own = lines[keys[1]].notna()
    shown["is_apart"] = has_own & (lines["common_instances"] == 0)
    if "partial" in shown and "failed_runs" in shown:
        shown["partial"] &= shown["failed_runs"] > 0
    return shown


def like_for_like(rows: pd.DataFrame, by: Sequence[str], quantity: str) -> pd.DataFrame:
    """On the instances of each method that is left out, the mean of each method that has them all.

    That method is in the column `where`.
    """

    order = list(rows["method"].unique())

    def lines_of(group: pd.DataFrame) -> Iterator[Line]:
        scheduled = group[group["schedules"] > 0]
        compared, _ = _compared(scheduled)
        for where, own in scheduled.groupby("method", sort=False):
            if where in compared:
                continue
            there = scheduled[scheduled["member"].isin(own["member"])]
            for method, theirs in there.groupby("method", sort=False):
                if len(theirs) == len(own):
                    yield {
                        "where": where,
                        "instances": len(own),
                        "method": method,
                        "order": order.index(method),
                        "mean": theirs[quantity].mean(),
                        "unproved": int((~theirs["proved"]).sum()),
                        "timed_out": int(theirs["timed_out"].sum()),
                    }

    columns = list(dict.fromkeys([*_COLUMNS, *by, quantity, "proved", "timed_out"]))
    return summary(rows.loc[~rows["impossible"], columns], by, lines_of)
