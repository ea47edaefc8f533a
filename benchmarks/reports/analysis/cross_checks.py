"""What an instance's runs say about one another: refuted claims, proofs and gaps."""

from typing import Any

import numpy as np
import pandas as pd

from benchmarks.store.packing import Record, restored
from instances import Status
from instances.judging import challenged

OPTIMAL_GAP = 1e-8
"""A gap up to this counts as none: ten times the tolerance of a proof."""

RESULT_FIELDS = [
    field for field in Record._fields if field not in ("schedule", "log", "run_seed", "trace")
]
"""The fields of a stored result that a study's rows hold."""

_EVIDENCE = ["content", "status", "lower_bound_mw"]


def cross_check(runs: pd.DataFrame, references: pd.DataFrame) -> pd.DataFrame:
    """The runs, each judged against the other runs and the reference solves on its instance.

    Both frames are changed: a refuted claim is withdrawn in either.
    """
    for solves in (runs, references):
        solves["system_power_mw"] = solves["transmit_power_mw"] + solves["circuit_power_mw"]
    powers = _stack_solves(runs, references, ["content", "system_power_mw"])
    best_mw = powers.groupby("content")["system_power_mw"].min()
    for solves in (runs, references):
        solves["best_known_mw"] = solves["content"].map(best_mw).astype(float)
        _mark_refuted_claims(solves)
    runs["total_seconds"] = runs["solve_seconds"] + runs["build_seconds"].fillna(0)
    _add_gaps(runs, _stack_solves(runs, references, _EVIDENCE))
    exact_contents = runs.loc[runs["proves"], "content"]
    content = runs["content"]
    runs["has_reference"] = content.isin(exact_contents) | content.isin(references["content"])
    return runs


def _stack_solves(runs: pd.DataFrame, references: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    return pd.concat([runs[columns], references[columns]], ignore_index=True)


def _mark_refuted_claims(solves: pd.DataFrame) -> None:
    """Withdraw each claim or bound that the best known schedule contradicts."""
    best_mw = solves["best_known_mw"]
    has_claim = solves["claimed_status"].notna() | (solves["status"] == Status.INFEASIBLE.value)
    has_bound_above_best = solves["lower_bound_mw"] > best_mw
    suspects = solves.loc[best_mw.notna() & (has_claim | has_bound_above_best), RESULT_FIELDS]
    suspects = suspects.astype(object).where(suspects.notna(), None)  # a record has None for NaN
    for index, *values in suspects.itertuples():
        fields: dict[str, Any] = dict(zip(RESULT_FIELDS, values, strict=True))
        fields.update(schedule=None, log=None)
        result = challenged(restored(Record(**fields), "", {}), best_mw[index])
        if result.refuted:
            verdict = [result.status.value, np.nan, True, result.message]
            solves.loc[index, ["status", "lower_bound_mw", "refuted", "message"]] = verdict


def _add_gaps(runs: pd.DataFrame, evidence: pd.DataFrame) -> None:
    """The gap to the best known schedule, and to the best bound where that is unproved."""
    content = runs["content"]
    best_mw = runs["best_known_mw"]
    runs["proved"] = content.isin(_contents_with(evidence, Status.OPTIMAL))
    runs["impossible"] = content.isin(_contents_with(evidence, Status.INFEASIBLE))
    bound_mw = content.map(evidence.groupby("content")["lower_bound_mw"].max()).astype(float)
    runs["best_bound_mw"] = bound_mw.fillna(0.0).clip(upper=best_mw).mask(runs["proved"], best_mw)
    runs["gap"] = runs["system_power_mw"] / best_mw - 1
    runs["gap_upper"] = runs["system_power_mw"] / runs["best_bound_mw"] - 1
    root_gap = 1 - runs["root_bound_mw"].astype(float) / best_mw
    runs["root_gap"] = root_gap.clip(0, 1).mask(runs["refuted"])


def _contents_with(evidence: pd.DataFrame, status: Status) -> "pd.Series[int]":
    return evidence.loc[evidence["status"] == status.value, "content"]
