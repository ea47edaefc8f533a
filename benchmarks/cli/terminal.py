"""Tables and progress on a terminal, or as plain lines anywhere else."""

import sys
import textwrap
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from benchmarks.columns import column_runs
from benchmarks.progress import Listener, Progress

_LINE_SECONDS = 5.0
_PROSE_WIDTH = 100
_GUTTER = 2


def print_table(
    headings: Sequence[str], is_text: list[bool], sections: Iterable[Iterable[Sequence[Text | str]]]
) -> None:
    """Print a table, in parts if the terminal is narrow. No text is cut or read as markup."""
    console = Console(highlight=False)
    room = console.width if console.is_terminal else 10_000
    rows = [
        [[Text(c) if isinstance(c, str) else c for c in row] for row in own] for own in sections
    ]
    widths = [
        max(cell_len(row[place].plain) for section in rows for row in section)
        for place in range(len(headings))
    ]
    for pieces in (headings, [max(heading.split() or [""], key=len) for heading in headings]):
        fitted = list(map(max, widths, map(cell_len, pieces)))
        if sum(fitted) + _GUTTER * len(fitted) <= min(room, _PROSE_WIDTH):
            break
    for part, columns in enumerate(column_runs(is_text, fitted, _GUTTER, room)):
        table = Table(box=box.HORIZONTALS, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
        for c in columns:
            table.add_column(
                Text(headings[c]), justify="left" if is_text[c] else "right", width=fitted[c]
            )
        for section in rows:
            for row in section:
                table.add_row(*(row[c] for c in columns))
            table.add_section()
        console.width = sum(fitted[c] + _GUTTER for c in columns)
        console.print(*[""] * bool(part), table)


def print_prose(text: str, indent: str = "") -> None:
    """Print a paragraph: wrapped on a terminal, and one line to search in anywhere else."""
    if sys.stdout.isatty():
        width = min(Console().width, _PROSE_WIDTH)
        text = textwrap.fill(text, width, subsequent_indent=indent, break_on_hyphens=False)
    print(text)


@contextmanager
def showing_progress() -> Iterator[Listener]:
    """A listener that shows progress on stderr: as a bar, or as a line now and then."""
    if not sys.stderr.isatty():
        yield _Lines()
        return
    from rich import progress

    columns = progress.SpinnerColumn(), progress.BarColumn(30), "{task.description}"
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("preparing", total=None)
        yield lambda now: bar.update(
            task, completed=now.done, total=now.total, description=_worded(now)
        )


class _Lines:
    def __init__(self) -> None:
        self._started, self._next, self._shown = time.monotonic(), 0.0, -1

    def __call__(self, progress: Progress) -> None:
        now = time.monotonic()
        if progress.done != self._shown and (now >= self._next or progress.done == progress.total):
            print(_worded(progress), file=sys.stderr, flush=True)
            self._next = now + max(_LINE_SECONDS, (now - self._started) / 20)
            self._shown = progress.done


def _worded(progress: Progress) -> str:
    done, total, seconds_left = progress
    left = f", about {timedelta(seconds=round(seconds_left))} left" if seconds_left else ""
    return f"{done:,} of {total:,} solves{left}"
