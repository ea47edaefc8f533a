"""Finds a user's method that has changed, or that does not follow its seed, whatever the cause.

A key made by inspecting code always misses something, such as a data file. But runs are seeded, so
a few stored ones are run again in a fresh process, and compared with the store.
"""

import itertools
import logging
import math
from collections.abc import Callable, Iterable, Iterator

from benchmarks.running.dispatcher import Work
from benchmarks.store import Store, replays
from benchmarks.store.ledger import Row, Task
from benchmarks.store.packing import Record, restored
from benchmarks.store.planning import Plan
from benchmarks.wording import not_repeatable
from instances import InputError, Status

_SAME_POWER = 1e-9  # relative
_UNSHAPED_SHARE = 0.1  # of its limit: a run that can watch the clock and ends sooner did not wait
_LEAST_TELLING_LIMIT = 0.1  # seconds; a busy machine alone can make a run pass a shorter one
_log = logging.getLogger("spanbench")


class _Replays:
    """Work whose rows are kept in memory. Each setup's tasks run in order, in one process."""

    def __init__(self, tasks: dict[int, list[Task]]) -> None:
        self.missing = {setup: len(own) for setup, own in tasks.items()}
        self.references_missing = 0
        self.is_shared_out = False
        self.rows: dict[int, list[Row]] = {setup: [] for setup in tasks}
        self._tasks = tasks

    def tasks(self, lane: int) -> Iterator[Task]:
        return iter(self._tasks[lane])

    def save(self, rows: Iterable[Row], jobs: int) -> None:
        for row in rows:
            self.rows[row.task.setup].append(row)

    def skip(self, setup: int, reason: str) -> None:
        raise InputError(reason)


class Replay:
    """The replays of one run. `count` runs of each of a user's methods are given to `solve`."""

    def __init__(self, store: Store, plan: Plan, count: int, solve: Callable[[Work], None]) -> None:
        self._store = store
        self._setups = plan.setups
        self._labels = {
            setup: label for label, setup in plan.ids.items() if count and plan.setups[setup].code
        }
        self._count = count
        self._solve = solve
        self._of_changed: dict[int, list[Row]] = {}
        self.unchecked: list[str] = []
        """The methods that have stored runs, none of which could be compared."""

    def set_changed_aside(self, *, without_errors: bool) -> None:
        """Before solving: have each method that no longer gives its stored runs solved again."""
        verdicts = replays.verdicts(self._store)
        candidates = [setup for setup in self._labels if verdicts.get(setup, True)]
        replayed = self._replay_samples(
            candidates, without_errors=without_errors, with_time_out=True
        )
        for setup in candidates:
            rows = replayed.get(setup, [])
            has_new_pace = any(map(self._has_new_pace, rows))
            agrees = False if has_new_pace else self._agrees_with_store(rows)
            if agrees is None:
                if replays.has_runs(self._store, setup, without_errors=without_errors):
                    self.unchecked.append(self._labels[setup])
            elif agrees:
                replays.save_verdict(self._store, setup, is_repeatable=True)
            elif setup in verdicts or self._repeats_itself(rows):
                self._set_aside(setup, rows)
            else:  # its rows stay, or a run that is interrupted again and again would never end
                replays.save_verdict(self._store, setup, is_repeatable=False)

    def judge_new_runs(self) -> None:
        """After solving: note whether each method follows its seed, and warn if it does not."""
        verdicts = replays.verdicts(self._store)
        undecided = [setup for setup in self._labels if setup not in verdicts]
        replayed = {
            setup: rows
            for setup, rows in self._of_changed.items()
            if self._agrees_with_store(rows) is not None
        }
        unreplayed = [
            setup
            for setup in undecided
            if setup not in replayed and self._labels[setup] not in self.unchecked
        ]
        replayed |= self._replay_samples(unreplayed, without_errors=False, with_time_out=False)
        for setup, rows in replayed.items():
            agrees = self._agrees_with_store(rows)
            if agrees is not None:
                replays.save_verdict(self._store, setup, agrees)
                verdicts[setup] = agrees
        if labels := [label for key, label in self._labels.items() if not verdicts.get(key, True)]:
            _log.warning("%s", not_repeatable(labels))

    def _replay_samples(
        self, setups: list[int], *, without_errors: bool, with_time_out: bool
    ) -> dict[int, list[Row]]:
        tasks = {}
        for setup in setups:
            sample = replays.sample_tasks(
                self._store,
                setup,
                self._count,
                without_errors=without_errors,
                with_time_out=with_time_out,
            )
            if sample:
                tasks[setup] = sample
        return self._replay(tasks)

    def _replay(self, tasks: dict[int, list[Task]]) -> dict[int, list[Row]]:
        work = _Replays(tasks)
        self._solve(work)
        return work.rows

    def _agrees_with_store(self, rows: list[Row]) -> bool | None:
        """Whether some replays gave what is stored. None if none of them can be compared."""
        agreements = []
        for row in rows:
            stored = replays.stored_record(self._store, row.task)
            if stored is not None and not self._is_shaped(row, stored):
                agreements.append(_is_same(row.record, stored))
        return all(agreements) if agreements else None

    def _has_new_pace(self, replayed: Row) -> bool:
        """Whether of a replay and its stored run one timed out, and the other was far from it."""
        limit = self._setups[replayed.task.setup].time_limit
        stored = replays.stored_record(self._store, replayed.task)
        if stored is None or limit is None or limit < _LEAST_TELLING_LIMIT:
            return False
        quicker_seconds = min(replayed.record.solve_seconds, stored.solve_seconds)
        is_one_late = bool(replayed.record.timed_out) != bool(stored.timed_out)
        return is_one_late and quicker_seconds < _UNSHAPED_SHARE * limit

    def _repeats_itself(self, rows: list[Row]) -> bool:
        """Whether another fresh process gives the same replays, in the opposite order."""
        setup = rows[0].task.setup
        again = self._replay({setup: [row.task for row in reversed(rows)]})[setup]
        return all(
            self._is_shaped(first, second.record) or _is_same(first.record, second.record)
            for first, second in itertools.product(rows, again)
            if first.task == second.task
        )

    def _is_shaped(self, replayed: Row, other: Record) -> bool:
        """Whether the time limit may have shaped either of two runs."""
        if replayed.record.timed_out or other.timed_out:
            return True
        limit = self._setups[replayed.task.setup].time_limit
        if limit is None or not replayed.could_watch_clock:
            return False
        return max(replayed.record.solve_seconds, other.solve_seconds) > _UNSHAPED_SHARE * limit

    def _set_aside(self, setup: int, rows: list[Row]) -> None:
        label = self._labels[setup]
        scheduled = [row for row in rows if _has_schedule(self._store, row.task)]
        raises = all(row.record.status == Status.ERROR and row.record.log for row in scheduled)
        if scheduled and raises:  # as in the wrong folder: that must not displace its results
            raise InputError(
                f"{label} had a schedule on {scheduled[0].task.name}, and now fails: "
                f"{scheduled[0].record.message}. Its stored runs are untouched; mend it, or have "
                "it solved again with redo (--redo)"
            )
        _log.warning(
            "%s has changed, since a replay differs from its stored run; it is solved again", label
        )
        replays.set_aside(self._store, setup)
        self._of_changed[setup] = rows


def _has_schedule(store: Store, task: Task) -> bool:
    stored = replays.stored_record(store, task)
    return stored is not None and stored.schedule is not None


def _is_same(one: Record, other: Record) -> bool:
    """Whether two runs ended alike, with the same channels and the same power."""
    first = restored(one, "", {})
    second = restored(other, "", {})
    if first.schedule is None or second.schedule is None:
        return first.status is second.status
    channels = [
        {frozenset(front_end.channels) for front_end in schedule.front_ends}
        for schedule in (first.schedule, second.schedule)
    ]
    assert first.system_power_mw is not None and second.system_power_mw is not None
    is_close = math.isclose(first.system_power_mw, second.system_power_mw, rel_tol=_SAME_POWER)
    return is_close and channels[0] == channels[1]
