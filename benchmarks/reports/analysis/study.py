"""A store's latest suite as a DataFrame: a row per instance and method, judged against the rest."""

import json
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import pandas as pd

from benchmarks.reports.analysis.anytime import Drops
from benchmarks.reports.analysis.clusters import draws_of
from benchmarks.reports.analysis.comparisons import note_on_coverage
from benchmarks.reports.analysis.cross_checks import RESULT_FIELDS
from benchmarks.reports.analysis.repeats import summarise_runs
from benchmarks.reports.analysis.runs import read_runs
from benchmarks.running.provenance import releases_in
from benchmarks.store import Store, reading
from benchmarks.store.lookup import stored
from benchmarks.store.packing import unpacked_instance
from benchmarks.store.views import redactor_of
from benchmarks.wording import listed, slug
from instances import Instance, Result, library

Folder = str | os.PathLike[str]

_MEMBERS_QUERY = "SELECT id, name AS instance, point, seed FROM members"
_CONTENT_QUERY = """
SELECT content FROM members JOIN instances ON instances.id = instance WHERE members.id = ?
"""
_PLANNED_QUERY = "SELECT count(*) FROM pairs JOIN lineup ON lineup.id = entry WHERE skipped IS NULL"

_LEADING_COLUMNS = [
    "instance",
    "method",
    "status",
    "system_power_mw",
    "total_seconds",
    "solve_seconds",
    "gap",
    "gap_upper",
]
_SEARCH_COLUMNS = ["nodes", "root_bound_mw", "root_gap", "big_a_mw"]
_RESULT_COLUMNS = [
    *_LEADING_COLUMNS,
    *(field for field in RESULT_FIELDS if field not in _SEARCH_COLUMNS),
    "best_known_mw",
    "proved",
]
_SETUP_COLUMNS = ["options", "time_limit", "memory_limit_mb"]
_ENVIRONMENT_COLUMNS = ["machine", "hardware", "jobs", "versions"]
_SUMMARY_COLUMNS = [
    "runs",
    "failed_runs",
    "best_power_mw",
    "power_std_mw",
    "best_gap",
    "worst_gap",
    "gap_std",
    "optimal_share",
    "primal_integral",
]
_MOST_NAMED_MACHINES = 3
_SIZE_COLUMNS = ["channels", "front_ends", "demand_mbps"]


@dataclass(frozen=True)
class Study:
    """What a report is about."""

    name: str
    description: str
    suite_text: str
    repeats: int
    rows: pd.DataFrame
    """A row for each instance and method."""
    runs: pd.DataFrame
    """A row for each run, of which `rows` are the summaries."""
    references: pd.DataFrame
    drops: Drops
    parameters: list[str]
    """The columns that tables can be grouped by."""
    axes: dict[str, list[str]]
    """For each group, the parameters that the suite varies in it."""
    lineup: pd.DataFrame
    environments: pd.DataFrame
    unfinished: int
    """Runs with no result yet, not counting those of skipped methods."""
    notes: list[str]
    """On the input."""
    look_up: Callable[[str], tuple[Instance, list[Result]]]
    """Gives an instance by its name, with each method's first result on it."""
    redacted: Callable[[str], str]
    """Gives a label as the study has it, for one as the user typed it."""
    is_batch: bool = False
    """Whether each method took all the instances at once. A message is then a mere reason."""
    is_selection: bool = False
    """Whether the author has chosen the methods and their order."""

    @cached_property
    def is_covered(self) -> bool:
        """Whether each method met all of its groups' instances, and so all of any part of them."""
        return not note_on_coverage(self.rows)

    def note_on_machines(self, methods: Iterable[str]) -> str:
        """Where some methods ran, if that is on more than one machine."""
        if self.environments["machine"].nunique() < 2:
            return ""
        runs = self.runs.loc[self.runs["method"].isin(methods), ["method", "machine"]]
        by_machine = runs.groupby("machine")["method"].unique()
        if len(by_machine) < 2:
            return ""
        note = f"Times are from {len(by_machine):,} different machines, and may not compare"
        if len(by_machine) > _MOST_NAMED_MACHINES:
            return f"{note}."
        shares = [f"{listed(list(own))} on machine {number}" for number, own in by_machine.items()]
        return f"{note}: {'; '.join(shares)}."

    def note_on_unfinished(self) -> str:
        """How many results are missing, if any are."""
        if not self.unfinished:
            return ""
        planned = len(self.runs) + self.unfinished
        return f"The run is not finished: {self.unfinished:,} of {planned:,} results are missing."

    def groups(self) -> Iterator[tuple[str, str, pd.DataFrame]]:
        """Each group's name, what it adds to the name of a file, and its rows."""
        if len(self.axes) == 1:  # no need to copy them, or to tell their files apart
            yield from ((group, "", self.rows) for group in self.rows["group"].unique())
            return
        slugs = [slug(group) for group in self.axes]
        for position, (group, rows) in enumerate(self.rows.groupby("group", sort=False), 1):
            name = slug(str(group))
            if not name or slugs.count(name) > 1:
                name = slug(name, "group", str(position))
            yield str(group), f"-{name}", rows

    def public_rows(self) -> pd.DataFrame:
        """The rows as `results.csv` has them."""
        return self.rows[self._public_columns(_RESULT_COLUMNS, _SUMMARY_COLUMNS)]

    def public_runs(self) -> pd.DataFrame:
        """The runs as `runs.csv` has them."""
        leading = ["instance", "method", "repeat", "run_seed", *_RESULT_COLUMNS]
        return self.runs[self._public_columns(leading, ["primal_integral"])]

    def _public_columns(self, first: list[str], last: list[str]) -> list[str]:
        context = ["seed", *self.parameters, *_SETUP_COLUMNS, *_ENVIRONMENT_COLUMNS]
        return list(dict.fromkeys([*first, *context, *last, *_SEARCH_COLUMNS]))


def load_study(folder: Folder) -> Study:
    """Read a folder's store, and let each instance's results judge one another."""
    with reading(folder) as store:
        return _read_study(store, folder)


def _read_study(store: Store, folder: Folder) -> Study:
    points = pd.read_sql("SELECT * FROM points", store, index_col="id")
    parameters = _parameters(points)
    members = pd.read_sql(_MEMBERS_QUERY, store, index_col="id")
    environments = numbered(pd.read_sql("SELECT * FROM environments", store, index_col="id"))
    members = members.astype({"seed": "Int64"})
    members = members.join(parameters, on="point")
    members["draw"] = draws_of(store, members)
    members["library"] = _versions_of_library(store, members)

    judged = read_runs(store)
    lineup = judged.lineup
    runs = judged.runs.join(members, on="member")
    runs = runs.join(lineup[["method", "algorithm", "options", "memory_limit_mb"]], on="entry")
    runs = runs.join(environments[[*_ENVIRONMENT_COLUMNS, "release"]], on="environment")

    name, description, suite_text, repeats = store.execute("SELECT * FROM suite").fetchone()
    return Study(
        name=name,
        description=description,
        suite_text=suite_text,
        repeats=repeats,
        rows=summarise_runs(runs),
        runs=runs,
        references=judged.references,
        drops=judged.drops,
        parameters=[*parameters.columns, "seed"],
        axes=_axes_by_group(points),
        lineup=lineup,
        environments=environments[environments.index.isin(runs["environment"])],
        unfinished=_count_unfinished(store, runs, lineup, repeats),
        notes=list(dict.fromkeys(text for (text,) in store.execute("SELECT text FROM notes"))),
        look_up=partial(stored, folder),
        redacted=redactor_of(store).text,
    )


def numbered(environments: pd.DataFrame) -> pd.DataFrame:
    """Environments with a number for each machine in place of its name.

    `release` is the version of a run's general solver, or else that of spanbench.
    """
    releases = [releases_in(versions) for versions in environments["versions"]]
    return environments.drop(columns="host").assign(
        machine=environments.groupby(["host", "machine"], sort=False).ngroup() + 1,
        hardware=environments["machine"],
        release=[solver or ours for ours, solver in releases],
    )


def _versions_of_library(store: Store, members: pd.DataFrame) -> "pd.Series[int]":
    """The version that has an instance with a member's name and all its numbers; else 0."""
    names = members.loc[members["source"].isin(library.all_entries()), "source"]
    versions = pd.Series(0, members.index)
    for member, name in zip(names.index, names, strict=True):
        (content,) = store.execute(_CONTENT_QUERY, [member]).fetchone()
        if library.entry_of(unpacked_instance(content, name)):
            versions[member] = library.version_of(name)
    return versions


def _parameters(points: pd.DataFrame) -> pd.DataFrame:
    """For each point of the suite's grids, a column for each parameter."""
    given = pd.DataFrame([json.loads(text) for text in points["parameters"]], index=points.index)
    others = given.drop(columns=_SIZE_COLUMNS, errors="ignore")
    return points[["group", "source", *_SIZE_COLUMNS]].join(others)


def _axes_by_group(points: pd.DataFrame) -> dict[str, list[str]]:
    return {
        str(group): list(dict.fromkeys(axis for text in own.unique() for axis in json.loads(text)))
        for group, own in points.groupby("group", sort=False)["axes"]
    }


def _count_unfinished(store: Store, runs: pd.DataFrame, lineup: pd.DataFrame, repeats: int) -> int:
    planned: int = store.execute(_PLANNED_QUERY).fetchone()[0]
    is_planned = runs["entry"].map(lineup["skipped"].isna())
    return repeats * planned - int(is_planned.sum())
