"""The Dask engine. A batch carries its instances and code, so no file system need be shared.

On a Dask worker the batch runs in a `Worker` just as it does locally: under the same limits, and in
a process whose crash Dask never notices.
"""

import logging
import threading
import time
from concurrent.futures import CancelledError
from functools import partial
from queue import SimpleQueue
from typing import Any
from uuid import uuid4

import distributed

from benchmarks.running.messages import Batch, Event, Finished
from benchmarks.running.worker import Worker
from instances import InputError

_CONNECT_SECONDS = 15
_IDLE_SECONDS = 2.0  # a process is kept this long for the next batch
_log = logging.getLogger("spanbench")
_idle: dict[Worker, threading.Timer] = {}
_idle_lock = threading.Lock()


class ClusterEngine:
    """Runs a batch per thread of a Dask cluster, and puts their events into `inbox`."""

    def __init__(self, address: str, inbox: "SimpleQueue[Event | Exception]") -> None:
        self._address, self._inbox = address, inbox
        self._futures: set[Any] = set()
        self._slots, self._asked, self._closing = -1, -1.0, False
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None

    def slots(self) -> int:
        """The cluster's threads, which come and go."""
        if time.monotonic() > self._asked + 1:
            try:
                slots = sum(self._client.nthreads().values())
            except Exception:  # a lost connection shows as errors of many kinds
                raise self._lost() from None
            if not slots and self._slots:
                _log.warning("waiting for Dask workers to join %s", self._address)
            self._slots, self._asked = slots, time.monotonic()
        return self._slots

    def submit(self, batch: Batch) -> None:
        """Send a batch. If its worker dies, Dask sends it to another."""
        future = self._client.submit(
            partial(solve_remotely, batch), pure=False, key=f"spanbench-{uuid4()}"
        )
        self._futures.add(future)
        future.add_done_callback(partial(self._collect, batch))

    def close(self) -> None:
        """Disconnect, which cancels what is still running."""
        self._closing = True
        self._client.close()

    def _collect(self, batch: Batch, future: Any) -> None:
        self._futures.discard(future)
        try:
            events = future.result()
        except distributed.KilledWorker:  # methods cannot do that, so it was the cluster
            events = [Finished(batch, 0)]
        except CancelledError:
            events = [] if self._closing else [self._lost()]
        except Exception as error:
            way_out = "it needs this same version of spanbench installed"
            events = [InputError(f"a Dask worker could not run a batch ({error!r}); {way_out}")]
        for event in events:
            self._inbox.put(event)

    def _lost(self) -> InputError:
        return InputError(
            f"lost the Dask scheduler at {self._address}; finished solves are stored, so run again"
        )


def solve_remotely(batch: Batch) -> list[Event]:
    """On a Dask worker: run a batch, or give it up once its client has gone."""
    dask_worker = distributed.get_worker()
    task = dask_worker.state.tasks[dask_worker.get_current_task()]
    with _idle_lock:
        worker, timer = _idle.popitem() if _idle else (Worker(), None)
    if timer:
        timer.cancel()
    worker.abandoned = lambda: task.state in ("cancelled", "released", "forgotten")
    # The limit on memory is shared among the jobs on this machine, not in the whole cluster.
    try:
        return list(worker.solve(batch._replace(jobs=dask_worker.state.nthreads)))
    finally:
        with _idle_lock:
            _idle[worker] = threading.Timer(_IDLE_SECONDS, _retire, [worker])
            _idle[worker].daemon = True
            _idle[worker].start()


def _retire(worker: Worker) -> None:
    with _idle_lock:
        is_idle = _idle.pop(worker, None)
    if is_idle:
        worker.close()
