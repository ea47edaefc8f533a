"""A run's account with the store: which solves are missing, and the rows as they come in."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from datetime import UTC, datetime
from typing import NamedTuple

from benchmarks.methods import Setup
from benchmarks.methods.seeding import run_seed
from benchmarks.store import Store, insert
from benchmarks.store.packing import Record

_MISSING = """
CREATE TEMP TABLE missing AS
WITH RECURSIVE repeats(repeat) AS (
    SELECT 0 UNION ALL SELECT repeat + 1 FROM repeats WHERE repeat + 1 < (SELECT repeats FROM suite)
)
SELECT instance, setup, repeat, min(member) AS member, lane_of(setup) AS lane
FROM pairs, repeats
WHERE entry IN (SELECT id FROM lineup WHERE skipped IS NULL) AND NOT EXISTS (
    SELECT 1 FROM results
    WHERE (instance, setup, repeat) = (pairs.instance, pairs.setup, repeats.repeat)
    AND NOT (:retry AND status = 'error')
)
GROUP BY instance, setup, repeat
ORDER BY min(member), repeat, min(entry)
"""
_MISSING_OPTIMA = """
INSERT INTO missing
SELECT instance, :exact, :repeat, min(id), lane_of(:exact)
FROM members
WHERE instance NOT IN (SELECT instance FROM pairs WHERE setup = :exact)
AND NOT EXISTS (
    SELECT 1 FROM optima
    WHERE optima.instance = members.instance
    AND (setup = :exact OR status IN ('optimal', 'infeasible'))
    AND NOT (:retry AND status = 'error')
)
GROUP BY instance
"""
_TASK = """
SELECT missing.rowid, missing.instance, setup, repeat, name, content, key
FROM missing
JOIN members ON members.id = member
JOIN instances ON instances.id = missing.instance
WHERE lane = ? AND missing.rowid > ? ORDER BY missing.rowid
"""
_COLUMNS = ("instance", "setup", "repeat", "environment", *Record._fields)
_SAVE = f"""
INSERT OR REPLACE INTO results ({", ".join(_COLUMNS)}) VALUES (:{", :".join(_COLUMNS)})
"""
SAVE_OPTIMUM = """
INSERT OR REPLACE INTO optima VALUES (
    :instance, :setup, :status, :transmit_power_mw, :circuit_power_mw, :lower_bound_mw, :message,
    :schedule
)
"""
_PLANNED = """
SELECT count(*) * (SELECT repeats FROM suite) FROM (
    SELECT DISTINCT instance, setup FROM pairs
    WHERE entry IN (SELECT id FROM lineup WHERE skipped IS NULL)
)
"""
_BUILT_IN_LANE = 0
"""Any other lane is the id of a user's setup."""
_REFERENCE = -1  # in place of a repeat
_PAGE_TASKS = 2_000
_PAGE_BYTES = 2**20  # which also keeps a batch small


class Task(NamedTuple):
    """One solve: ids in the store, and the instance's name and packed content."""

    instance: int
    setup: int
    repeat: int
    name: str
    content: bytes
    seed: int | None
    """For a user's method."""

    @property
    def is_reference(self) -> bool:
        """Whether it finds an optimum to measure gaps by, and gives no row of its own."""
        return self.repeat == _REFERENCE


class Environment(NamedTuple):
    """Where a solve ran."""

    host: str
    machine: str
    versions: str


class Row(NamedTuple):
    """A finished solve."""

    task: Task
    environment: Environment
    record: Record


class Ledger:
    """Hands out the missing solves of the planned suite, and stores finished ones."""

    def __init__(
        self, store: Store, setups: dict[int, Setup], exact: int, *, retry_errors: bool
    ) -> None:
        self._store = store
        self.setups = setups
        self.solved = 0
        """How many rows it has stored, without the references."""
        self._started = datetime.now(UTC).strftime("%Y-%m-%d %H:%M")
        self._environments: dict[tuple[Environment, int], int] = {}
        self.lanes = {key: key if setup.code else _BUILT_IN_LANE for key, setup in setups.items()}
        store.create_function("lane_of", 1, self.lanes.get, deterministic=True)
        store.execute(_MISSING, {"retry": retry_errors})
        reference = {"exact": exact, "repeat": _REFERENCE, "retry": retry_errors}
        with store:
            self.references_missing = store.execute(_MISSING_OPTIMA, reference).rowcount
        store.execute("CREATE INDEX missing_by_lane ON missing (lane)")
        self.missing: dict[int, int] = dict(
            store.execute("SELECT setup, count(*) FROM missing GROUP BY setup")
        )
        """How many solves each setup lacked at the start, references included."""
        (planned,) = store.execute(_PLANNED).fetchone()
        self.reused: int = planned - sum(self.missing.values()) + self.references_missing

    def pages(self, lane: int) -> Iterator[list[Task]]:
        """A lane's missing solves in the suite's order, read a page at a time."""
        last = 0
        while page := self._page(lane, last):
            last = max(page)
            yield list(page.values())

    def _page(self, lane: int, after: int) -> dict[int, Task]:
        page = {}
        size = 0
        with closing(self._store.execute(_TASK, [lane, after])) as rows:
            for place, instance, setup, repeat, name, content, key in rows:
                seed = None if lane == _BUILT_IN_LANE else run_seed(key, repeat)
                page[place] = Task(
                    instance=instance,
                    setup=setup,
                    repeat=repeat,
                    name=name,
                    content=content,
                    seed=seed,
                )
                size += len(content)
                if len(page) == _PAGE_TASKS or size > _PAGE_BYTES:
                    break
        return page

    def save(self, rows: Iterable[Row], jobs: int) -> None:
        """Commit rows. One that is already there, as a retried error is, is replaced."""
        results = []
        optima = []
        for row in rows:
            columns = row.task._asdict() | row.record._asdict()
            if row.task.is_reference:
                optima.append(columns)
            else:
                results.append(columns | {"environment": self._id_of(row.environment, jobs)})
        with self._store:
            self._store.executemany(_SAVE, results)
            self._store.executemany(SAVE_OPTIMUM, optima)
        self.solved += len(results)

    def skip(self, setup: int, reason: str) -> None:
        """Note why a method could not run."""
        with self._store:
            self._store.execute("UPDATE lineup SET skipped = ? WHERE setup = ?", (reason, setup))

    def _id_of(self, environment: Environment, jobs: int) -> int:
        if (environment, jobs) not in self._environments:
            with self._store:
                row = environment._asdict() | {"jobs": jobs, "started": self._started}
                self._environments[environment, jobs] = insert(self._store, "environments", row)
        return self._environments[environment, jobs]
