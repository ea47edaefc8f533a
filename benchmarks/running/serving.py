"""Inside a worker process: read batches, and send each result the moment it is there.

For each task it writes `(record, more)`. Before the first task of a setup it also writes the
`Environment`, once the method is ready, or else a `Skipped`.
"""

import os
import pickle
import tempfile
import time
from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path
from typing import BinaryIO

from benchmarks.methods import Setup, prepare_built_in, solve_built_in, user_call
from benchmarks.running.messages import SLICE_SECONDS, Batch, Skipped
from benchmarks.running.provenance import environment
from benchmarks.store.packing import recorded, unpacked_instance
from instances import InputError, Instance, Result, Status
from instances.method import warm_up
from minlp.solvers.catalog import MissingSolverError

Method = Callable[[Instance], Result]
_instance = lru_cache(maxsize=1)(unpacked_instance)  # an instance's tasks come in a row


def main(folder: Path) -> None:
    """Serve until the pipe closes."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what a method prints goes to the log, not into our pipe
    if hasattr(os, "register_at_fork"):  # nor may a method's forks keep the pipe open past a crash
        os.register_at_fork(after_in_child=lambda: os.dup2(2, replies.fileno()))
    os.environ["TMPDIR"] = tempfile.tempdir = str(folder)  # cleared away even if we are killed
    methods: dict[str, Method] = {}
    while requests.peek(1):
        _serve(pickle.load(requests), methods, replies, folder)


def _serve(batch: Batch, methods: dict[str, Method], replies: BinaryIO, folder: Path) -> None:
    def send(message: object) -> None:
        replies.write(pickle.dumps(message))
        replies.flush()

    end = time.perf_counter() + SLICE_SECONDS
    for task in batch.tasks:
        setup = batch.setups[task.setup]
        if setup.key not in methods:
            try:
                place = environment(setup.solver)
            except MissingSolverError as error:
                return send(Skipped(task.setup, str(error)))
            methods[setup.key] = _prepared(setup, folder)
            send(place)
        result = methods[setup.key](_instance(task.content, task.name))
        if setup.code:
            os.ftruncate(2, 0)  # so that its chatter is not taken for the last words of the next
        more = time.perf_counter() < end
        send((tuple(recorded(result)), more))
        if not more:
            break
    return None


def _prepared(setup: Setup, folder: Path) -> Method:
    if setup.code is None:
        prepare_built_in(setup.method)
        return partial(_built_in, setup)
    warm_up()
    try:
        function = user_call.imported(setup.code, folder)
    except (Exception, SystemExit) as error:
        failure = user_call.failure(setup.method, error)
        return lambda _: failure
    return partial(user_call.call, setup, function)


def _built_in(setup: Setup, instance: Instance) -> Result:
    try:
        return solve_built_in(setup, instance)
    except InputError as error:  # such as an instance too large for the method
        return Result(method=setup.method, status=Status.ERROR, message=str(error))
