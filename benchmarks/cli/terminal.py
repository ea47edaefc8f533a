"""Tables and prose on a terminal, or as plain lines anywhere else."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from benchmarks.columns import column_runs

_PROSE_WIDTH = 100
_GUTTER = 2
_UNLIMITED_WIDTH = 10_000

Row = dict[str, str]
"""Cells by their headings."""


def print_rows(sections: list[list[Row]], of_text: Sequence[str]) -> None:
    """Print a table with the columns of its first row. Those not named in `of_text` are numbers."""
    if rows := [row for section in sections for row in section]:
        headings = list(rows[0])
        cells = [[[row.get(key, "") for key in headings] for row in own] for own in sections]
        print_table(headings, [key in of_text for key in headings], cells)


def print_table(
    headings: Sequence[str], is_text: list[bool], sections: Iterable[Iterable[Sequence[Any]]]
) -> None:
    """Print strings or rich's `Text`, in parts if the terminal is narrow. No cell is cut."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text  # which rich does not read as markup

    console = Console(highlight=False)
    room = console.width if console.is_terminal else _UNLIMITED_WIDTH
    body = [[[Text.assemble(cell) for cell in row] for row in section] for section in sections]
    head = [Text(heading) for heading in headings]
    rows = [row for section in body for row in section]
    widths = _widths([head, *rows])
    if sum(widths) + _GUTTER * len(widths) > min(room, _PROSE_WIDTH):  # so the headings wrap
        longest_words = [Text(max(each.split(), key=len, default="")) for each in headings]
        widths = _widths([longest_words, *rows])
    for row in [head, *rows]:
        for cell, width, is_left in zip(row, widths, is_text, strict=True):
            if not is_left and cell.cell_len <= width:
                cell.align("right", width)
                cell.justify = "left"  # or rich would strip the spaces that line numbers up
    for part, columns in enumerate(column_runs(is_text, widths, _GUTTER, room)):
        table = Table(box=box.HORIZONTALS, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
        for each in columns:
            table.add_column(
                head[each], justify="left" if is_text[each] else "right", width=widths[each]
            )
        for section in body:
            for row in section:
                table.add_row(*(row[each] for each in columns))
            table.add_section()
        console.width = sum(widths[column] + _GUTTER for column in columns)
        if part > 0:
            console.print()
        console.print(table)


def _widths(rows: list[list[Any]]) -> list[int]:
    return [max(cell.cell_len for cell in column) for column in zip(*rows, strict=True)]


def print_prose(text: str, indent: str = "") -> None:
    """Print a paragraph: wrapped on a terminal, and one line to search in anywhere else."""
    if sys.stdout.isatty():
        width = min(shutil.get_terminal_size().columns, _PROSE_WIDTH)
        text = textwrap.fill(text, width, subsequent_indent=indent, break_on_hyphens=False)
    print(text)
