"""Tables and prose on a terminal, or as plain lines anywhere else."""

import sys
import textwrap
from collections.abc import Iterable, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from benchmarks.columns import column_runs

_PROSE_WIDTH = 100
_GUTTER = 2
_UNLIMITED_WIDTH = 10_000

_Section = list[list[Text]]


def print_table(
    headings: Sequence[str], is_text: list[bool], sections: Iterable[Iterable[Sequence[Text | str]]]
) -> None:
    """Print a table, in parts if the terminal is narrow. No text is cut or read as markup."""
    console = Console(highlight=False)
    room = console.width if console.is_terminal else _UNLIMITED_WIDTH
    body = [_literal_rows(section) for section in sections]
    widths = _column_widths(headings, body, min(room, _PROSE_WIDTH))
    for part, columns in enumerate(column_runs(is_text, widths, _GUTTER, room)):
        table = Table(box=box.HORIZONTALS, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
        for column in columns:
            table.add_column(
                _heading_cell(headings[column], is_text[column], widths[column]),
                justify="left" if is_text[column] else "right",
                width=widths[column],
            )
        for section in body:
            for row in section:
                table.add_row(
                    *(_align_cell(row[each], is_text[each], widths[each]) for each in columns)
                )
            table.add_section()
        console.width = sum(widths[column] + _GUTTER for column in columns)
        if part > 0:
            console.print()
        console.print(table)


def _heading_cell(heading: str, is_text: bool, width: int) -> Text:
    if cell_len(heading) > width:  # it wraps
        return Text(heading)
    return _align_cell(Text(heading), is_text, width)


def _align_cell(cell: Text, is_text: bool, width: int) -> Text:
    """A number flush right with the spaces that line it up, which rich would strip."""
    if is_text:
        return cell
    return Text.assemble(" " * (width - cell.cell_len), cell, justify="left")


def _literal_rows(rows: Iterable[Sequence[Text | str]]) -> _Section:
    """Rows with each string as a `Text`, which rich does not read as markup."""
    return [[Text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]


def _column_widths(headings: Sequence[str], body: list[_Section], room: int) -> list[int]:
    """Wide enough for each heading on one line if that fits, and else for its longest word."""
    whole = []
    wrapped = []
    for column, heading in enumerate(headings):
        widest_cell = max(cell_len(row[column].plain) for section in body for row in section)
        longest_word = max(heading.split(), key=len, default="")
        whole.append(max(widest_cell, cell_len(heading)))
        wrapped.append(max(widest_cell, cell_len(longest_word)))
    if sum(whole) + _GUTTER * len(whole) <= room:
        return whole
    return wrapped


def print_prose(text: str, indent: str = "") -> None:
    """Print a paragraph: wrapped on a terminal, and one line to search in anywhere else."""
    if sys.stdout.isatty():
        width = min(Console().width, _PROSE_WIDTH)
        text = textwrap.fill(text, width, subsequent_indent=indent, break_on_hyphens=False)
    print(text)
