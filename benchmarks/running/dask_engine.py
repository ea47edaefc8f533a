"""The Dask engine. A batch carries its instances and code, so no file system need be shared.

On a Dask worker the batch runs in a `Worker` just as it does locally: under the same limits, and in
a process whose crash Dask never notices.
"""

import logging
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import partial
from queue import SimpleQueue
from typing import Any
from uuid import uuid4

import distributed
import psutil
from distributed.comm.addressing import get_address_host

from benchmarks.running.messages import Batch, Event, Lost
from benchmarks.running.resources import default_memory_mb, memory_bytes
from benchmarks.running.worker import Worker
from instances import InputError
from minlp.user_code import UserCodeError

_CONNECT_SECONDS = 15
_IDLE_SECONDS = 2.0  # a process is kept this long for the next batch
_log = logging.getLogger("spanbench")
_idle: dict[Worker, threading.Timer] = {}
_idle_lock = threading.Lock()


def _connect(address: str) -> Any:
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None


def on_a_worker(address: str, ask: Callable[[], str]) -> str:
    """Return what a function gives on one of a cluster's workers."""
    with _connect(address) as client:
        return str(client.submit(ask, pure=False).result())


class ClusterEngine:
    """Runs a batch per thread of a Dask cluster, and puts their events into `inbox`."""

    def __init__(self, address: str, inbox: "SimpleQueue[Event | Exception]") -> None:
        self._address = address
        self._inbox = inbox
        self._futures: set[Any] = set()
        self._threads: dict[str, int] = {}
        """Each worker's threads, by its address."""
        self._asked = -math.inf
        self._has_shared_workers = False
        self._is_waiting = False
        self._is_closing = False
        self._client = _connect(address)

    def slots(self) -> int:
        """Return the cluster's threads, which come and go."""
        if time.monotonic() > self._asked + 1:
            self._count_threads()
        return sum(self._threads.values())

    def _count_threads(self) -> None:
        try:
            self._threads = self._client.nthreads()
        except Exception:  # a lost connection shows as errors of many kinds
            raise self._make_lost_scheduler_error() from None
        self._asked = time.monotonic()
        if any(threads > 1 for threads in self._threads.values()):
            self._has_shared_workers = True
        if not self._threads and not self._is_waiting:
            _log.warning("waiting for Dask workers to join %s", self._address)
        self._is_waiting = not self._threads

    def submit(self, batch: Batch) -> None:
        """Send a batch. If its worker dies, Dask sends it to another."""
        future = self._client.submit(
            partial(solve_remotely, batch, self._threads), pure=False, key=f"spanbench-{uuid4()}"
        )
        self._futures.add(future)
        future.add_done_callback(partial(self._collect, batch))

    def close(self) -> None:
        """Disconnect, which cancels what is still running."""
        self._is_closing = True
        self._client.close()

    def _collect(self, batch: Batch, future: Any) -> None:
        self._futures.discard(future)
        try:
            events = future.result()
        except distributed.KilledWorker as error:
            events = [
                Lost(
                    batch=batch,
                    deaths=error.allowed_failures + 1,
                    had_neighbours=self._has_shared_workers,
                )
            ]
        except UserCodeError as error:
            events = [error]
        except CancelledError:
            if self._is_closing:
                return
            events = [self._make_lost_scheduler_error()]
        except Exception as error:
            way_out = "it needs this same version of spanbench installed"
            events = [InputError(f"a Dask worker could not run a batch ({error!r}); {way_out}")]
        for event in events:
            self._inbox.put(event)

    def _make_lost_scheduler_error(self) -> InputError:
        return InputError(
            f"lost the Dask scheduler at {self._address}; finished solves are stored, so run again"
        )


def solve_remotely(batch: Batch, threads: dict[str, int]) -> list[Event]:
    """Return a batch's events, on a Dask worker. The batch is given up if its client goes."""
    dask_worker = distributed.get_worker()
    task = dask_worker.state.tasks[dask_worker.get_current_task()]
    with _idle_lock:
        if _idle:
            worker = max(_idle, key=lambda idle: idle.lane == batch.lane)
            _idle.pop(worker).cancel()
        else:
            worker = Worker()
    worker.abandoned = lambda: task.state in ("cancelled", "released", "forgotten")
    try:
        return list(worker.solve(batch, _memory_per_job_mb(dask_worker, threads)))
    finally:
        with _idle_lock:
            _idle[worker] = threading.Timer(_IDLE_SECONDS, _retire, [worker])
            _idle[worker].daemon = True
            _idle[worker].start()


def _memory_per_job_mb(dask_worker: Any, threads: dict[str, int]) -> float:
    """Return a job's share of its Dask worker's allowance, or of its node's memory if less."""
    own_threads = dask_worker.state.nthreads
    host = get_address_host(dask_worker.address)
    everyone = threads | {dask_worker.address: own_threads}
    on_host = sum(count for place, count in everyone.items() if get_address_host(place) == host)
    shares = [
        default_memory_mb(psutil.virtual_memory().total, on_host),
        default_memory_mb(memory_bytes(), own_threads),
    ]
    if allowance := dask_worker.memory_manager.memory_limit:
        shares.append(default_memory_mb(allowance, own_threads))
    return min(shares)


def _retire(worker: Worker) -> None:
    with _idle_lock:
        timer = _idle.pop(worker, None)
    if timer:  # else a batch has taken the worker meanwhile
        worker.close()
