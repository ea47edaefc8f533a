"""Shares a matrix of draws among threads. The calling thread shows progress and hears Ctrl-C."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from instances.compiling import Floats, clock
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
    """Solve a link for each row of gains. The results have the columns of the gains.

    Each thread takes the next part of the rows, and writes only those rows of the results.
    """
    jobs = checked_count("jobs", jobs, MAX_JOBS)
    draws = infeasible_draws(gains)
    total = len(draws)
    most_rows = max(_MOST_CELLS // gains.link.index.size, 1)
    taken = 0
    done = 0
    threads: list[threading.Thread] = []
    lock = threading.Lock()
    stopped = threading.Event()

    def work() -> None:
        """Solve parts that begin with one row, and grow for as long as they are quick."""
        nonlocal taken, done
        threads.append(threading.current_thread())
        rows = 1
        while not stopped.is_set():
            with lock:
                first = taken
                taken += rows
            if first >= total:
                return
            gain_db = gains.by_frequency(as_floats(gains.gain_db[first : first + rows]))
            began = time.monotonic()
            solve_part(gains.link, gain_db, first, draws)
            with lock:
                done += len(gain_db)
            share = max((time.monotonic() - began) / _PART_SECONDS, 1 / _PART_GROWTH)
            rows = max(min(int(rows / share), most_rows), 1)

    started = time.monotonic()
    with listening(progress) as listener, ThreadPoolExecutor(jobs) as pool:
        try:
            running = {pool.submit(work) for _ in range(min(jobs, total))}
            while running:
                ended, running = wait(running, _PROGRESS_SECONDS, FIRST_EXCEPTION)
                for future in ended:
                    future.result()
                left = (time.monotonic() - started) * (total - done) / done if done else None
                listener(Progress(done, total, seconds_left=left))
        finally:  # however it ends, no thread is left at work
            stopped.set()
            with clock.cancel_threads(list(threads)):
                pool.shutdown()
    if not gains.is_in_order:
        for by_frequency in (draws.power_mw, draws.front_end):
            by_frequency[:] = by_frequency[:, gains.order]
    return draws
