"""Shares a matrix of draws among threads. The calling thread shows progress and hears Ctrl-C."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from instances.compiling import Floats, announcement, clock
from instances.diagnostics import Listener, Progress, listening
from instances.draws.gains import Gains, as_floats
from instances.draws.results import Draws, infeasible_draws
from instances.problem import MAX_JOBS, Instance, checked_count

PartSolver = Callable[[Instance, Floats, int, Draws], None]
"""Solves a link for consecutive rows of gains, given the first one's number, into the draws."""

_PART_SECONDS = 0.02  # that a part should take: Ctrl-C and the other threads wait for its end
_PART_GROWTH = 4
_MOST_CELLS = 2**15  # of a part, in rows × channels
_PROGRESS_SECONDS = 0.1


def solve_all(
    gains: Gains, solve_part: PartSolver, jobs: int, progress: Listener | bool | None
) -> Draws:
    """Solve a link for each row of gains. The results have the columns of the gains."""
    jobs = checked_count("jobs", jobs, MAX_JOBS)
    watching = listening(progress)
    crew = _Crew(gains, solve_part, jobs)
    with watching as listener:
        crew.run(listener)
    announcement.end_wait()
    if not gains.is_in_order:
        for by_frequency in (crew.draws.power_mw, crew.draws.front_end):
            by_frequency[:] = by_frequency[:, gains.order]
    return crew.draws


class _Crew:
    """Each thread takes the next part of the rows, and writes only those rows of `draws`."""

    def __init__(self, gains: Gains, solve_part: PartSolver, jobs: int) -> None:
        self._link = gains.link
        self._gains = gains.gain_db
        self._by_frequency = gains.by_frequency
        self._solve_part = solve_part
        self._jobs = jobs
        self._taken = 0
        self._done = 0
        self._threads: list[threading.Thread] = []
        self._lock = threading.Lock()
        self._stopped = threading.Event()
        self.draws = infeasible_draws(gains)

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
            with clock.cancel_threads(list(self._threads)):
                pool.shutdown()

    def _progress(self, seconds: float) -> Progress:
        done = self._done
        total = len(self._gains)
        return Progress(
            done=done, total=total, seconds_left=seconds * (total - done) / done if done else None
        )

    def _work(self) -> None:
        """Solve parts that begin with one row, and grow for as long as they are quick."""
        self._threads.append(threading.current_thread())
        most_rows = max(_MOST_CELLS // self._link.index.size, 1)
        rows = 1
        while not self._stopped.is_set():
            with self._lock:
                first = self._taken
                self._taken += rows
            gain_db = self._by_frequency(as_floats(self._gains[first : first + rows]))
            if len(gain_db) == 0:
                return
            started = time.monotonic()
            self._solve_part(self._link, gain_db, first, self.draws)
            with self._lock:
                self._done += len(gain_db)
            share = max((time.monotonic() - started) / _PART_SECONDS, 1 / _PART_GROWTH)
            rows = max(min(int(rows / share), most_rows), 1)
