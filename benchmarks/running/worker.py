"""A worker process, seen from outside: fed with batches, and held to its limits."""

import pickle
import subprocess
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from benchmarks.methods import Setup
from benchmarks.methods.anytime import extend_trace
from benchmarks.methods.user_code import UserCode, UserCodeError
from benchmarks.running.messages import (
    Batch,
    ClockReading,
    Event,
    Finished,
    Incumbent,
    Refused,
    Skipped,
)
from benchmarks.running.provenance import environment
from benchmarks.running.watchdog import (
    POLL_SECONDS,
    PREPARE_SECONDS,
    Breach,
    Watch,
    allowed_seconds,
)
from benchmarks.store.ledger import Environment, Row, Task
from benchmarks.store.packing import Record, recorded, restored
from instances import Result, Status
from minlp.isolation import Child, cause_of_death


class Worker:
    """Runs batches in a process of its own, and starts another when that one is lost.

    It gives up its batch once `abandoned` says that nobody waits for it any more.
    """

    def __init__(self) -> None:
        self.abandoned: Callable[[], bool] = lambda: False
        self._child: Child | None = None
        self._ready: dict[str, Environment] = {}
        self._hosted: dict[str, UserCode] = {}
        self._watch: Watch | None = None
        self._lock = threading.Lock()
        self._closed = threading.Event()
        threading.Thread(target=self._keep_watch, daemon=True).start()

    def solve(self, batch: Batch, default_memory_mb: float) -> Iterator[Event]:
        """The rows of a batch's first tasks as they finish, and then a `Finished`."""
        tasks = self._admitted(batch)
        child = self._started()
        self._send(child, batch._replace(tasks=tasks))
        done = 0
        for task in tasks:
            setup = batch.setups[task.setup]
            memory_mb = setup.memory_limit_mb
            if memory_mb is None:
                memory_mb = default_memory_mb
            event, goes_on = self._await(child, task, setup, memory_mb)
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
        self._discard()

    def _admitted(self, batch: Batch) -> list[Task]:
        """The first tasks whose users' code can share a process: this one, or else a new one."""
        for place, task in enumerate(batch.tasks):
            setup = batch.setups[task.setup]
            if setup.code is None or self._hosted.get(setup.key) is setup.code:
                continue
            if not all(map(setup.code.can_share, self._hosted.values())):
                if place > 0:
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
                self._child = Child("benchmarks.running.worker_process", piped=True)
                self._ready = {}
            return self._child

    def _send(self, child: Child, batch: Batch) -> None:
        assert child.process.stdin
        with suppress(OSError, ValueError):  # if it has died, awaiting its reply will tell how
            pickle.dump(batch, child.process.stdin)
            child.process.stdin.flush()

    def _await(
        self, child: Child, task: Task, setup: Setup, memory_mb: float
    ) -> tuple[Row | Skipped | None, bool]:
        """A task's outcome, and whether the process goes on to the next."""
        if setup.key not in self._ready:
            watch = Watch(PREPARE_SECONDS, memory_mb)
            reply = self._receive(child, watch)
            if isinstance(reply, Refused):
                raise UserCodeError(reply.reason)
            if isinstance(reply, Skipped):
                return reply, False
            if reply is None:
                return self._lost(child, task, setup, watch), False
            self._ready[setup.key] = reply
        watch = Watch(allowed_seconds(setup), memory_mb)
        reply = self._receive(child, watch)
        if reply is None:
            return self._lost(child, task, setup, watch), False
        fields, goes_on = reply
        if watch.breach:  # killed just as it replied: the row stands, and the next is not to blame
            self._discard()
            goes_on = False
        return Row(task, self._ready[setup.key], Record(*fields)), goes_on

    def _receive(self, child: Child, watch: Watch) -> Any:
        """The next reply, or None if the process has ended."""
        assert child.process.stdout
        self._watch = watch
        try:
            while not self._closed.is_set():
                message = pickle.load(child.process.stdout)
                if isinstance(message, ClockReading):
                    watch.synchronise(message)
                elif isinstance(message, Incumbent):
                    watch.incumbent = restored(message.record, "", {})
                    extend_trace(watch.trace, watch.incumbent)
                else:
                    return message
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            pass
        finally:
            with self._lock:
                self._watch = None
        return None

    def _lost(self, child: Child, task: Task, setup: Setup, watch: Watch) -> Row | None:
        """The row for a task that ended the process; None if it was we who gave up."""
        was_ready = setup.key in self._ready
        seconds = watch.elapsed() if was_ready else 0.0
        with suppress(subprocess.TimeoutExpired):
            child.process.wait(1)  # its pipe may close a moment before it ends
        log = child.log(20_000)
        self._discard()
        if self._closed.is_set() or watch.breach is Breach.ABANDONED:
            return None
        timed_out = watch.breach is Breach.TIME and was_ready
        if timed_out:
            message = "killed at the time limit"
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
            cpu_seconds=min(watch.cpu_seconds, seconds),
            timed_out=timed_out,
            message=message,
            log=log,
            seed=task.seed,
            trace=tuple(watch.trace),
        )
        return Row(task, self._ready.get(setup.key, environment()), recorded(result))

    def _discard(self) -> None:
        with self._lock:
            if self._child:
                self._child.close()
            self._child = None

    def _keep_watch(self) -> None:
        while not self._closed.wait(POLL_SECONDS):
            child = self._child
            watch = self._watch
            if child is None or watch is None:
                continue
            breach = Breach.ABANDONED if self.abandoned() else watch.breached_by(child)
            with self._lock:
                if breach and self._watch is watch:
                    watch.breach = breach
                    child.kill()
