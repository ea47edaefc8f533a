"""One instance of a store, whole, with its results."""

import itertools
import json
import os
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

from benchmarks.store import Store, named_rows, reading
from benchmarks.store.packing import Record, record_in, restored, unpacked_instance
from instances import InputError, Instance, Result
from instances.diagnostics import shown, unknown
from instances.judging import cross_examined
from instances.problem import checked_count

_RESULTS = f"""
SELECT label, options, {", ".join(Record._fields)}
FROM pairs
JOIN lineup ON lineup.id = entry
JOIN setups ON setups.id = pairs.setup
JOIN results ON (results.instance, results.setup) = (pairs.instance, pairs.setup)
WHERE member = ? AND repeat = ? ORDER BY entry
"""
_OUTCOME = """
instance, setup, status, transmit_power_mw, circuit_power_mw, lower_bound_mw,
CASE WHEN status = 'optimal' THEN schedule END AS schedule
"""
_OUTCOMES = f"""
WITH asked AS (SELECT instance FROM members WHERE :member IS NULL OR id = :member)
SELECT {_OUTCOME}, FALSE AS refuted, NULL AS claimed_status, NULL AS claimed_objective_mw,
    NULL AS claimed_bound_mw
FROM optima WHERE instance IN asked
UNION ALL
SELECT {_OUTCOME}, refuted, claimed_status, claimed_objective_mw, claimed_bound_mw
FROM (SELECT DISTINCT instance, setup FROM pairs WHERE instance IN asked)
JOIN results USING (instance, setup)
WHERE repeat < (SELECT repeats FROM suite)
ORDER BY instance, setup
"""


class StoredRun(NamedTuple):
    """An instance, and one run of each method on it."""

    instance: Instance
    results: list[Result]
    outcomes: list[Result]
    """How every run and reference solve on it ended."""
    repeats: int
    """How many runs the suite asks for."""


def stored(
    folder: str | os.PathLike[str], name: str, repeat: int = 0
) -> tuple[Instance, list[Result]]:
    """Get one instance of a run, with its results.

    Args:
        folder: The `out` folder of a run.
        name: The instance's name in `results.csv`.
        repeat: The run's number in `runs.csv`, from 0.

    Returns:
        The link, and each method's result on it.
    """
    run = stored_run(folder, name, repeat)
    return run.instance, run.results


def stored_run(folder: str | os.PathLike[str], name: str, repeat: int) -> StoredRun:
    """One run of each method on an instance, held against the best schedule of any run."""
    with reading(folder) as store:
        member, content = member_named(store, name)
        (repeats,) = store.execute("SELECT repeats FROM suite").fetchone()
        repeat = checked_count("repeat", repeat, repeats - 1, least=0)
        query = "SELECT content FROM instances WHERE id = ?"
        (packed,) = store.execute(query, [content]).fetchone()
        results = [
            restored(record_in(row), row["label"], json.loads(row["options"]))
            for row in named_rows(store, _RESULTS, [member, repeat])
        ]
        outcomes = dict(outcomes_of(store, member)).get(content, [])
    results = cross_examined([*results, *outcomes])[: len(results)]
    return StoredRun(
        instance=unpacked_instance(packed, name),
        results=results,
        outcomes=outcomes,
        repeats=repeats,
    )


def member_named(store: Store, name: str) -> tuple[int, int]:
    """The ids of a suite's member and of its instance."""
    if not isinstance(name, str):
        raise InputError(f"expected an instance's name as in results.csv, not {shown(name)}")
    storable_name = name.encode(errors="replace").decode()
    query = "SELECT id, instance FROM members WHERE name = ?"
    found = store.execute(query, [storable_name]).fetchone()
    if found is None:
        names = [each for (each,) in store.execute("SELECT name FROM members LIMIT 5000")]
        raise InputError(unknown("instance", name, names, most=3))
    member, content = found
    return member, content


def outcomes_of(store: Store, member: int | None = None) -> Iterator[tuple[int, list[Result]]]:
    """By the id of each instance, or of one member's, its solves once they judge one another."""
    rows = named_rows(store, _OUTCOMES, {"member": member})
    for content, own in itertools.groupby(rows, itemgetter("instance")):
        yield content, cross_examined([restored(record_in(row), "", {}) for row in own])
