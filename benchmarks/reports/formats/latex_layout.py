"""How much room a table takes in IEEEtran, and how it is divided to fit the pages."""

import re
import textwrap
from typing import NamedTuple

from benchmarks.columns import column_runs
from benchmarks.reports.tables.cells import Cell, Table

PAGE_COLUMN_PT = 252
PAGE_PT = 516
PADDING_PT = 3
MAX_TEXT_PT = 110
"""A column of text is at most this wide, and wraps what is longer."""

_LINES_PER_FLOAT = 60
_RULE_LINES = 0.6  # the height of the rule above a section
_WRAPPED_LINE_PT = 0.9 * MAX_TEXT_PT  # a wrapped line is not quite full

_SHORT_HEADING_CHARACTERS = 20
_NARROW_LINE_CHARACTERS = 9
_WIDE_LINE_CHARACTERS = 16

_CHARACTER_WIDTHS_PT = {
    **dict.fromkeys(" .,:;-()/ijlft", 2.7),
    **dict.fromkeys("0123456789_–", 4.0),
    **dict.fromkeys("MW%@&mw∞—", 8.0),
}
_LOWER_CASE_PT = 4.5
_UPPER_CASE_PT = 6.3
_PRINTED_AS_CODE_POINT = re.compile(r"[^\x00-\u03ff\u2010-\u2222]")


class Row(NamedTuple):
    """A row's cells, with the position of its section in the table."""

    section: int
    cells: list[Cell]


class ColumnLayout(NamedTuple):
    """One of a table's columns as it is set."""

    position: int
    width_pt: float
    is_text: bool

    @property
    def wraps(self) -> bool:
        """Whether its cells are broken into lines."""
        return self.is_text and self.width_pt == MAX_TEXT_PT


def split_columns(table: Table) -> list[list[ColumnLayout]]:
    """The columns in parts that each fit the width of a page."""
    columns = [_column_layout(table, position) for position in range(len(table.headings))]
    widths_pt = [column.width_pt for column in columns]
    parts = []
    for positions in column_runs(table.is_text, widths_pt, 2 * PADDING_PT, PAGE_PT):
        parts.append([columns[position] for position in positions])
    return parts


def split_rows(table: Table) -> list[list[Row]]:
    """The rows in parts that each fit the height of a page, allowing for names that wrap."""
    heading_height = max(len(heading_lines(heading)) for heading in table.headings)
    available_lines = _LINES_PER_FLOAT - heading_height
    pages: list[list[Row]] = [[]]
    used_lines = 0.0
    for section, rows in enumerate(table.sections):
        for position, cells in enumerate(rows):
            lines = _height_in_lines(table, cells)
            if position == 0:
                lines += _RULE_LINES
            if pages[-1] and used_lines + lines > available_lines:
                pages.append([])
                used_lines = 0.0
            pages[-1].append(Row(section, cells))
            used_lines += lines
    return pages


def total_width_pt(columns: list[ColumnLayout]) -> float:
    """The width of columns side by side, with the padding between them."""
    return sum(column.width_pt for column in columns) + 2 * PADDING_PT * (len(columns) - 1)


def heading_lines(heading: str) -> list[str]:
    """A heading broken into lines, with its unit last."""
    name, bracket, unit = heading.partition(" (")
    is_short_phrase = " " in name and len(name) < _SHORT_HEADING_CHARACTERS
    width = _NARROW_LINE_CHARACTERS if is_short_phrase else _WIDE_LINE_CHARACTERS
    lines = textwrap.wrap(name, width, break_on_hyphens=False)
    if bracket:
        lines.append(f"({unit}")
    return lines


def _column_layout(table: Table, position: int) -> ColumnLayout:
    texts = [row[position].text for row in table.rows()]
    texts += heading_lines(table.headings[position])
    width_pt = max(map(_text_width_pt, texts))
    is_text = table.is_text[position]
    if is_text:
        width_pt = min(width_pt, MAX_TEXT_PT)
    return ColumnLayout(position, width_pt, is_text)


def _height_in_lines(table: Table, cells: list[Cell]) -> float:
    names = [cell.text for cell, is_text in zip(cells, table.is_text, strict=True) if is_text]
    return 1 + max(map(_text_width_pt, names)) // _WRAPPED_LINE_PT


def _text_width_pt(text: str) -> float:
    """A generous width of text in 8 pt bold Times."""
    printed = _PRINTED_AS_CODE_POINT.sub("[U+0000]", text)
    return sum(map(_character_width_pt, printed))


def _character_width_pt(character: str) -> float:
    if character in _CHARACTER_WIDTHS_PT:
        return _CHARACTER_WIDTHS_PT[character]
    return _LOWER_CASE_PT if character.islower() else _UPPER_CASE_PT
