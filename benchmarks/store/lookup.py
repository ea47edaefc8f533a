"""One instance of a store, whole, with its results."""

import json
import math
import os
from typing import NamedTuple

from benchmarks.store import Store, named_rows, reading
from benchmarks.store.packing import Record, record_in, restored, unpacked_instance
from instances import InputError, Instance, Result, Status
from instances.diagnostics import shown, unknown
from instances.judging import challenged, cross_examined
from instances.problem import checked_count

_MOST_TELLING_FIRST = [
    Status.OPTIMAL,
    Status.INFEASIBLE,
    Status.FEASIBLE,
    Status.NO_SOLUTION,
    Status.ERROR,
]
_RESULTS = f"""
SELECT label, options, {", ".join(Record._fields)}
FROM pairs
JOIN lineup ON lineup.id = entry
JOIN setups ON setups.id = pairs.setup
JOIN results ON (results.instance, results.setup) = (pairs.instance, pairs.setup)
WHERE member = ? AND repeat = ? ORDER BY entry
"""
_OUTCOMES = """
SELECT status, transmit_power_mw, circuit_power_mw, lower_bound_mw, message
FROM optima WHERE instance = :content
UNION ALL
SELECT DISTINCT status, transmit_power_mw, circuit_power_mw, lower_bound_mw, ''
FROM pairs JOIN results USING (instance, setup)
WHERE instance = :content AND repeat < (SELECT repeats FROM suite)
AND status IN ('optimal', 'feasible', 'infeasible')
"""


class StoredRun(NamedTuple):
    """An instance, and one run of each method on it."""

    instance: Instance
    results: list[Result]
    reference: Result | None
    """The most that any run or reference solve established, without its schedule."""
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
        (packed,) = store.execute(
            "SELECT content FROM instances WHERE id = ?", [content]
        ).fetchone()
        results = [
            restored(record_in(row), row["label"], json.loads(row["options"]))
            for row in named_rows(store, _RESULTS, [member, repeat])
        ]
        outcomes = _outcomes(store, content)
    powers = [each.system_power_mw for each in outcomes if each.system_power_mw is not None]
    if powers:
        best_mw = min(powers)
        results = [challenged(result, best_mw) for result in results]
    reference = min(outcomes, key=weakness, default=None)
    return StoredRun(
        instance=unpacked_instance(packed, name),
        results=results,
        reference=reference,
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


def _outcomes(store: Store, content: int) -> list[Result]:
    """How the reference solves and the runs on an instance ended, less any refuted claim."""
    rows = store.execute(_OUTCOMES, {"content": content})
    outcomes = [
        Result(
            method="reference",
            status=Status(status),
            transmit_power_mw=transmit_mw,
            circuit_power_mw=circuit_mw,
            lower_bound_mw=bound_mw,
            message=message,
        )
        for status, transmit_mw, circuit_mw, bound_mw, message in rows
    ]
    return cross_examined(outcomes)


def weakness(outcome: Result) -> tuple[int, float]:
    """A sort key that puts a proof first, then the schedules from the best, then the rest."""
    power_mw = math.inf if outcome.system_power_mw is None else outcome.system_power_mw
    return _MOST_TELLING_FIRST.index(outcome.status), power_mw
