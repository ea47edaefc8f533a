"""How much room a table takes in IEEEtran, and how it is divided to fit the pages."""

import itertools
import re
import textwrap
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from benchmarks.columns import column_runs
from benchmarks.reports.tables.cells import Table
from benchmarks.reports.tables.columns import Cell

PAGE_COLUMN_PT = 252
PAGE_PT = 516
PADDING_PT = 3
MIN_PADDING_PT = 2
MIN_NOTE_PT = 200

_MAX_TEXT_PT = 110  # a longer name takes several lines
_LINES_PER_FLOAT = 66  # with the set-up and the note
_MIN_LINES_PER_FLOAT = 20
_SAFETY = 1.01  # a factor on the widths of text
_BOLD = 1.08  # and on those of bold letters
_FONT_PT = 8
_RULE_LINES = 0.6  # the height of the rule above a section

_SHORT_HEADING_CHARACTERS = 20
_NARROW_LINE_CHARACTERS = 8
_WIDE_LINE_CHARACTERS = 16

_TIMES_WIDTHS = {
    167: "\N{THIN SPACE}",
    250: ".,",
    278: ":;/ijlt",
    333: "-()[]!'`frI",
    350: " ",  # IEEEtran widens it
    389: "sJ",
    444: "acez?",
    500: "0123456789bdghknopquvxy_–#$*{}|\\†‡§¶",
    556: "FPS",
    611: "ELTZµ",
    722: "ABCDGHKNOQRUVXYw",
    778: "m&",
    833: "%±−<>=+",
    889: "M",
    944: "W",
}
"""In thousandths of the font's size. Any other character counts as the whole of it."""
_WIDTHS_PT = {
    character: _FONT_PT * width / 1000
    for width, characters in _TIMES_WIDTHS.items()
    for character in characters
}
_BEST_OF = re.compile(r"(Best) (of \d+)")
_NAME_BREAK = re.compile(r"(?<=[\w)][-:_])(?=\w)|(?<=\w)(?=\()|(?<=, )(?=\S)")
_PRINTED_AS_CODE_POINT = re.compile(r"[^\x00-\u03ff\u2009\u2010-\u2222]")


class Row(NamedTuple):
    """A row's cells, with the position of its section in the table."""

    section: int
    cells: list[Cell]
    title: str = ""
    """The name of its group, if that has a line of its own above the group's rows."""


class ColumnLayout(NamedTuple):
    """One of a table's columns as it is set."""

    position: int
    width_pt: float
    is_text: bool
    widest_tail: str
    heading: list[str]
    """The lines of its heading."""


class Layout(NamedTuple):
    """A table as it is printed."""

    table: Table
    titles: list[str]
    """For each section, the line above its rows, if it has one."""
    columns: list[ColumnLayout]


def for_print(table: Table) -> Layout:
    """The plainest form of a table that fits one column of the page; if none does, the plainest.

    To make room, labels move into titles above their rows, and then long names take two lines.
    One wide float is better than several narrow ones.
    """
    table = table.without(table.screen_only)
    plain = Layout(
        table=table, titles=[""] * len(table.sections), columns=_layouts(table, halving=False)
    )
    if total_width_pt(plain.columns, PADDING_PT) <= PAGE_COLUMN_PT:
        return plain
    forms = [*_titled_forms(table), (table, plain.titles)]
    for halving, (form, titles) in itertools.product((False, True), forms):
        columns = _layouts(form, halving)
        longest_title_pt = max(map(_text_width_pt, titles))
        if fits_column(columns) and longest_title_pt <= total_width_pt(columns, 0):
            narrow = Layout(table=form, titles=titles, columns=columns)
            needs_more_floats = len(split_rows(narrow)) > len(split_rows(plain)) == 1
            return plain if needs_more_floats else narrow
    return plain


def fits_column(columns: list[ColumnLayout]) -> bool:
    """Whether columns fit one column of the page, if need be with less padding."""
    return total_width_pt(columns, MIN_PADDING_PT) <= PAGE_COLUMN_PT


def padding_pt(columns: list[ColumnLayout]) -> float:
    """The usual padding, or as much of it as keeps a table within one column of the page."""
    if not fits_column(columns) or total_width_pt(columns, PADDING_PT) <= PAGE_COLUMN_PT:
        return PADDING_PT
    return (PAGE_COLUMN_PT - total_width_pt(columns, 0)) / (2 * (len(columns) - 1))


def split_columns(layout: Layout) -> list[list[ColumnLayout]]:
    """The columns in parts that each fit the width of a page."""
    columns = layout.columns
    widths_pt = [column.width_pt for column in columns]
    parts = []
    for positions in column_runs(layout.table.is_text, widths_pt, 2 * PADDING_PT, PAGE_PT):
        parts.append([columns[position] for position in positions])
    return parts


def split_rows(layout: Layout) -> list[list[Row]]:
    """The rows in parts that each fit the height of a page, allowing for names that wrap.

    A part that begins within a section repeats that section's labels. The first has the note.
    """
    table = layout.table
    columns = layout.columns
    available_lines = _lines_for_rows(columns, table.caption + table.setting + table.note)
    pages: list[list[Row]] = [[]]
    used_lines = 0.0
    for section, (rows, title) in enumerate(zip(table.sections, layout.titles, strict=True)):
        for position, cells in enumerate(rows):
            labelled = Row(
                section=section,
                cells=[*rows[0][: table.labels], *cells[table.labels :]],
                title=title,
            )
            row = Row(section=section, cells=cells, title=title)
            lines = _height_in_lines(columns, row, opens_section=position == 0)
            if pages[-1] and used_lines + lines > available_lines:
                pages.append([labelled])
                available_lines = _lines_for_rows(columns, table.caption + table.setting) - 1
                used_lines = _height_in_lines(columns, labelled, opens_section=True)
            else:
                pages[-1].append(row)
                used_lines += lines
    return pages


def total_width_pt(columns: list[ColumnLayout], padding: float) -> float:
    """The width of columns side by side, each with this padding towards its neighbours."""
    return sum(column.width_pt for column in columns) + 2 * padding * (len(columns) - 1)


def _heading_lines(heading: str) -> list[str]:
    """A heading broken into lines, with its unit last."""
    name, bracket, unit = heading.partition(" (")
    is_short_phrase = " " in name and len(name) < _SHORT_HEADING_CHARACTERS
    width = _NARROW_LINE_CHARACTERS if is_short_phrase else _WIDE_LINE_CHARACTERS
    longest_word = max(map(len, name.split()), default=0)
    width = min(max(width, longest_word), _WIDE_LINE_CHARACTERS)
    lines = textwrap.wrap(name, width, break_on_hyphens=False)
    if best_of := _BEST_OF.fullmatch(name):  # or else the number would have a line to itself
        lines = list(best_of.groups())
    if bracket:
        lines.append(f"({unit}")
    return lines


def name_lines(name: str, room_pt: float) -> list[str]:
    """A name, halved until its lines fit. Only one too long for any column breaks within a word."""
    if _text_width_pt(name) <= room_pt:
        return [name]
    halves = _halves(name)
    if len(halves) == 1:
        middle = name.rfind(" ", 1, len(name) // 2) + 1 or len(name) // 2
        halves = [name[:middle], name[middle:]]
    return [line for half in halves for line in name_lines(half, room_pt)]


def _halves(name: str) -> list[str]:
    """A name in two lines, as `greedy-` and `waterfill`, if it has a place to break at."""
    ways = [[name[: at.start()], name[at.start() :]] for at in _NAME_BREAK.finditer(name)]
    return min(ways, key=_lines_width_pt, default=[name])


def _layouts(table: Table, halving: bool) -> list[ColumnLayout]:
    return [_column_layout(table, position, halving) for position in range(len(table.headings))]


def _column_layout(table: Table, position: int, halving: bool) -> ColumnLayout:
    cells = [row[position] for row in table.rows()]
    heading = _heading_lines(table.headings[position])
    is_text = table.is_text[position]
    tail = max((cell.tail for cell in cells), key=_text_width_pt)
    if is_text:
        names = [_halves(cell.text) if halving else [cell.text] for cell in cells]
        width_pt = min(max(map(_lines_width_pt, names)), _MAX_TEXT_PT)
    else:
        thin_tail = tail.replace(" ± ", "\N{THIN SPACE}±\N{THIN SPACE}")
        width_pt = _lines_width_pt([cell.value + thin_tail for cell in cells])
        if any(cell.bold and cell.text[-1].isalpha() for cell in cells):
            width_pt *= _BOLD
        if halving and len(heading) == 1 and _lines_width_pt(heading) > width_pt:
            heading = _halves(heading[0])
    return ColumnLayout(
        position=position,
        width_pt=max(_lines_width_pt(heading), width_pt),
        is_text=is_text,
        widest_tail=tail,
        heading=heading,
    )


def _lines_for_rows(columns: list[ColumnLayout], prose: str) -> float:
    heading_height = max(len(column.heading) for column in columns)
    width_pt = min(max(total_width_pt(columns, 0), MIN_NOTE_PT), PAGE_PT)
    prose_height = _text_width_pt(prose) / width_pt
    return max(_LINES_PER_FLOAT - heading_height - prose_height, _MIN_LINES_PER_FLOAT)


def _height_in_lines(columns: list[ColumnLayout], row: Row, opens_section: bool) -> float:
    lines = 1.0
    for column, cell in zip(columns, row.cells, strict=True):
        if column.is_text:
            lines = max(lines, len(name_lines(cell.text, column.width_pt)))
    if not opens_section:
        return lines
    if row.title:
        lines += 1
    return lines + _RULE_LINES


def _lines_width_pt(lines: list[str]) -> float:
    return max(map(_text_width_pt, lines), default=0)


def _text_width_pt(text: str) -> float:
    """The width of text in 8 pt Times, erring on the wide side."""
    printed = _PRINTED_AS_CODE_POINT.sub("[U+0000]", text)
    return _SAFETY * sum(_WIDTHS_PT.get(character, _FONT_PT) for character in printed)


def _titled_forms(table: Table) -> Iterator[tuple[Table, list[str]]]:
    """The table less ever more of its leading columns, each with a title for every section."""
    for count in range(1, table.labels + 1):
        titles = [_title(table, section, count) for section in range(len(table.sections))]
        yield table.without(tuple(range(count))), titles
    if table.name_as_title:
        yield _form_by_method(table)


def _form_by_method(table: Table) -> tuple[Table, list[str]]:
    """A section for each method of each group, with its name as the title."""
    sections = []
    titles = []
    for section, rows in enumerate(table.sections):
        prefix = f"{_title(table, section, table.labels)}: " if table.labels else ""
        for method, own in itertools.groupby(rows, lambda row: row[table.labels].text):
            sections.append(list(own))
            titles.append(prefix + table.name_as_title.format(method))
    return replace(table, sections=sections).without(tuple(range(table.labels + 1))), titles


def _title(table: Table, section: int, count: int) -> str:
    """A section's first labels in words, as in `Draws, demand 75 Mbps`."""
    labels = zip(table.headings[:count], table.sections[section][0], strict=False)
    return ", ".join(_label_phrase(heading, cell.text) for heading, cell in labels)


def _label_phrase(heading: str, value: str) -> str:
    if heading in ("Group", "City"):
        return value
    name, _, unit = heading.removesuffix(")").partition(" (")
    if value == "none":
        return f"no {name.lower()}"
    return f"{name.lower()} {value} {unit}".strip()
