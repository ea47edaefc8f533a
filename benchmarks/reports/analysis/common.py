"""The instances that methods are compared on.

A mean over a method's own schedules leaves out the instances on which it failed, which are seldom
typical. So the methods of a row are compared on the instances where each has a schedule. A method
that would cost the others over a tenth of those is left out. The archive's checker repeats this
rule, in `minlp/certificates/gaps.py`.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

_LEAST_SHARE = 0.9  # of the instances of the method that has most


def by_method(rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame]]:
    """Each method with all its rows, and with those that its means are over."""
    methods, members = _compared(rows.loc[rows["schedules"] > 0, ["method", "member"]])
    for method, own in rows.groupby("method", sort=False):
        yield str(method), own, own[own["member"].isin(members) & (method in methods)]


def _compared(scheduled: pd.DataFrame) -> tuple[list[str], list[int]]:
    """The methods that are compared, and their common instances. The most reliable come first."""
    members = {str(name): own for name, own in scheduled.groupby("method")["member"]}
    ranked = sorted(members, key=lambda method: (-len(members[method]), method))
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
