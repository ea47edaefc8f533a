"""Renders a report's figures, with a child process if they are many and there is a core for it.

Matplotlib holds the interpreter's lock, so a thread would not help. A figure gives the same bytes
in either process, and whatever the child fails to render is rendered here.
"""

import pickle
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

from matplotlib.figure import Figure

from benchmarks.reports.figures.style import Rendering, render
from benchmarks.running.resources import default_jobs
from minlp.isolation import Child

_MIN_FIGURES_TO_SHARE = 7  # fewer would hardly repay the child's start

_Queue = deque[tuple[int, Figure]]
"""The figures that neither process has taken yet, each with its position."""


@contextmanager
def child_for(expected_figures: int) -> Iterator[Child | None]:
    """Start a child for `render_all`, if one would help. It gets ready while the caller draws."""
    child = None
    if expected_figures >= _MIN_FIGURES_TO_SHARE and default_jobs() > 1:
        with suppress(OSError):  # the system has no process or temporary folder to spare
            child = Child("benchmarks.reports.figures.render_process", piped=True)
    try:
        yield child
    finally:
        if child:
            child.close()


def render_all(figures: Sequence[Figure], child: Child | None) -> list[Rendering]:
    """Return each figure as PDF and PNG. A child serves for one call."""
    done = {}
    if child and len(figures) >= _MIN_FIGURES_TO_SHARE:
        done = _share(deque(enumerate(figures)), child)
    return [done.get(position) or render(figure) for position, figure in enumerate(figures)]


def _share(queue: _Queue, child: Child) -> dict[int, Rendering]:
    """Return the renderings by position. Each process takes the next figure when it is free."""
    with ThreadPoolExecutor(1) as thread:
        try:
            theirs = thread.submit(_render_in_child, queue, child)
            ours = {position: render(figure) for position, figure in _take_from(queue)}
            return ours | theirs.result()
        finally:
            child.kill()  # after Ctrl-C or an error, this ends the thread's wait


def _render_in_child(queue: _Queue, child: Child) -> dict[int, Rendering]:
    """Return what the child renders until the queue is empty or the child dies."""
    assert child.process.stdin
    assert child.process.stdout
    done = {}
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        for position, figure in _take_from(queue):
            try:
                request = pickle.dumps(figure)
            except (pickle.PicklingError, TypeError, AttributeError):
                continue  # Matplotlib 3.7 cannot pickle the spectrum's aligned labels
            child.process.stdin.write(request)
            child.process.stdin.flush()
            done[position] = pickle.load(child.process.stdout)
    return done


def _take_from(queue: _Queue) -> Iterator[tuple[int, Figure]]:
    with suppress(IndexError):  # the other thread could take the last one after a check
        while True:
            yield queue.popleft()
