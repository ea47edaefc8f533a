"""A store's latest suite as a DataFrame: a row per instance and method, judged against the rest."""

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

import minlp
from benchmarks.reports.analysis.cross_checks import RESULT_FIELDS, cross_checked
from benchmarks.store import Store, reading

Folder = str | os.PathLike[str]

_RESULTS_QUERY = f"""
SELECT member, entry, pairs.instance AS content, environment, {", ".join(RESULT_FIELDS)}
FROM pairs JOIN results USING (instance, setup)
WHERE repeat < (SELECT repeats FROM suite)
"""
_LINEUP_QUERY = """
SELECT lineup.id, label AS method, method AS runs, options, time_limit, memory_limit_mb, skipped
FROM lineup JOIN setups ON setups.id = setup
"""
_MEMBERS_QUERY = "SELECT id, name AS instance, point, seed FROM members"
_PLANNED_QUERY = "SELECT count(*) FROM pairs JOIN lineup ON lineup.id = entry WHERE skipped IS NULL"

_LEADING_COLUMNS = [
    "instance",
    "method",
    "status",
    "system_power_mw",
    "solve_seconds",
    "gap",
    "gap_upper",
]
_PRIVATE_COLUMNS = ["member", "entry", "content", "point", "environment", "draw", "proves", "runs"]
_SIZE_COLUMNS = ["channels", "front_ends", "demand_mbps"]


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
        rest = [key for key in self.rows if key not in (*_LEADING_COLUMNS, *_PRIVATE_COLUMNS)]
        return self.rows[[*_LEADING_COLUMNS, *rest]]


def load_study(folder: Folder) -> Study:
    """Read a folder's store, and let each instance's results judge one another."""
    with reading(folder) as store:
        return _read_study(store)


def _read_study(store: Store) -> Study:
    points = pd.read_sql("SELECT * FROM points", store, index_col="id")
    parameters = _parameters(points)
    members = pd.read_sql(_MEMBERS_QUERY, store, index_col="id")
    environments = pd.read_sql("SELECT * FROM environments", store, index_col="id")
    lineup = pd.read_sql(_LINEUP_QUERY, store, index_col="id")
    lineup["proves"] = lineup["runs"].isin(minlp.METHODS)

    rows = cross_checked(_read_results(store))
    rows = rows.join(members.astype({"seed": "Int64"}), on="member")
    rows = rows.join(parameters.assign(draw=_random_streams(parameters)), on="point")
    rows = rows.join(lineup.drop(columns="skipped").astype({"time_limit": float}), on="entry")
    rows = rows.join(environments[["host", "jobs", "versions"]], on="environment")
    rows["draw"] = rows.groupby(["draw", "seed"], dropna=False).ngroup()

    name, description, suite_text, repeats = store.execute("SELECT * FROM suite").fetchone()
    return Study(
        name=name,
        description=description,
        suite_text=suite_text,
        repeats=repeats,
        rows=rows,
        parameters=[*parameters.columns, "seed"],
        axes=_axes_by_group(points),
        lineup=lineup,
        environments=environments[environments.index.isin(rows["environment"])],
        unfinished=_count_unfinished(store, rows, lineup),
    )


def _read_results(store: Store) -> pd.DataFrame:
    types: dict[str, type] = {"timed_out": bool, "refuted": bool, "status": str}
    for field in RESULT_FIELDS:
        if field.endswith(("_mw", "_seconds")):
            types[field] = float
    return pd.read_sql(_RESULTS_QUERY, store).astype(types)


def _parameters(points: pd.DataFrame) -> pd.DataFrame:
    """For each point of the suite's grids, a column for each parameter."""
    given = pd.DataFrame([json.loads(text) for text in points["parameters"]], index=points.index)
    others = given.drop(columns=_SIZE_COLUMNS, errors="ignore")
    return points[["group", "source", *_SIZE_COLUMNS]].join(others)


def _random_streams(parameters: pd.DataFrame) -> "pd.Series[int]":
    """A number that is equal for points whose gains are equal at the same seed."""
    # A source and a seed fix the gains, but each city and each plan has a stream of its own.
    keys = [key for key in ("source", "city", "plan") if key in parameters]
    return parameters.groupby(keys, dropna=False).ngroup()


def _axes_by_group(points: pd.DataFrame) -> dict[str, list[str]]:
    axes: dict[str, list[str]] = {}
    for group, listed in points[["group", "axes"]].drop_duplicates().itertuples(index=False):
        known = axes.setdefault(group, [])
        for axis in json.loads(listed):
            if axis not in known:
                known.append(axis)
    return axes


def _count_unfinished(store: Store, rows: pd.DataFrame, lineup: pd.DataFrame) -> int:
    planned: int = store.execute(_PLANNED_QUERY).fetchone()[0]
    is_planned = rows["entry"].map(lineup["skipped"].isna())
    return planned - int(is_planned.sum())
