"""Shares a matrix of draws among threads, while the calling thread shows progress and hears Ctrl-C.

A method's compiled form takes a block of draws at once. Any draw that it leaves goes through the
method's own `solve`, so each has the answer that it would have alone.
"""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from numpy.typing import ArrayLike

from instances.compiling.announcement import announcing_compilation
from instances.diagnostics.errors import InputError
from instances.diagnostics.notes import collected
from instances.diagnostics.progress import Listener, Progress
from instances.diagnostics.progress_bars import listening
from instances.draws.blocks import Chooser, blocks_of
from instances.draws.gains import Matrix, as_floats, checked_gains, parts
from instances.draws.judging import settle
from instances.draws.results import Draws, enter_result, infeasible_draws
from instances.judging import clock
from instances.judging.feasibility import require_instance
from instances.judging.result import Result
from instances.problem.instance import Instance
from instances.problem.ranges import MAX_JOBS, checked_count

_MOST_ROWS = 1_024  # of a part, which Ctrl-C has to wait for
_MOST_WORK = 2**20  # likewise, in rows × channels²
_PARTS_PER_JOB = 8  # at least, so that threads end together
_PROGRESS_SECONDS = 0.1


def solve_all(
    link: Instance,
    gain_db: ArrayLike,
    chooser: Chooser | None,
    solve_one: Callable[[Instance], Result],
    jobs: int,
    progress: Listener | bool | None,
) -> Draws:
    """Solve a link for each row of gains."""
    require_instance(link)
    jobs = checked_count("jobs", jobs, MAX_JOBS)
    watching = listening(progress)
    gains = checked_gains(link, gain_db)
    if chooser is not None:
        _compile(link, chooser)
    batch = _Batch(link, gains, chooser, solve_one, jobs)
    with watching as listener:
        batch.run(listener)
    return batch.draws


def _compile(link: Instance, chooser: Chooser) -> None:
    """Compile or load the kernels for a link in this thread, where Ctrl-C can stop that."""
    with announcing_compilation():
        (block,) = blocks_of(link, link.gain_db[None, :1], 0)
        choices = chooser(link, block)
        if choices is not None:
            settle(infeasible_draws(1, 1), link, block, choices)


class _Batch:
    """Each thread takes the next part of the rows, and writes only those rows of `draws`."""

    def __init__(
        self,
        link: Instance,
        gains: Matrix,
        chooser: Chooser | None,
        solve_one: Callable[[Instance], Result],
        jobs: int,
    ) -> None:
        self._link = link
        self._gains = gains
        self._chooser = chooser
        self._solve_one = solve_one
        self._jobs = jobs
        share = math.ceil(len(gains) / (jobs * _PARTS_PER_JOB))
        rows = min(share, _MOST_ROWS, _MOST_WORK // link.index.size**2)
        self._parts = parts(len(gains), max(rows, 1))
        self._done = 0
        self._threads: list[threading.Thread] = []
        self._lock = threading.Lock()
        self._stopped = threading.Event()
        self.draws = infeasible_draws(*gains.shape)

    def run(self, listener: Listener) -> None:
        """Solve every draw. However it ends, no thread is left at work."""
        started = time.monotonic()
        pool = ThreadPoolExecutor(self._jobs)
        try:
            running = {pool.submit(self._work) for _ in range(min(self._jobs, len(self._gains)))}
            while running:
                ended, running = wait(running, _PROGRESS_SECONDS, FIRST_EXCEPTION)
                for future in ended:
                    future.result()
                listener(self._progress(time.monotonic() - started))
        finally:
            self._stopped.set()
            with clock.recalling(list(self._threads)):
                pool.shutdown()

    def _progress(self, seconds: float) -> Progress:
        done = self._done
        total = len(self._gains)
        return Progress(done, total, seconds * (total - done) / done if done else None)

    def _work(self) -> None:
        self._threads.append(threading.current_thread())
        while not self._stopped.is_set():
            with self._lock:
                rows = next(self._parts, None)
            if rows is None:
                return
            left = self._solve_in_blocks(rows)
            self._count(rows.stop - rows.start - len(left))
            for row in left:
                if self._stopped.is_set():
                    return
                self._solve_alone(row)
                self._count(1)

    def _solve_in_blocks(self, rows: slice) -> list[int]:
        """Settle the routine draws among some rows, and return the others."""
        left = []
        for block in blocks_of(self._link, as_floats(self._gains[rows]), rows.start):
            choices = self._chooser(self._link, block) if self._chooser else None
            if choices is None:
                left += block.rows.tolist()
            else:
                left += settle(self.draws, self._link, block, choices).tolist()
        return left

    def _solve_alone(self, row: int) -> None:
        try:
            with collected():  # the notes on nulls and on high gains, which were given once
                drawn = self._link.replace(gain_db=as_floats(self._gains[row : row + 1])[0])
            result = self._solve_one(drawn)
        except InputError as error:
            raise InputError(f"row {row}: {error}") from None
        enter_result(self.draws, row, self._link, result)

    def _count(self, draws: int) -> None:
        with self._lock:
            self._done += draws
