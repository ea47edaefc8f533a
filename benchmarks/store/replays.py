"""The store's part in replay: runs to repeat, what was found, and rows that are set aside."""

from collections import defaultdict
from typing import NamedTuple

from benchmarks.methods.seeding import run_seed
from benchmarks.store import Store, named_rows
from benchmarks.store.ledger import Task
from benchmarks.store.packing import Record, record_in

_RUNS = """
FROM results
WHERE setup = :setup AND status != 'infeasible' AND NOT (:without_errors AND status = 'error')
"""
_CANDIDATES = f"""
SELECT results.rowid AS row_id, instance, repeat, status, timed_out, message,
    instance IN (SELECT instance FROM members) AS is_current
{_RUNS}
ORDER BY transmit_power_mw + circuit_power_mw, instance, repeat
"""
_TASK = """
SELECT instance, setup, repeat, content, key,
    (SELECT name FROM members WHERE members.instance = results.instance ORDER BY id)
FROM results JOIN instances ON instances.id = instance
WHERE results.rowid = ?
"""
_RECORD = f"""
SELECT {", ".join(Record._fields)} FROM results WHERE (instance, setup, repeat) = (?, ?, ?)
"""
_COPY_SETUP = """
INSERT INTO setups
SELECT NULL, key || '-' || (SELECT max(id) + 1 FROM setups), method, options, time_limit,
    memory_limit_mb
FROM setups WHERE id = ?
"""


class _Run(NamedTuple):
    row_id: int
    instance: int
    repeat: int
    is_current: bool
    """Whether the latest suite has its instance."""
    status: str
    timed_out: bool
    message: str

    @property
    def ending(self) -> tuple[str, str]:
        """How it ended, such as with a schedule, in a crash or in a `KeyError`."""
        return self.status, self.message.partition(":")[0]


def sample_tasks(
    store: Store, setup: int, count: int, *, without_errors: bool, with_time_out: bool
) -> list[Task]:
    """So many of a setup's runs for each way in which they ended, and perhaps one that timed out.

    They come from the last to the first. A method that keeps anything between calls thus meets them
    in another state, and meets a lone schedule more than once. The one that timed out leads, since
    being the first in its process may be what made it slow.
    """
    rows = named_rows(store, _CANDIDATES, {"setup": setup, "without_errors": without_errors})
    runs = [_Run(**row) for row in rows]
    if any(run.is_current for run in runs):
        runs = [run for run in runs if run.is_current]
    by_ending = defaultdict(list)
    for run in runs:
        if not run.timed_out:
            by_ending[run.ending].append(run)
    sample = []
    for (status, _), own in by_ending.items():
        sample += _spread(own, count if status == "feasible" else min(count, len(own)))
    sample.sort(key=lambda run: (run.instance, run.repeat), reverse=True)
    time_outs = [run for run in runs if run.timed_out and with_time_out]
    return [_task_of_row(store, run.row_id) for run in time_outs[:1] + sample]


def _spread(runs: list[_Run], count: int) -> list[_Run]:
    """So many runs at even steps. Schedules then reach from the cheapest to the dearest."""
    return [runs[(len(runs) - 1) * step // max(count - 1, 1)] for step in range(count)]


def _task_of_row(store: Store, row_id: int) -> Task:
    instance, setup, repeat, content, key, name = store.execute(_TASK, [row_id]).fetchone()
    if name is None:
        name = "an instance of an earlier suite"
    return Task(
        instance=instance,
        setup=setup,
        repeat=repeat,
        name=name,
        content=content,
        seed=run_seed(key, repeat),
    )


def has_runs(store: Store, setup: int, *, without_errors: bool) -> bool:
    """Whether a setup's method has been called for any stored row."""
    arguments = {"setup": setup, "without_errors": without_errors}
    return store.execute(f"SELECT 1 {_RUNS}", arguments).fetchone() is not None


def stored_record(store: Store, task: Task) -> Record | None:
    """How a task ended, if it is stored."""
    rows = list(named_rows(store, _RECORD, [task.instance, task.setup, task.repeat]))
    return record_in(rows[0]) if rows else None


def verdicts(store: Store) -> dict[int, bool]:
    """Whether each setup that has been compared is repeatable."""
    return {setup: bool(verdict) for setup, verdict in store.execute("SELECT * FROM replays")}


def save_verdict(store: Store, setup: int, is_repeatable: bool) -> None:
    """Note whether a setup is repeatable."""
    with store:
        store.execute("INSERT OR REPLACE INTO replays VALUES (?, ?)", (setup, is_repeatable))


def set_aside(store: Store, setup: int) -> None:
    """Move a setup's rows to a copy of it that no suite names, so that they are solved again."""
    with store:
        copy = store.execute(_COPY_SETUP, [setup]).lastrowid
        for table in ("results", "replays"):
            store.execute(f"UPDATE {table} SET setup = ? WHERE setup = ?", (copy, setup))
