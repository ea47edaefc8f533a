"""Joins the latest suites of several run folders into a new one."""

import itertools
import json
import math
import os
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from benchmarks.store import (
    FILE_NAME,
    Store,
    creating,
    explaining_errors,
    id_of,
    insert,
    named_rows,
    reading,
)
from benchmarks.store.packing import record_in, restored
from benchmarks.wording import listed
from instances import InputError, Result
from instances.diagnostics import Note, one_line, shown, tell
from instances.judging import TOLERANCE

_Row = dict[str, Any]
_SAME_POWER = 1e-9  # relative
_MEMBERS = """
SELECT points.*, name, seed, instance FROM members JOIN points ON points.id = point
ORDER BY members.id
"""
_INSTANCES = "SELECT * FROM instances WHERE id IN (SELECT instance FROM members)"
_RESULTS = """
SELECT * FROM results
WHERE (instance, setup) IN (SELECT instance, setup FROM pairs)
AND repeat < (SELECT repeats FROM suite)
"""
_OPTIMA = "SELECT * FROM optima WHERE instance IN (SELECT instance FROM members)"
_SAME_RUN = "SELECT * FROM results WHERE (instance, setup, repeat) = (:instance, :setup, :repeat)"
_OF_A_POINT = ("group", "source", "parameters", "channels", "front_ends", "demand_mbps")


def merge(folders: Iterable[str | os.PathLike[str]], out: str | os.PathLike[str]) -> None:
    """Join the results of several runs, as from two machines. `report` is a step of its own.

    Args:
        folders: The `out` folders of the runs. They are not changed.
        out: A new folder. It gets every instance and method of each folder's latest suite.

    Raises:
        InputError: If a label stands for two methods, or if two runs of a method on an instance
            ended differently. A merge that fails or is interrupted writes nothing.
    """
    if isinstance(folders, str | os.PathLike) or not isinstance(folders, Iterable):
        raise InputError(f"folders must be a list of run folders, not {shown(folders)}")
    if not isinstance(out, str | os.PathLike):
        raise InputError(f"out must be the path of a folder, not {shown(out)}")
    folders = list(folders)
    if len(folders) < 2:
        raise InputError("name at least two run folders to merge")
    with creating(Path(out)) as store:
        union = _Union(store, Path(out, FILE_NAME))
        for folder in folders:
            with reading(folder, is_redacted=False) as source:
                union.add(source, folder)
        union.write_suite(folders)


class _Union:
    """Copies each folder's rows as they come, and writes the joint suite at the end."""

    def __init__(self, store: Store, path: Path) -> None:
        self._store = store
        self._path = path
        self._suites: list[_Row] = []
        self._lineup: dict[str, _Row] = {}
        self._members: dict[tuple[int, int], _Row] = {}
        """By the instance, and by how often a suite has had that before.

        Each is as the first folder that has it names it, with the `labels` that it meets in any.
        """
        self._names: set[str] = set()
        self._axes: dict[str, dict[str, None]] = defaultdict(dict)
        self._notes: dict[tuple[str, ...], None] = {}

    def add(self, source: Store, folder: object) -> None:
        instances = self._copy_keyed("instances", named_rows(source, _INSTANCES))
        setups = self._copy_keyed("setups", named_rows(source, "SELECT * FROM setups"))
        self._suites += named_rows(source, "SELECT * FROM suite")
        self._notes |= dict.fromkeys(source.execute("SELECT * FROM notes"))
        self._add_members(source, instances, self._add_lineup(source, setups, folder))
        environments = {
            row["id"]: self._insert("environments", row | {"id": None})
            for row in named_rows(source, "SELECT * FROM environments")
        }
        new_ids = {"instance": instances, "setup": setups, "environment": environments}
        for row in named_rows(source, _RESULTS):
            self._add_result(_renumbered(row, new_ids), folder)
        for row in named_rows(source, _OPTIMA):
            is_proof = row["status"] in ("optimal", "infeasible")
            self._insert("optima", _renumbered(row, new_ids), "REPLACE" if is_proof else "IGNORE")

    def _insert(self, table: str, row: _Row, on_conflict: str = "ABORT") -> int:
        with explaining_errors(self._path):  # or the source that is open would get the blame
            return insert(self._store, table, row, on_conflict)

    def _copy_keyed(self, table: str, rows: Iterable[_Row]) -> dict[int, int]:
        """Copy rows that are told apart by their `key`, and return each one's new id by its old."""
        ids = {}
        for row in rows:
            with explaining_errors(self._path):
                ids[row["id"]] = id_of(self._store, table, row | {"id": None})
        return ids

    def _add_lineup(
        self, source: Store, setups: dict[int, int], folder: object
    ) -> dict[int, set[str]]:
        """Return the labels of each of a folder's blocks."""
        labels = defaultdict(set)
        for row in named_rows(source, "SELECT * FROM lineup ORDER BY id"):
            entry = row | {"id": None, "setup": setups[row["setup"]]}
            known = self._lineup.setdefault(row["label"], entry)
            if known["setup"] != entry["setup"]:
                raise InputError(
                    f"{folder}: {row['label']} has other code, options or limits than in an "
                    "earlier folder; run one of them under another label"
                )
            if row["skipped"] is None:
                known["skipped"] = None
            labels[row["block"]].add(row["label"])
        return labels

    def _add_members(
        self, source: Store, instances: dict[int, int], labels: dict[int, set[str]]
    ) -> None:
        seen: Counter[int] = Counter()
        renamed = []
        for row in named_rows(source, _MEMBERS):
            instance = instances[row["instance"]]
            seen[instance] += 1
            key = instance, seen[instance]
            if key not in self._members:
                name = self._new_name(row["name"])
                if name != row["name"]:
                    renamed.append(name)
                self._members[key] = row | {"instance": instance, "name": name, "labels": set()}
                self._axes[row["group"]] |= dict.fromkeys(json.loads(row["axes"]))
            self._members[key]["labels"] |= labels[row["block"]]
        if renamed:
            note = (
                f"{len(renamed):,} instances differ from those of the same name in an earlier "
                f"folder, and are kept apart, as {renamed[0]}"
            )
            self._notes["", "", note] = None
            tell(Note(note))

    def _new_name(self, name: str) -> str:
        numbered = (f"{name}~{number}" for number in itertools.count(2))
        free = next(each for each in itertools.chain([name], numbered) if each not in self._names)
        self._names.add(free)
        return free

    def _add_result(self, row: _Row, folder: object) -> None:
        stored = next(named_rows(self._store, _SAME_RUN, row), None)
        if stored is None:
            self._insert("results", row)
            return
        earlier, later = (restored(record_in(each), "", {}) for each in (stored, row))
        if not _agree(earlier, later):
            label = next(key for key, each in self._lineup.items() if each["setup"] == row["setup"])
            name = self._members[row["instance"], 1]["name"]
            raise InputError(
                f"{folder}: {label} on {name} ended as {_outcome(later)}, but in an earlier folder "
                f"as {_outcome(earlier)}; leave that method out of one of the suites"
            )

    def write_suite(self, folders: list[str | os.PathLike[str]]) -> None:
        """The joint suite has a block for each set of methods that some instances meet."""
        names = listed([Path(folder).resolve().name for folder in folders])
        suite = {
            "name": "+".join(dict.fromkeys(each["name"] for each in self._suites)),
            "description": one_line(f"Merged from {names}."),
            "text": "\n\n".join(dict.fromkeys(each["text"] for each in self._suites)),
            "repeats": max(each["repeats"] for each in self._suites),
        }
        self._insert("suite", suite)
        self._store.executemany("INSERT INTO notes VALUES (?, ?, ?)", self._notes)
        self._add_axes_between_folders()
        blocks: dict[frozenset[str], int] = {}
        points: dict[tuple[Any, ...], int] = {}
        for member in self._members.values():
            block = blocks.setdefault(frozenset(member["labels"]), len(blocks))
            point = {key: member[key] for key in _OF_A_POINT}
            point |= {"block": block, "axes": json.dumps(list(self._axes[point["group"]]))}
            key = tuple(point.values())
            if key not in points:
                points[key] = self._insert("points", point)
            own = {column: member[column] for column in ("seed", "name", "instance")}
            self._insert("members", own | {"point": points[key]})
        for label, entry in self._lineup.items():
            for labels, block in blocks.items():
                if label in labels:
                    self._insert("lineup", entry | {"block": block})

    def _add_axes_between_folders(self) -> None:
        """A parameter that a group has throughout, with several values, is an axis of it."""
        points = defaultdict(set)
        for member in self._members.values():
            points[member["group"]].add(member["parameters"])
        for group, texts in points.items():
            parameters = [json.loads(text) for text in sorted(texts)]
            for key in parameters[0]:
                values = {json.dumps(each.get(key)) for each in parameters}
                if len(values) > 1 and "null" not in values:
                    self._axes[group][key] = None


def _renumbered(row: _Row, new_ids: dict[str, dict[int, int]]) -> _Row:
    return row | {column: ids[row[column]] for column, ids in new_ids.items() if column in row}


def _agree(one: Result, other: Result) -> bool:
    """Whether two runs ended alike. A general solver's optimum holds only to its tolerance."""
    if (one.status, one.refuted) != (other.status, other.refuted):
        return False
    if one.system_power_mw is None or other.system_power_mw is None:
        return one.system_power_mw == other.system_power_mw
    is_a_solvers_optimum = one.claim and one.claim.status == one.status == "optimal"
    tolerance = TOLERANCE if is_a_solvers_optimum else _SAME_POWER
    return math.isclose(one.system_power_mw, other.system_power_mw, rel_tol=tolerance)


def _outcome(result: Result) -> str:
    power_mw = result.system_power_mw
    return result.status.value + ("" if power_mw is None else f" at {power_mw:.10g} mW")
