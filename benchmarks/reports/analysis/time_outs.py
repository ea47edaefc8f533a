"""The caveat that goes with any number that holds runs which the time limit stopped."""

import pandas as pd

from benchmarks.wording import TIME_OUT_MARK, duration, listed


def methods_timed_out(rows: pd.DataFrame) -> list[str]:
    """The methods that have a time-out among some rows."""
    return list(rows.loc[rows["timed_out_runs"] > 0, "method"].unique())


def limit_phrase(rows: pd.DataFrame) -> str:
    """As in `the time limit of 5 ms`, for some rows or runs."""
    limits = [duration(limit) for limit in sorted(rows["time_limit"].dropna().unique())]
    return f"the time limit of {listed(limits)}" if limits else "the time limit"


def time_out_note(rows: pd.DataFrame) -> str:
    """What the mark means, with the limit and each method's count; empty without a time-out."""
    methods = methods_timed_out(rows)
    if not methods:
        return ""
    own = rows.loc[rows["method"].isin(methods), ["method", "runs", "timed_out_runs", "time_limit"]]
    counts = own.groupby("method", sort=False)[["timed_out_runs", "runs"]].sum()
    parts = [
        f"{stopped:,} of {runs:,} for {method}" for method, stopped, runs in counts.itertuples()
    ]
    return f"{TIME_OUT_MARK}: includes runs stopped at {limit_phrase(own)} ({listed(parts)})."
