"""The heuristics' gaps in each group and over all groups, with the user's methods first."""

import pandas as pd

import greedy
from benchmarks.reports.analysis import summaries

ALL_GROUPS = ""
"""The `group` of the lines that are over the whole study."""


def overview(rows: pd.DataFrame) -> pd.DataFrame:
    """The lines of `summaries.gap` for each group, and then for all. Empty if there is one group.

    `complete` says whether a method met all the instances that any heuristic met there.
    """
    met = summaries.heuristic_rows(rows, ["group", "member"]).drop_duplicates("member")
    if met["group"].nunique() < 2 or not summaries.has_yardstick(rows):
        return pd.DataFrame([])
    whole = summaries.gap(rows, []).assign(group=ALL_GROUPS)
    lines = pd.concat([summaries.gap(rows, ["group"]), whole], ignore_index=True)
    sizes = {**met["group"].value_counts().to_dict(), ALL_GROUPS: len(met)}
    lines["complete"] = lines["instances"] == lines["group"].map(sizes)
    return lines


def users_methods(rows: pd.DataFrame) -> list[str]:
    """The labels of the heuristics that are not ours."""
    methods = summaries.heuristic_rows(rows, ["algorithm"]).drop_duplicates("method")
    return list(methods.loc[~methods["algorithm"].isin(greedy.METHODS), "method"])
