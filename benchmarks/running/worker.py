"""A worker process, seen from outside: fed with batches, and held to its limits."""

import math
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto
from typing import Any

from benchmarks.methods import Setup
from benchmarks.running.messages import Batch, ClockReading, Compiling, Event, Finished, Skipped
from benchmarks.running.provenance import environment
from benchmarks.store.ledger import Environment, Row, Task
from benchmarks.store.packing import Record, recorded, restored
from instances import Result, Status
from instances.compiling import ANNOUNCER
from minlp.isolation import Child, cause_of_death
from minlp.user_code import UserCodeError

_POLL_SECONDS = 0.05
_PREPARE_SECONDS = 300.0
"""For starting and importing a user's code, and for the pauses of one solve's clock together."""

_USERS_GRACE_SECONDS = 1.0
_BUILT_IN_GRACE_SECONDS = 10.0  # these watch the clock themselves; this is the backstop
_SOLVER_GRACE_SECONDS = 150.0  # likewise, with time for the solver's own process to start


class Breach(Enum):
    """Why a worker process is killed."""

    TIME = auto()
    MEMORY = auto()
    ABANDONED = auto()


def _allowed_seconds(setup: Setup) -> float:
    """Return how long a solve may take before it is killed."""
    if setup.time_limit is None:
        return math.inf
    if setup.code:
        return setup.time_limit + _USERS_GRACE_SECONDS
    if setup.solver:
        return setup.time_limit + _SOLVER_GRACE_SECONDS
    return setup.time_limit + _BUILT_IN_GRACE_SECONDS


class Watch:
    """The limits on one reply, and what has been used of them."""

    def __init__(self, seconds: float, setup: Setup, memory_mb: float) -> None:
        self.seconds = seconds
        self.memory_mb = memory_mb
        self._may_start_processes = setup.code is not None or bool(setup.solver)
        self.breach: Breach | None = None
        """Set once a limit has been enforced."""
        self.cpu_seconds = 0.0
        """As sampled, for a solve that is killed before it can say."""
        self.incumbent: Result | None = None
        self._first_cpu = math.inf
        self._started = time.perf_counter()
        # One tuple, because another thread reads the two together.
        self._latest = (ClockReading(0.0, is_running=True), self._started)

    def synchronise(self, reading: ClockReading) -> None:
        """Follow the solve's own clock, which leaves out compiling."""
        self._latest = (reading, time.perf_counter())

    def elapsed(self) -> float:
        """Return the seconds on the solve's own clock."""
        reading, received = self._latest
        if not reading.is_running:
            return reading.seconds
        return reading.seconds + time.perf_counter() - received

    def find_breach(self, child: Child) -> Breach | None:
        """Return the limit that a process has passed, if any, after sampling its usage."""
        age = time.perf_counter() - self._started
        # Listing a process's descendants is slow, and a solve that has just begun has none.
        may_have_some = self._may_start_processes and age > _POLL_SECONDS / 5
        memory_bytes, cpu_seconds = child.usage(descendants=may_have_some)
        self._first_cpu = min(self._first_cpu, cpu_seconds)
        self.cpu_seconds = cpu_seconds - self._first_cpu
        most_bytes = self.memory_mb * 2**20
        if memory_bytes > most_bytes and child.fair_share_bytes() > most_bytes:
            return Breach.MEMORY
        if self.elapsed() > self.seconds or age > self.seconds + _PREPARE_SECONDS:
            return Breach.TIME
        return None


class Worker:
    """Runs batches in a process of its own, and starts another for a new lane or a lost one.

    It gives up its batch once `abandoned` says that nobody waits for it any more.
    """

    def __init__(self) -> None:
        self.abandoned: Callable[[], bool] = lambda: False
        self.lane = ""
        self._child: Child | None = None
        self._ready: dict[int, Environment] = {}
        self._watch: Watch | None = None
        self._lock = threading.Lock()
        self._closed = threading.Event()
        threading.Thread(target=self._keep_watch, daemon=True).start()

    def solve(self, batch: Batch, default_memory_mb: float) -> Iterator[Event]:
        """Yield the rows of a batch's first tasks as they finish, and then a `Finished`."""
        child = self._ensure_child(batch.lane)
        new_setups = {key: setup for key, setup in batch.setups.items() if key not in self._ready}
        self._send(child, batch._replace(setups=new_setups))
        done = 0
        for task in batch.tasks:
            setup = batch.setups[task.setup]
            memory_mb = setup.memory_limit_mb or default_memory_mb
            event, goes_on = self._await_outcome(child, task, setup, memory_mb)
            if isinstance(event, Row):
                done += 1
            if event is not None:
                yield event
            if not goes_on:
                break
        yield Finished(batch, done)

    def close(self) -> None:
        """End the process and all it has started. Any thread may call this."""
        self._closed.set()
        with self._lock:
            if self._child and self._watch:  # the thread that reads from it will clear it away
                self._child.kill()
                return
        self._discard_child()

    def _ensure_child(self, lane: str) -> Child:
        if self._child and (lane != self.lane or self._child.has_ended()):
            self._discard_child()
        self.lane = lane
        with self._lock:
            if self._child is None:
                self._child = Child("benchmarks.running.worker_process", piped=True)
                self._ready = {}
            return self._child

    def _send(self, child: Child, batch: Batch) -> None:
        assert child.process.stdin
        with suppress(OSError, ValueError):  # if it has died, awaiting its reply will tell how
            pickle.dump(batch, child.process.stdin)
            child.process.stdin.flush()

    def _await_outcome(
        self, child: Child, task: Task, setup: Setup, memory_mb: float
    ) -> tuple[Row | Skipped | None, bool]:
        """Return a task's outcome, and whether the process goes on to the next."""
        if task.setup not in self._ready:
            watch = Watch(_PREPARE_SECONDS, setup, memory_mb)
            reply = self._receive(child, watch)
            if isinstance(reply, UserCodeError):
                raise reply
            if isinstance(reply, Skipped):
                return reply, False
            if reply is None:
                return self._record_loss(child, task, setup, watch), False
            self._ready[task.setup] = reply
        watch = Watch(_allowed_seconds(setup), setup, memory_mb)
        reply = self._receive(child, watch)
        if reply is None:
            return self._record_loss(child, task, setup, watch), False
        record, goes_on = reply
        if watch.breach:  # killed just as it replied: the row stands, and the next is not to blame
            self._discard_child()
            goes_on = False
        return Row(task=task, environment=self._ready[task.setup], record=record), goes_on

    def _receive(self, child: Child, watch: Watch) -> Any:
        """Return the next reply, or None if the process has ended."""
        assert child.process.stdout
        self._watch = watch
        try:
            while not self._closed.is_set():
                message = pickle.load(child.process.stdout)
                if isinstance(message, ClockReading):
                    watch.synchronise(message)
                elif isinstance(message, Compiling):
                    ANNOUNCER.announce()
                elif isinstance(message, Record):
                    watch.incumbent = restored(message, "", {})
                else:
                    return message
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            pass
        finally:
            with self._lock:
                self._watch = None
        return None

    def _record_loss(self, child: Child, task: Task, setup: Setup, watch: Watch) -> Row | None:
        """Return the row for a task that ended the process, or None if we gave the task up."""
        was_ready = task.setup in self._ready
        seconds = watch.elapsed() if was_ready else 0.0
        child.wait(1)  # its pipe may close a moment before it ends
        log = child.log(20_000)
        self._discard_child()
        if self._closed.is_set() or watch.breach is Breach.ABANDONED:
            return None
        timed_out = watch.breach is Breach.TIME and was_ready
        cpu_seconds = min(watch.cpu_seconds, seconds)
        if timed_out and setup.time_limit is not None:  # the grace was ours, and is not charged
            message = "killed at the time limit"
            cpu_seconds *= setup.time_limit / max(seconds, setup.time_limit)
            seconds = setup.time_limit
        elif watch.breach is Breach.TIME:
            message = f"not ready in {watch.seconds:g} s"
        elif watch.breach is Breach.MEMORY:
            message = f"killed at the memory limit of {watch.memory_mb:.0f} MiB"
        else:
            message = f"crashed: {cause_of_death(child.process.returncode, log)}"
        outcome = watch.incumbent
        if outcome is None:
            status = Status.NO_SOLUTION if timed_out else Status.ERROR
            outcome = Result(method=setup.name, status=status)
        result = replace(
            outcome,
            solve_seconds=seconds,
            cpu_seconds=cpu_seconds,
            timed_out=timed_out,
            message=message,
            log=log,
            seed=task.seed,
        )
        place = self._ready.get(task.setup, environment())
        return Row(task=task, environment=place, record=recorded(result))

    def _discard_child(self) -> None:
        with self._lock:
            if self._child:
                self._child.close()
            self._child = None

    def _keep_watch(self) -> None:
        while not self._closed.wait(_POLL_SECONDS):
            child = self._child
            watch = self._watch
            if child is None or watch is None:
                continue
            breach = Breach.ABANDONED if self.abandoned() else watch.find_breach(child)
            with self._lock:
                if breach and self._watch is watch:
                    watch.breach = breach
                    child.kill()
