"""How long work tells where it stands: on a terminal, in a log file, and in a Jupyter notebook."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import timedelta
from importlib import import_module
from typing import Any, NamedTuple

from instances.diagnostics.errors import InputError, shown

_LINE_SECONDS = 5.0
_PAUSE_DIVISOR = 20  # progress lines thin out to one per twentieth of the time so far
_REDRAW_SECONDS = 0.25


class Progress(NamedTuple):
    """Solves done and in all, with an estimate of the time left once there is one."""

    done: int
    total: int
    seconds_left: float | None

    def __str__(self) -> str:
        text = f"{self.done:,} of {self.total:,} solves"
        if self.seconds_left:
            text += f", about {timedelta(seconds=round(self.seconds_left))} left"
        return text


Listener = Callable[[Progress], None]


def listening(progress: Listener | bool | None) -> AbstractContextManager[Listener]:
    """The listener that a caller asks for. None is a bar in a notebook, and silence elsewhere."""
    if progress is None:
        progress = _is_in_a_notebook()
    if isinstance(progress, bool):
        return _showing_progress() if progress else nullcontext(lambda _: None)
    if not callable(progress):
        raise InputError(f"progress must be True, False or a function, not {shown(progress)}")
    return nullcontext(progress)


@contextmanager
def _showing_progress() -> Iterator[Listener]:
    """A listener that shows progress on stderr: as a bar, or as a line now and then."""
    if _is_in_a_notebook() or not sys.stderr.isatty():
        yield _NowAndThen()
        return
    from rich import progress
    from rich.console import Console

    columns = progress.SpinnerColumn(), progress.BarColumn(30), "{task.description}"
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("preparing", total=None)
        yield lambda now: bar.update(
            task, completed=now.done, total=now.total, description=str(now)
        )


class _NowAndThen:
    """Progress as lines for a log file, or as one output of a cell, which needs no widget."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._next_at = 0.0
        self._last_done = -1
        self._output: Any = None

    def __call__(self, progress: Progress) -> None:
        now = time.monotonic()
        is_due = progress.done == progress.total or now >= self._next_at
        if not is_due or progress.done == self._last_done:
            return
        self._last_done = progress.done
        if not _is_in_a_notebook():
            print(progress, file=sys.stderr, flush=True)
            self._next_at = now + max(_LINE_SECONDS, (now - self._started) / _PAUSE_DIVISOR)
            return
        self._next_at = now + _REDRAW_SECONDS
        bar = f'<progress value="{progress.done}" max="{progress.total}"></progress>'
        content = {"text/html": f"{bar} {progress}", "text/plain": str(progress)}
        if self._output is None:
            display = import_module("IPython.display").display
            self._output = display(content, raw=True, display_id=True)
        else:
            self._output.update(content, raw=True)


def _is_in_a_notebook() -> bool:
    ipython: Any = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")
