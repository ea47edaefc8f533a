"""One instance of a store, whole, with its results."""

import json
import os

from benchmarks.store import Store, reading
from benchmarks.store.packing import Record, restored, unpacked_instance
from instances import InputError, Instance, Result
from instances.diagnostics.errors import unknown
from instances.judging.refutation import cross_examined

_MEMBER = """
SELECT members.id, content FROM members JOIN instances ON instances.id = instance WHERE name = ?
"""
_RESULTS = f"""
SELECT label, options, {", ".join(Record._fields)}
FROM pairs
JOIN lineup ON lineup.id = entry
JOIN setups ON setups.id = pairs.setup
JOIN results ON (results.instance, results.setup, repeat) = (pairs.instance, pairs.setup, 0)
WHERE member = ? ORDER BY entry
"""


def stored(folder: str | os.PathLike[str], name: str) -> tuple[Instance, list[Result]]:
    """An instance by its name in `results.csv`, and each method's first result on it."""
    with reading(folder) as store:
        return _look_up(store, name)


def _look_up(store: Store, name: str) -> tuple[Instance, list[Result]]:
    storable_name = name.encode(errors="replace").decode()
    found = store.execute(_MEMBER, [storable_name]).fetchone()
    if found is None:
        names = [each for (each,) in store.execute("SELECT name FROM members LIMIT 5000")]
        raise InputError(unknown("instance", name, names, most=3))
    member, content = found
    results = [
        restored(Record(*record), label, json.loads(options))
        for label, options, *record in store.execute(_RESULTS, [member])
    ]
    return unpacked_instance(content, name), cross_examined(results)
