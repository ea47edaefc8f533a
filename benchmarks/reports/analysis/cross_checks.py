"""What an instance's results say about one another: refuted claims, worst repeats and gaps."""

from typing import Any

import numpy as np
import pandas as pd

from benchmarks.store.packing import Record, restored
from instances import Status
from instances.judging.refutation import challenged

RESULT_FIELDS = [field for field in Record._fields if field not in ("schedule", "log")]
"""The fields of a stored result that a study's rows hold."""

_TIME_FIELDS = [field for field in RESULT_FIELDS if field.endswith("_seconds")]
_STATUS_RANKS = {"error": 0, "no_solution": 1, "feasible": 2, "optimal": 3, "infeasible": 3}


def cross_checked(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each instance and method, judged against the instance's other results."""
    rows["system_power_mw"] = rows["transmit_power_mw"] + rows["circuit_power_mw"]
    rows["best_known_mw"] = rows.groupby("content")["system_power_mw"].transform("min")
    _mark_refuted_claims(rows)
    return _with_gaps(_without_repeats(rows))


def _mark_refuted_claims(rows: pd.DataFrame) -> None:
    """Withdraw each claim or bound that the best known schedule contradicts."""
    best_mw = rows["best_known_mw"]
    has_claim = rows["claimed_status"].notna() | (rows["status"] == Status.INFEASIBLE.value)
    has_bound_above_best = rows["lower_bound_mw"] > best_mw
    suspects = rows.loc[best_mw.notna() & (has_claim | has_bound_above_best), RESULT_FIELDS]
    suspects = suspects.astype(object).where(suspects.notna(), None)  # a record has None for NaN
    for index, *values in suspects.itertuples():
        fields: dict[str, Any] = dict(zip(RESULT_FIELDS, values, strict=True))
        fields.update(schedule=None, log=None)
        result = challenged(restored(Record(**fields), "", {}), best_mw[index])
        if result.refuted:
            verdict = [result.status.value, np.nan, True, result.message]
            rows.loc[index, ["status", "lower_bound_mw", "refuted", "message"]] = verdict


def _without_repeats(rows: pd.DataFrame) -> pd.DataFrame:
    """One row for each pair: the worst outcome among its repeats, with the median times."""
    pair = ["member", "entry"]
    rows[_TIME_FIELDS] = rows.groupby(pair)[_TIME_FIELDS].transform("median")
    worst_first = rows.assign(status_rank=rows["status"].map(_STATUS_RANKS)).sort_values(
        [*pair, "refuted", "status_rank", "system_power_mw"],
        ascending=[True, True, False, True, False],
    )
    return worst_first.drop_duplicates(pair).drop(columns="status_rank").reset_index(drop=True)


def _with_gaps(rows: pd.DataFrame) -> pd.DataFrame:
    """The gap to the best known schedule, and to the best bound where that is unproved."""
    power_mw = rows["system_power_mw"]
    best_mw = rows["best_known_mw"]
    is_optimal = rows["status"] == Status.OPTIMAL.value
    proved = is_optimal.groupby(rows["content"]).transform("any").astype(bool)
    bound_mw = rows.groupby("content")["lower_bound_mw"].transform("max")
    bound_mw = bound_mw.fillna(0.0).clip(upper=best_mw).mask(proved, best_mw)
    return rows.assign(gap=power_mw / best_mw - 1, gap_upper=power_mw / bound_mw - 1, proved=proved)
