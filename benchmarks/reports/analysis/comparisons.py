"""Comparisons beyond one group's table: over all groups, and on each method's own instances."""

from collections.abc import Iterator, Sequence

import pandas as pd

from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.common import by_method
from benchmarks.reports.analysis.summaries import ALL_GROUPS, Line, feasible_rows, summary
from benchmarks.wording import listed


def overview(rows: pd.DataFrame) -> pd.DataFrame:
    """The lines of `gap` for each group, and then for all. Empty if there is one group."""
    groups = summaries.heuristic_rows(rows, ["group"])["group"].nunique()
    if groups < 2 or not summaries.has_yardstick(rows):
        return pd.DataFrame([])
    whole = summaries.gap(in_every_group(rows), []).assign(group=ALL_GROUPS)
    return pd.concat([summaries.gap(rows, ["group"]), whole], ignore_index=True)


def in_every_group(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of those heuristics that ran in each group where any did."""
    met = summaries.heuristic_rows(rows, ["group"]).drop_duplicates()
    groups = met["method"].value_counts()
    return rows[rows["method"].isin(groups.index[groups == met["group"].nunique()])]


def like_for_like(rows: pd.DataFrame, by: Sequence[str], quantity: str) -> pd.DataFrame:
    """On each method's own instances, the mean of each method that has a schedule on them all.

    The first method is in the column `where`. It has lines only if it is compared on fewer.
    """
    order = list(rows["method"].unique())

    def lines_of(group: pd.DataFrame) -> Iterator[Line]:
        scheduled = group[group["schedules"] > 0]
        for where, own, compared in by_method(scheduled):
            if len(own) == len(compared):
                continue
            there = scheduled[scheduled["member"].isin(own["member"])]
            for method, theirs in there.groupby("method", sort=False):
                if len(theirs) == len(own):
                    yield {
                        "where": where,
                        "instances": len(own),
                        "method": method,
                        "order": order.index(method),
                        quantity: theirs[quantity].mean(),
                        "unproved": int((~theirs["proved"]).sum()),
                        "timed_out": int(theirs["timed_out"].sum()),
                    }

    columns = ["member", "method", "schedules", *by, quantity, "proved", "timed_out"]
    return summary(rows.loc[~rows["impossible"], columns], by, lines_of)


def note_on_coverage(rows: pd.DataFrame) -> str:
    """Which methods met only some of a group's instances, as after a merge or an interruption."""
    rows = feasible_rows(rows[["group", "member", "method", "impossible"]])
    met = rows.groupby(["method", "group"], sort=False).size()
    sizes = rows.groupby("group")["member"].nunique()
    lacking = met.rsub(sizes, level="group").groupby("method", sort=False).sum()
    shares = [f"{method} on {count:,}" for method, count in lacking.items() if count]
    if not shares:
        return ""
    return f"Of the {sizes.sum():,} instances, there was no run of {listed(shares)}."
