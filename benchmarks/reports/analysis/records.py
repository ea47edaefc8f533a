"""The schedules that beat a record of the library."""

import pandas as pd

from benchmarks.reports.analysis.cross_checks import OPTIMAL_GAP
from benchmarks.reports.analysis.study import Study
from instances import library


def new_records(study: Study) -> pd.DataFrame:
    """For each open instance whose record is beaten, the best run, with `record_mw` and `file`."""
    entries = library.entries(3).values()
    records_mw = {each.name: each.record["system_power_mw"] for each in entries if each.record}
    runs = study.runs[study.runs["library"] == 3]
    runs = runs.assign(record_mw=runs["source"].map(records_mw).astype(float))
    better = runs[runs["system_power_mw"] < runs["record_mw"] * (1 - OPTIMAL_GAP)]
    best = better.sort_values("system_power_mw").drop_duplicates("source")
    return best.assign(file=[f"records/{name}.json" for name in best["source"]])
