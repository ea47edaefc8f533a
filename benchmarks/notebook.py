"""How progress, comparisons and tables show in a Jupyter notebook."""

import html
import sys
import time
from importlib import import_module
from typing import TYPE_CHECKING, Any

from benchmarks.progress import Listener, Progress, ignore
from instances import Result
from instances.judging.result_html import results_as_html

if TYPE_CHECKING:
    import pandas as pd

_REDRAW_SECONDS = 0.25


class Comparison(list[Result]):
    """A list of results, which a notebook shows as one table."""

    def _repr_html_(self) -> str:
        return results_as_html(self)


class Tables(dict[str, "pd.DataFrame"]):
    """DataFrames by name, which a notebook shows one below the other."""

    def _repr_html_(self) -> str:
        return "".join(
            f"<h4>{html.escape(name)}</h4>{frame.to_html(max_rows=30, index=False)}"
            for name, frame in self.items()
        )


def listener_or_default(progress: Listener | None) -> Listener:
    """The caller's listener; without one, a progress bar in a notebook and silence elsewhere."""
    if progress is not None:
        return progress
    ipython: Any = sys.modules.get("IPython")
    if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        return _ProgressBar()
    return ignore


class _ProgressBar:
    """One output of the running cell, updated in place. It needs no widget extension."""

    def __init__(self) -> None:
        self._output: Any = None
        self._redraw_at = 0.0

    def __call__(self, progress: Progress) -> None:
        if time.monotonic() < self._redraw_at and progress.done < progress.total:
            return
        self._redraw_at = time.monotonic() + _REDRAW_SECONDS
        bar = f'<progress value="{progress.done}" max="{progress.total}"></progress>'
        content = {"text/html": f"{bar} {progress}", "text/plain": str(progress)}
        if self._output is None:
            display = import_module("IPython.display").display
            self._output = display(content, raw=True, display_id=True)
        else:
            self._output.update(content, raw=True)
