"""A worker process, seen from outside: fed with batches, and held to its limits."""

import math
import pickle
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import psutil

from benchmarks.methods import Setup
from benchmarks.methods.user_code import UserCode
from benchmarks.running.messages import Batch, Event, Finished, Skipped
from benchmarks.running.provenance import environment
from benchmarks.store.ledger import Environment, Row, Task
from benchmarks.store.packing import Record, recorded
from instances import Result, Status
from minlp.isolation import Child, cause_of_death

GRACE_SECONDS = 1.0
"""How long a user's method may run past its limit."""

_BUILT_IN_GRACE_SECONDS = 10.0  # these watch the clock themselves; this is the backstop
_SOLVER_GRACE_SECONDS = 150.0  # likewise, with time for the solver's own process to start
_PREPARE_SECONDS = 300.0  # to start, compile, and import a user's code
_POLL_SECONDS = 0.05
_MEMORY_SHARE = 0.8  # of the machine's, among the jobs, where the suite sets no limit


@dataclass(slots=True)
class _Watch:
    """The limits on the reply that is awaited. `breach` is set once one has been enforced."""

    started: float
    seconds: float
    memory_mb: float
    breach: str = ""
    first_cpu: float = math.inf
    cpu_seconds: float = 0.0
    """As sampled, for a solve that is killed before it can say."""


class Worker:
    """Runs batches in a process of its own, and starts another when that one is lost.

    It gives up its batch once `abandoned` says that nobody waits for it any more.
    """

    def __init__(self) -> None:
        self.abandoned: Callable[[], bool] = lambda: False
        self._child: Child | None = None
        self._ready: dict[str, Environment] = {}
        self._hosted: dict[str, UserCode] = {}
        self._watch: _Watch | None = None
        self._lock, self._closed = threading.Lock(), threading.Event()
        threading.Thread(target=self._keep_watch, daemon=True).start()

    def solve(self, batch: Batch) -> Iterator[Event]:
        """The rows of a batch's first tasks as they finish, and then a `Finished`."""
        tasks = self._admitted(batch)
        child, done = self._started(), 0
        self._send(child, batch._replace(tasks=tasks))
        spare_mb = _MEMORY_SHARE * psutil.virtual_memory().total / 2**20 / batch.jobs
        for task in tasks:
            event, more = self._await(child, task, batch.setups[task.setup], spare_mb)
            done += isinstance(event, Row)
            if event:
                yield event
            if not more:
                break
        yield Finished(batch, done)

    def close(self) -> None:
        """End the process and all it has started. Any thread may call this."""
        self._closed.set()
        with self._lock:
            if self._child and self._watch:  # the thread that reads from it will clear it away
                self._child.kill()
                return
        self._discard()

    def _admitted(self, batch: Batch) -> list[Task]:
        """The first tasks whose users' code can share a process: this one, or else a new one."""
        for place, task in enumerate(batch.tasks):
            setup = batch.setups[task.setup]
            if setup.code is None or self._hosted.get(setup.key) is setup.code:
                continue
            if not all(map(setup.code.can_share, self._hosted.values())):
                if place:
                    return batch.tasks[:place]
                self._discard()
                self._hosted = {}
            self._hosted[setup.key] = setup.code
        return batch.tasks

    def _started(self) -> Child:
        if self._child and self._child.process.poll() is not None:
            self._discard()
        with self._lock:
            if self._child is None:
                self._child, self._ready = Child("benchmarks.running.serving", piped=True), {}
            return self._child

    def _send(self, child: Child, batch: Batch) -> None:
        assert child.process.stdin
        with suppress(OSError, ValueError):  # if it has died, awaiting its reply will tell how
            pickle.dump(batch, child.process.stdin)
            child.process.stdin.flush()

    def _await(
        self, child: Child, task: Task, setup: Setup, spare_mb: float
    ) -> tuple[Row | Skipped | None, bool]:
        """A task's outcome, and whether the process goes on to the next."""
        memory_mb = setup.memory_limit_mb or spare_mb
        if setup.key not in self._ready:
            watch = _Watch(time.perf_counter(), _PREPARE_SECONDS, memory_mb)
            reply = self._receive(child, watch)
            if isinstance(reply, Skipped):
                return reply, False
            if reply is None:
                return self._lost(child, task, setup, watch), False
            self._ready[setup.key] = reply
        watch = _Watch(time.perf_counter(), _allowance(setup), memory_mb)
        reply = self._receive(child, watch)
        if reply is None:
            return self._lost(child, task, setup, watch), False
        if watch.breach:  # killed just as it replied: the row stands, and the next is not to blame
            self._discard()
        return Row(task, self._ready[setup.key], Record(*reply[0])), reply[1] and not watch.breach

    def _receive(self, child: Child, watch: _Watch) -> Any:
        assert child.process.stdout
        self._watch = watch
        try:
            return None if self._closed.is_set() else pickle.load(child.process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            return None
        finally:
            with self._lock:
                self._watch = None

    def _lost(self, child: Child, task: Task, setup: Setup, watch: _Watch) -> Row | None:
        """The row for a task that ended the process; None if it was we who gave up."""
        seconds, was_ready = time.perf_counter() - watch.started, setup.key in self._ready
        with suppress(subprocess.TimeoutExpired):
            child.process.wait(1)  # its pipe may close a moment before it ends
        log = child.log(20_000)
        self._discard()
        if self._closed.is_set() or watch.breach == "abandoned":
            return None
        timed_out = watch.breach == "time" and was_ready
        message = {
            "time": "killed at the time limit"
            if was_ready
            else f"not ready in {watch.seconds:g} s",
            "memory": f"killed at the memory limit of {watch.memory_mb:.0f} MiB",
        }.get(watch.breach, f"crashed: {cause_of_death(child.process.returncode, log)}")
        result = Result(
            method=setup.method,
            status=Status.NO_SOLUTION if timed_out else Status.ERROR,
            solve_seconds=seconds if was_ready else 0.0,
            cpu_seconds=min(watch.cpu_seconds, seconds),
            timed_out=timed_out,
            message=message,
            log=log,
        )
        return Row(task, self._ready.get(setup.key) or environment(), recorded(result))

    def _discard(self) -> None:
        with self._lock:
            if self._child:
                self._child.close()
            self._child = None

    def _keep_watch(self) -> None:
        while not self._closed.wait(_POLL_SECONDS):
            child, watch = self._child, self._watch
            if child and watch and (breach := self._breach(child, watch)):
                with self._lock:
                    if self._watch is watch:
                        watch.breach = breach
                        child.kill()

    def _breach(self, child: Child, watch: _Watch) -> str:
        elapsed = time.perf_counter() - watch.started
        if self.abandoned():
            return "abandoned"
        # Listing a process's descendants is slow, and a solve that has just begun has none.
        memory_bytes, cpu_seconds = child.usage(descendants=elapsed > _POLL_SECONDS / 5)
        watch.first_cpu = min(watch.first_cpu, cpu_seconds)
        watch.cpu_seconds = cpu_seconds - watch.first_cpu
        most_bytes = watch.memory_mb * 2**20
        if memory_bytes > most_bytes and child.fair_share_bytes() > most_bytes:
            return "memory"
        return "time" if elapsed > watch.seconds else ""


def _allowance(setup: Setup) -> float:
    built_in = _SOLVER_GRACE_SECONDS if setup.solver else _BUILT_IN_GRACE_SECONDS
    return (setup.time_limit or math.inf) + (GRACE_SECONDS if setup.code else built_in)
