"""Every run of a store's latest suite as a DataFrame, judged against the others on its instance."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

import minlp
from benchmarks.reports.analysis.anytime import Drops, add_primal_integrals
from benchmarks.reports.analysis.cross_checks import RESULT_FIELDS, cross_check
from benchmarks.store import Store
from benchmarks.store.packing import unpacked_trace
from instances.compiling import Floats

_RUNS_QUERY = f"""
SELECT member, entry, repeat, pairs.instance AS content, environment, {", ".join(RESULT_FIELDS)},
    CAST(run_seed AS TEXT) AS run_seed, trace IS NOT NULL AS traced
FROM pairs JOIN results USING (instance, setup)
WHERE repeat < (SELECT repeats FROM suite) AND (:content IS NULL OR pairs.instance = :content)
"""
_REFERENCES_QUERY = """
SELECT instance AS content, status, transmit_power_mw, circuit_power_mw, lower_bound_mw, message,
    FALSE AS timed_out, FALSE AS refuted
FROM optima
WHERE instance IN (SELECT instance FROM members) AND (:content IS NULL OR instance = :content)
"""
_LINEUP_QUERY = """
SELECT lineup.id, setup, label AS method, method AS algorithm, options, time_limit,
    memory_limit_mb, skipped
FROM lineup JOIN setups ON setups.id = setup
"""
_TRACE_QUERY = "SELECT trace FROM results WHERE (instance, setup, repeat) = (?, ?, ?)"


class JudgedRuns(NamedTuple):
    """The runs in the suite's order, and what was read or computed on the way."""

    runs: pd.DataFrame
    references: pd.DataFrame
    """What `exact` found where the suite does not list it."""
    lineup: pd.DataFrame
    drops: Drops


def read_runs(store: Store, content: int | None = None) -> JudgedRuns:
    """The runs on every instance, or only on the one whose id is `content`."""
    lineup = pd.read_sql(_LINEUP_QUERY, store, index_col="id").astype({"time_limit": float})
    lineup["proves"] = lineup["algorithm"].isin(minlp.METHODS)

    runs = _with_column_types(pd.read_sql(_RUNS_QUERY, store, params={"content": content}))
    runs = runs.astype({"member": int, "entry": int, "traced": bool})
    runs["run_seed"] = _exact_integers(runs["run_seed"])
    runs = runs.sort_values(["member", "entry", "repeat"], ignore_index=True)
    runs = runs.join(lineup[["proves", "time_limit"]], on="entry")

    references = pd.read_sql(_REFERENCES_QUERY, store, params={"content": content})
    references = _with_column_types(references.reindex(columns=["content", *RESULT_FIELDS]))

    runs = cross_check(runs, references)
    drops = add_primal_integrals(runs, _traces(store, runs, lineup))
    return JudgedRuns(
        runs=runs,
        references=references[["content", "status", "message"]],
        lineup=lineup,
        drops=drops,
    )


def _with_column_types(solves: pd.DataFrame) -> pd.DataFrame:
    types: dict[str, type] = {"content": int, "timed_out": bool, "refuted": bool, "status": str}
    for field in RESULT_FIELDS:
        if field.endswith(("_mw", "_seconds", "nodes")):
            types[field] = float
    return solves.astype(types)


def _exact_integers(texts: "pd.Series[str]") -> "pd.Series[int]":
    """The texts as integers. Beside a NULL pandas would read floats, which round a large seed."""
    given = texts.dropna()
    return pd.Series([int(text) for text in given], given.index, dtype="Int64")


def _traces(store: Store, runs: pd.DataFrame, lineup: pd.DataFrame) -> Iterator[tuple[int, Floats]]:
    """Each trace with the position of its run, one at a time."""
    traced = runs.loc[
        runs["traced"] & runs["system_power_mw"].notna(), ["content", "entry", "repeat"]
    ]
    keys = traced.join(lineup["setup"], on="entry")[["content", "setup", "repeat"]]
    for position, *key in keys.itertuples():
        (packed,) = store.execute(_TRACE_QUERY, key).fetchone()
        yield position, np.array(unpacked_trace(packed))
