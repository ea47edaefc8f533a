"""The main loop of a run: keep the engine busy, and commit what comes back."""

import logging
import time
from collections import Counter, defaultdict, deque
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, TypeAlias

from benchmarks.running.lanes import Lane
from benchmarks.running.messages import Batch, Event, Lost, Skipped
from benchmarks.running.provenance import environment
from benchmarks.store.ledger import Ledger, Row, Task
from benchmarks.store.packing import recorded
from benchmarks.wording import counted
from instances import Result, Status
from instances.diagnostics import Listener, Progress

_COMMIT_SECONDS = 0.1
_ROW_SECONDS = 1e-4  # roughly what a row costs beside its solve
_ESTIMATE_AFTER_SECONDS = 2
_log = logging.getLogger("spanbench")


if TYPE_CHECKING:
    from benchmarks.running.dask_engine import ClusterEngine
    from benchmarks.running.local_engine import LocalEngine

Engine: TypeAlias = "LocalEngine | ClusterEngine"
"""Where batches run. It answers each with rows and then a `Finished`, in the inbox."""


class Dispatcher:
    """Hands solves to an engine. A worker stays in its lane for as long as that has any."""

    def __init__(self, work: Ledger, progress: Listener) -> None:
        self.inbox: SimpleQueue[Event | Exception] = SimpleQueue()
        self._work = work
        self._setups = dict(work.setups)
        self._progress = progress
        lanes = sorted({work.lanes[setup] for setup in work.missing})
        self._lanes = {key: Lane(work.pages(key)) for key in lanes}
        self._vacated: Lane | None = None
        self._suspects = deque[Task]()
        """Tasks of lost batches. They go last and alone, to find the one that kills workers."""
        self._is_trying_suspects = False
        self._unsaved: list[Row] = []
        self._left = Counter(work.missing)
        self._done = Counter[int]()
        self._references_done = 0
        self._seconds: defaultdict[int, float] = defaultdict(float)
        self._started = time.perf_counter()
        self._running = 0
        self._most_running = 1

    def run(self, engine: Engine) -> None:
        """Return when all is done. However it ends, what has finished is stored."""
        try:
            while self._left.total() or self._running:
                self._show_progress()
                commit_at = time.perf_counter() + _COMMIT_SECONDS
                self._submit_batches(engine)
                while self._running and (wait := commit_at - time.perf_counter()) > 0:
                    with suppress(Empty):
                        if self._handle_event(self.inbox.get(timeout=wait)):
                            self._submit_batches(engine)
                if not engine.slots():
                    time.sleep(_COMMIT_SECONDS)
                self._commit()
        finally:
            engine.close()
            while not self.inbox.empty():
                event = self.inbox.get()
                if isinstance(event, Row):
                    self._handle_event(event)
            self._commit()
        self._show_progress()

    def _show_progress(self) -> None:
        """Methods differ a millionfold in time, so each is expected to go on at its own pace."""
        done = self._done.total() - self._references_done
        total = self._done.total() + self._left.total() - self._work.references_missing
        elapsed = time.perf_counter() - self._started
        seconds_left = None
        if done > 0 and elapsed >= _ESTIMATE_AFTER_SECONDS:
            pace = {setup: self._seconds[setup] / count for setup, count in self._done.items()}
            fastest = min(pace.values())
            work_left = sum(left * pace.get(setup, fastest) for setup, left in self._left.items())
            seconds_left = elapsed * work_left / sum(self._seconds.values())
        if total > 0:
            self._progress(Progress(done=done, total=total, seconds_left=seconds_left))

    def _submit_batches(self, engine: Engine) -> None:
        slots = engine.slots()
        while self._running < slots and (tasks := self._next_tasks()):
            setups = {task.setup: self._setups[task.setup] for task in tasks}
            lane = self._lane_of(tasks[0])
            engine.submit(Batch(tasks=tasks, setups=setups, lane=lane.name))
            lane.running += 1
            self._vacated = None
            self._running += 1
            self._most_running = max(self._most_running, self._running)

    def _lane_of(self, task: Task) -> Lane:
        return self._lanes[self._work.lanes[task.setup]]

    def _next_tasks(self) -> list[Task]:
        lanes = sorted(self._lanes.values(), key=lambda lane: lane.running)
        if self._vacated is not None:
            lanes.insert(0, self._vacated)
        for lane in lanes:
            if tasks := lane.take(self._setups):
                return tasks
        while self._suspects and self._running == 0:
            self._is_trying_suspects = True
            suspect = self._suspects.popleft()
            if suspect.setup in self._setups:
                return [suspect]
        return []

    def _handle_event(self, event: Event | Exception) -> bool:
        """Return whether an event frees a slot, after accounting for it."""
        if isinstance(event, Row):
            self._unsaved.append(event)
            self._done[event.task.setup] += 1
            if event.task.is_reference:
                self._references_done += 1
            self._seconds[event.task.setup] += event.record.solve_seconds + _ROW_SECONDS
            if event.task.setup in self._setups:  # else it was skipped, and is not counted
                self._left[event.task.setup] -= 1
            return False
        if isinstance(event, Exception):
            raise event
        if isinstance(event, Skipped):
            self._skip_setup(event)
            return False
        self._running -= 1
        self._vacated = self._lane_of(event.batch.tasks[0])
        self._vacated.running -= 1
        if isinstance(event, Lost):
            self._handle_lost_batch(event)
        else:
            self._vacated.give_back(event.batch.tasks[event.done :], event.done)
        return True

    def _handle_lost_batch(self, lost: Lost) -> None:
        """Give a task that surely killed its workers an error row, and try any other again."""
        tasks = lost.batch.tasks
        ran_alone = self._is_trying_suspects or not lost.had_neighbours
        if len(tasks) > 1 or not ran_alone:
            self._suspects.extend(tasks)
            self._lane_of(tasks[0]).give_back([], done=0)
            return
        message = f"its Dask worker was lost {counted(lost.deaths, 'time')} while it ran"
        result = Result(method="", status=Status.ERROR, message=message, seed=tasks[0].seed)
        self._handle_event(Row(task=tasks[0], environment=environment(), record=recorded(result)))

    def _skip_setup(self, event: Skipped) -> None:
        if setup := self._setups.pop(event.setup, None):
            _log.warning("going on without %s: %s", setup.method, event.reason)
            self._work.skip(*event)
            del self._left[event.setup]

    def _commit(self) -> None:
        if self._unsaved:
            self._work.save(self._unsaved, self._most_running)
            self._unsaved = []
