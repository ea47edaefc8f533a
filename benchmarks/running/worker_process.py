"""Inside a worker process: read batches, and send each result the moment it is there.

For each task it writes `(record, goes_on)`, after any `ClockReading`, `Compiling` and the bare
`Record` of each better schedule, which counts if the process is lost. Before the first task of a
setup it also writes its `Environment`, or else a `Skipped` or a `UserCodeError`.
"""

import os
import pickle
import tempfile
import time
from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path

from benchmarks.methods import Setup, prepare_built_in, solve_built_in
from benchmarks.methods.user_answers import failure
from benchmarks.methods.user_call import UserMethod
from benchmarks.running.messages import Batch, ClockReading, Compiling, Skipped
from benchmarks.running.provenance import environment
from benchmarks.store.packing import recorded, unpacked_instance
from instances import InputError, Instance, Result, Status
from instances.compiling import ANNOUNCER, clock
from instances.judging import warm_up
from minlp.solvers import catalog
from minlp.user_code import UserCodeError, imported

Method = Callable[[Instance, int | None], Result]
"""Takes an instance and the run's seed."""

_SLICE_SECONDS = 0.25  # then the rest of a batch goes back, so that other workers can share it

_instance = lru_cache(maxsize=1)(unpacked_instance)  # an instance's tasks come in a row


def main(folder: Path) -> None:
    """Serve until the pipe closes."""
    requests = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    tempfile.tempdir = str(folder)  # cleared away even if we are killed
    os.environ["TMPDIR"] = str(folder)
    server = _Server(folder)
    ANNOUNCER.speak = server.report_compiling
    clock.OBSERVERS.append(server.report_clock)
    while requests.peek(1):
        server.serve(pickle.load(requests))


class _Server:
    """Holds the methods that are ready, and the pipe for replies."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._methods: dict[int, Method] = {}
        self._process = os.getpid()
        self._solve_started: float | None = None
        self._replies = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # what a method prints goes to the log, not into our pipe
        if hasattr(os, "register_at_fork"):  # nor may its forks keep the pipe open past a crash
            os.register_at_fork(after_in_child=lambda: os.dup2(2, self._replies.fileno()))

    def serve(self, batch: Batch) -> None:
        """Solve a batch's tasks until its slice of time is over."""
        end = time.perf_counter() + _SLICE_SECONDS
        for task in batch.tasks:
            is_ready = task.setup in self._methods
            if not is_ready and not self._prepare(task.setup, batch.setups[task.setup]):
                return
            instance = _instance(task.content, task.name)
            self._solve_started = clock.now()
            result = self._methods[task.setup](instance, task.seed)
            self._solve_started = None
            goes_on = time.perf_counter() < end
            self._send((recorded(result), goes_on))
            if not goes_on:
                return

    def report_clock(self, is_running: bool) -> None:
        """Tell our supervisor of a pause, so that it does not count towards the time limit."""
        if self._solve_started is not None and os.getpid() == self._process:
            self._send(ClockReading(clock.now() - self._solve_started, is_running))

    def report_compiling(self) -> None:
        """Have our supervisor announce a wait, since our own output goes to a log."""
        if os.getpid() == self._process:
            self._send(Compiling())

    def _prepare(self, setup_id: int, setup: Setup) -> bool:
        """Get a method ready, and say whether it can run."""
        try:
            solver = catalog.locate(setup.method, setup.options) if setup.solver else None
            place = environment(solver)
            self._methods[setup_id] = self._prepared(setup)
            self._send(place)
        except catalog.MissingSolverError as error:
            self._send(Skipped(setup_id, str(error)))
        except UserCodeError as error:
            self._send(error)
        return setup_id in self._methods

    def _prepared(self, setup: Setup) -> Method:
        if setup.code is None:
            prepare_built_in(setup.method)
            return partial(_built_in, setup)
        warm_up()
        try:
            contents = imported(setup.code, self._folder)
            method = UserMethod(setup.name, contents.function, setup.time_limit)
        except UserCodeError:
            raise
        except (Exception, SystemExit) as error:
            result = failure(setup.name, error)
            return lambda _instance, _seed: result

        def solve(instance: Instance, seed: int | None) -> Result:
            os.ftruncate(2, 0)  # or earlier chatter would pass for this run's last words
            options = contents.options_for_a_run()
            return method.solve(instance, options, seed, lambda best: self._send(recorded(best)))

        return solve

    def _send(self, message: object) -> None:
        self._replies.write(pickle.dumps(message))
        self._replies.flush()


def _built_in(setup: Setup, instance: Instance, _seed: int | None) -> Result:
    try:
        return solve_built_in(setup, instance)
    except InputError as error:  # such as an instance too large for the method
        return Result(method=setup.method, status=Status.ERROR, message=str(error))
