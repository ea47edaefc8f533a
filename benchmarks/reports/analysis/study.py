"""A store's latest suite as a DataFrame: a row per instance and method, judged against the rest."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import minlp
from benchmarks.store import Store
from benchmarks.store.packing import Record, restored
from instances import Status
from instances.judging.refutation import challenged

_FIELDS = [field for field in Record._fields if field not in ("schedule", "log")]
_NUMBERS = [field for field in _FIELDS if field.endswith(("_mw", "_seconds"))]
_TIMES = [field for field in _FIELDS if field.endswith("_seconds")]
_ROWS = f"""
SELECT member, entry, pairs.instance AS content, environment, {", ".join(_FIELDS)}
FROM pairs JOIN results USING (instance, setup)
WHERE repeat < (SELECT repeats FROM suite)
"""
_LINEUP = """
SELECT lineup.id, label AS method, method AS runs, options, time_limit, memory_limit_mb, skipped
FROM lineup JOIN setups ON setups.id = setup
"""
_WORSE_FIRST = {"error": 0, "no_solution": 1, "feasible": 2, "optimal": 3, "infeasible": 3}
_FIRST = ["instance", "method", "status", "system_power_mw", "solve_seconds", "gap", "gap_upper"]
_PRIVATE = ["member", "entry", "content", "point", "environment", "draw", "proves", "runs"]
SIZES = ["channels", "front_ends", "demand_mbps"]


@dataclass(frozen=True)
class Study:
    """What a report is about."""

    name: str
    description: str
    suite_text: str
    repeats: int
    rows: pd.DataFrame
    parameters: list[str]
    """The columns that tables can be grouped by."""
    axes: dict[str, list[str]]
    """For each group, the parameters that the suite varies in it."""
    lineup: pd.DataFrame
    environments: pd.DataFrame
    unfinished: int
    """Pairs with no result yet, not counting those of skipped methods."""

    def groups(self) -> Iterator[tuple[str, pd.DataFrame]]:
        """Each group's name and rows, in the suite's order."""
        for name, rows in self.rows.groupby("group", sort=False):
            yield str(name), rows

    def public_rows(self) -> pd.DataFrame:
        """The rows as `results.csv` has them."""
        rest = [key for key in self.rows if key not in (*_FIRST, *_PRIVATE)]
        return self.rows[[*_FIRST, *rest]]


def read_study(store: Store) -> Study:
    """Read the store, and let each instance's results judge one another."""
    points, parameters, axes = _points(store)
    lineup = pd.read_sql(_LINEUP, store, index_col="id")
    lineup["proves"] = lineup["runs"].isin(minlp.METHODS)
    members = pd.read_sql("SELECT id, name AS instance, point, seed FROM members", store, "id")
    environments = pd.read_sql("SELECT * FROM environments", store, index_col="id")
    rows = pd.read_sql(_ROWS, store).astype(
        dict.fromkeys(_NUMBERS, float) | {"timed_out": bool, "refuted": bool, "status": str}
    )
    rows = _with_gaps(_without_repeats(_cross_examined(rows)))
    rows = rows.join(members.astype({"seed": "Int64"}), on="member").join(points, on="point")
    rows = rows.join(lineup.drop(columns="skipped").astype({"time_limit": float}), on="entry")
    used = environments[environments.index.isin(rows["environment"])]
    rows = rows.join(environments[["host", "jobs", "versions"]], on="environment")
    rows["draw"] = rows.groupby(["draw", "seed"], dropna=False).ngroup()
    planned = "SELECT count(*) FROM pairs JOIN lineup ON lineup.id = entry WHERE skipped IS NULL"
    done = int(rows["entry"].map(lineup["skipped"].isna()).sum())
    unfinished = store.execute(planned).fetchone()[0] - done
    name, description, text, repeats = store.execute("SELECT * FROM suite").fetchone()
    return Study(name, description, text, repeats, rows, parameters, axes, lineup, used, unfinished)


def _points(store: Store) -> tuple[pd.DataFrame, list[str], dict[str, list[str]]]:
    points = pd.read_sql("SELECT * FROM points", store, index_col="id")
    given = pd.DataFrame(list(map(json.loads, points["parameters"])), index=points.index)
    axes: dict[str, list[str]] = {}
    for group, listed in points[["group", "axes"]].drop_duplicates().itertuples(index=False):
        axes[group] = list(dict.fromkeys([*axes.get(group, []), *json.loads(listed)]))
    frame = points[["group", "source", *SIZES]].join(given.drop(columns=SIZES, errors="ignore"))
    parameters = [*frame.columns, "seed"]
    # A source and a seed fix the gains, but each city and each plan has a stream of its own.
    streams = [key for key in ("source", "city", "plan") if key in frame]
    frame["draw"] = frame.groupby(streams, dropna=False).ngroup()
    return frame, parameters, axes


def _cross_examined(rows: pd.DataFrame) -> pd.DataFrame:
    rows["system_power_mw"] = rows["transmit_power_mw"] + rows["circuit_power_mw"]
    best = rows["best_known_mw"] = rows.groupby("content")["system_power_mw"].transform("min")
    claims = rows["claimed_status"].notna() | (rows["status"] == Status.INFEASIBLE.value)
    suspects = rows.loc[best.notna() & (claims | (rows["lower_bound_mw"] > best)), _FIELDS]
    for at, *values in suspects.astype(object).where(suspects.notna(), None).itertuples():
        fields: list[Any] = [*values, None, None]
        result = challenged(restored(Record(*fields), "", {}), best[at])
        if result.refuted:
            verdict = [result.status.value, np.nan, True, result.message]
            rows.loc[at, ["status", "lower_bound_mw", "refuted", "message"]] = verdict
    return rows


def _without_repeats(rows: pd.DataFrame) -> pd.DataFrame:
    """One row for each pair: the worst outcome among its repeats, with the median times."""
    pair = ["member", "entry"]
    rows[_TIMES] = rows.groupby(pair)[_TIMES].transform("median")
    rows = rows.assign(standing=rows["status"].map(_WORSE_FIRST) - 10 * rows["refuted"])
    rows = rows.sort_values([*pair, "standing", "system_power_mw"], ascending=[True] * 3 + [False])
    return rows.drop_duplicates(pair).drop(columns="standing").reset_index(drop=True)


def _with_gaps(rows: pd.DataFrame) -> pd.DataFrame:
    """The gap to the best known schedule, and to the best bound where that is unproved."""
    content, power, best = rows["content"], rows["system_power_mw"], rows["best_known_mw"]
    proved = (rows["status"] == Status.OPTIMAL.value).groupby(content).transform("any")
    bound = rows["lower_bound_mw"].groupby(content).transform("max").fillna(0.0).clip(upper=best)
    gap_upper = power / bound.mask(proved.astype(bool), best) - 1
    return rows.assign(gap=power / best - 1, gap_upper=gap_upper, proved=proved.astype(bool))
