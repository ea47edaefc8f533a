"""A method's runs on an instance as one row: their mean, best, worst and spread."""

import pandas as pd

from benchmarks.reports.analysis.cross_checks import OPTIMAL_GAP
from instances import Status

_POWER_FIELDS = ["system_power_mw", "transmit_power_mw", "circuit_power_mw"]
_SUMMED_UP = {
    "runs": ("has_schedule", "size"),
    "failed_runs": ("has_failed", "sum"),
    "schedules": ("has_schedule", "sum"),
    "timed_out_runs": ("timed_out", "sum"),
    "traced": ("traced", "any"),
    "optimal_share": ("is_surely_optimal", "mean"),
    "optimal_share_upper": ("may_be_optimal", "mean"),
    "best_power_mw": ("system_power_mw", "min"),
    "worst_power_mw": ("system_power_mw", "max"),
    "power_std_mw": ("system_power_mw", "std"),
    "longest_seconds": ("total_seconds", "max"),
    "primal_integral": ("primal_integral", "mean"),
}
"""A row's columns, each with the runs' column and the statistic that give it."""
_STATUS_RANKS = {"error": 0, "no_solution": 1, "feasible": 2, "optimal": 3, "infeasible": 3}


def summarise_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each instance and method. What is not summed up is that of the worst run.

    The runs are in the order of their members and entries, and numbered from 0.
    """
    pair = runs.groupby(["member", "entry"]).ngroup()
    rows = _worst_runs(runs, pair).drop(columns=["repeat", "run_seed"])
    by_pair = _with_outcomes(runs).groupby(pair)
    for field in rows.filter(regex="_seconds$").columns:
        rows[field] = by_pair[field].median()
    for name, (field, statistic) in _SUMMED_UP.items():
        rows[name] = by_pair[field].agg(statistic)
    for field in _POWER_FIELDS:
        powers = by_pair[field]
        # The mean of equal values can be off in its last bit.
        rows[field] = powers.mean().clip(powers.min(), powers.max())
    _add_gaps(rows)
    _credit_heuristics(rows)
    return rows


def runs_differ(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Whether each row's runs ended differently, by more than rounding."""
    some_failed = (rows["failed_runs"] > 0) & (rows["schedules"] > 0)
    return some_failed | (rows["worst_gap"] - rows["best_gap"] > OPTIMAL_GAP)


def _worst_runs(runs: pd.DataFrame, pair: "pd.Series[int]") -> pd.DataFrame:
    """Each pair's worst run, in the order of the pairs. A refuted one is the worst of all."""
    if pair.is_unique:  # no need to copy them
        return runs
    worst_first = pd.DataFrame(
        {
            "pair": pair,
            "stands": ~runs["refuted"],
            "status_rank": runs["status"].map(_STATUS_RANKS),
            "is_silent": runs["message"] == "",
            "saving_mw": -runs["system_power_mw"],
        }
    )
    worst = worst_first.sort_values(list(worst_first.columns)).drop_duplicates("pair")
    return runs.loc[worst.index].reset_index(drop=True)


def _with_outcomes(runs: pd.DataFrame) -> pd.DataFrame:
    has_schedule = runs["system_power_mw"].notna()
    return runs.assign(
        has_schedule=has_schedule,
        has_failed=~has_schedule & (runs["status"] != Status.INFEASIBLE.value),
        is_surely_optimal=runs["gap_upper"] <= OPTIMAL_GAP,
        may_be_optimal=runs["gap"] <= OPTIMAL_GAP,
    )


def _add_gaps(rows: pd.DataFrame) -> None:
    powers = {"gap": "system_power_mw", "best_gap": "best_power_mw", "worst_gap": "worst_power_mw"}
    for gap, power in powers.items():
        rows[gap] = rows[power] / rows["best_known_mw"] - 1
        rows[f"{gap}_upper"] = rows[power] / rows["best_bound_mw"] - 1
    rows["gap_std"] = rows["power_std_mw"] / rows["best_known_mw"]


def _credit_heuristics(rows: pd.DataFrame) -> None:
    """Mark a heuristic feasible if any run has a schedule. A proof must succeed every time."""
    is_heuristic = ~rows["proves"]
    rows["timed_out"] = rows["timed_out"].mask(is_heuristic, rows["timed_out_runs"] > 0)
    mixed = rows[is_heuristic & (rows["schedules"] > 0) & (rows["failed_runs"] > 0)]
    if mixed.empty:
        return
    failures = zip(mixed["failed_runs"], mixed["runs"], mixed["message"], strict=True)
    rows.loc[mixed.index, "message"] = [_failure_message(*failure) for failure in failures]
    rows.loc[mixed.index, "status"] = Status.FEASIBLE.value


def _failure_message(failed_runs: int, runs: int, reason: str) -> str:
    count = f"{failed_runs:,} of {runs:,} runs gave no schedule"
    return f"{count}: {reason}" if reason else count
