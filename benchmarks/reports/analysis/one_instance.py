"""One instance's rows of `results.csv`, without reading the other instances' runs."""

import os
from typing import Any

from benchmarks.reports.analysis.repeats import summarise_runs
from benchmarks.reports.analysis.runs import read_runs
from benchmarks.reports.analysis.summaries import as_lines
from benchmarks.store import reading
from benchmarks.store.lookup import member_named

Summary = dict[str, Any]
"""Columns of `results.csv` in JSON's types, and `best_repeat`, the run with the least power."""

_KEYS = [
    "status",
    "runs",
    "failed_runs",
    "system_power_mw",
    "transmit_power_mw",
    "circuit_power_mw",
    "best_power_mw",
    "power_std_mw",
    "gap",
    "best_gap",
    "worst_gap",
    "gap_std",
    "optimal_share",
    "best_known_mw",
    "proved",
    "total_seconds",
    "timed_out_runs",
    "refuted",
    "message",
    "best_repeat",
]


def summaries_by_method(folder: str | os.PathLike[str], name: str) -> dict[str, Summary]:
    """What each method's runs on an instance come to."""
    with reading(folder) as store:
        member, content = member_named(store, name)
        judged = read_runs(store, content)
    runs = judged.runs[judged.runs["member"] == member].reset_index(drop=True)
    scheduled = runs.dropna(subset="system_power_mw").sort_values(["system_power_mw", "repeat"])
    best_repeats = scheduled.groupby("entry")["repeat"].first()
    rows = summarise_runs(runs)
    rows["best_repeat"] = rows["entry"].map(best_repeats).astype("Int64")
    values = rows[_KEYS].astype(object).where(rows[_KEYS].notna(), None)
    return dict(zip(rows["entry"].map(judged.lineup["method"]), as_lines(values), strict=True))
