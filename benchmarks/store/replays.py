"""The store's part in replay: runs to repeat, what was found, and rows that are set aside."""

from benchmarks.methods.seeding import run_seed
from benchmarks.store import Store
from benchmarks.store.ledger import Task
from benchmarks.store.packing import Record

_RUNS = """
FROM results
WHERE setup = :setup AND status != 'infeasible' AND NOT (:without_errors AND status = 'error')
"""
_COMPARABLE = f"""
SELECT results.rowid, instance IN (SELECT instance FROM members), status = 'feasible'
{_RUNS} AND NOT timed_out
ORDER BY instance, repeat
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


def sample_tasks(store: Store, setup: int, count: int, *, without_errors: bool) -> list[Task]:
    """So many of a setup's runs that did not time out, evenly spread from the last to the first.

    A method that keeps anything between calls thus meets them in another state, and meets a lone
    run more than once. Runs of the latest suite come before others, and those with a schedule
    before those without. Of those one is enough, as each may cost a process.
    """
    rows = store.execute(_COMPARABLE, {"setup": setup, "without_errors": without_errors}).fetchall()
    if not rows:
        return []
    best_rank = max(rank for _, *rank in rows)
    row_ids = [row_id for row_id, *rank in rows if rank == best_rank]
    _, have_schedules = best_rank
    steps = count if have_schedules else 1
    places = [(len(row_ids) - 1) * step // max(steps - 1, 1) for step in reversed(range(steps))]
    return [_task_of_row(store, row_ids[place]) for place in places]


def _task_of_row(store: Store, row_id: int) -> Task:
    instance, setup, repeat, content, key, name = store.execute(_TASK, [row_id]).fetchone()
    if name is None:
        name = "an instance of an earlier suite"
    return Task(instance, setup, repeat, name, content, run_seed(key, repeat))


def has_runs(store: Store, setup: int, *, without_errors: bool) -> bool:
    """Whether a setup's method has been called for any stored row."""
    arguments = {"setup": setup, "without_errors": without_errors}
    return store.execute(f"SELECT 1 {_RUNS}", arguments).fetchone() is not None


def stored_record(store: Store, task: Task) -> Record | None:
    """How a task ended, if it is stored."""
    fields = store.execute(_RECORD, [task.instance, task.setup, task.repeat]).fetchone()
    return None if fields is None else Record(*fields)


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
