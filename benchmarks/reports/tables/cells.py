"""Sets a summary's lines out as cells of text, which each format then only has to escape."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import pandas as pd

from benchmarks.reports.analysis.summaries import Line, as_lines
from benchmarks.reports.tables.columns import NOT_RUN, Cell, Column
from benchmarks.wording import axis_title, axis_value, place_name
from instances.families import limits_by_city

# Ranks this close differ only by rounding, and tie.
_TIE_RELATIVE = 1e-8
_TIE_ABSOLUTE = 1e-7
_METHOD_COLUMN = Column("Method", lambda line: line["method"], is_text=True)


@dataclass(frozen=True)
class Table:
    """A table for people, beside the `frame` of numbers that it shows. A section is a group."""

    name: str
    caption: str
    note: str
    headings: list[str]
    is_text: list[bool]
    sections: list[list[list[Cell]]]
    frame: pd.DataFrame
    labels: int = 0
    """How many leading columns name the section, which they do in its first row only."""
    screen_only: tuple[int, ...] = ()
    """The positions of the columns that print leaves out."""
    setting: str = ""
    """The instances that it is about, to follow the caption."""
    name_as_title: str = ""
    """How the first name of a row reads above it, as `{} against`, if it may move there."""
    meanings: dict[str, str] = field(default_factory=dict)
    """Of marks that are its own, or that it uses in its own way."""
    timed_methods: tuple[str, ...] = ()
    """The methods whose times it shows."""

    def rows(self) -> Iterator[list[Cell]]:
        """The rows of all sections, from the top."""
        for section in self.sections:
            yield from section

    def without_bold(self) -> "Table":
        """The table with no cell singled out as the best."""
        sections = [
            [[cell._replace(bold=False) for cell in row] for row in rows] for rows in self.sections
        ]
        return replace(self, sections=sections)

    def without(self, positions: tuple[int, ...]) -> "Table":
        """The table less some columns, which take in all that are for the screen only."""
        kept = [position for position in range(len(self.headings)) if position not in positions]
        return replace(
            self,
            headings=[self.headings[position] for position in kept],
            is_text=[self.is_text[position] for position in kept],
            sections=[[[row[each] for each in kept] for row in rows] for rows in self.sections],
            labels=len([position for position in kept if position < self.labels]),
            screen_only=(),
        )


def long_table(
    name: str,
    caption: str,
    note: str,
    frame: pd.DataFrame,
    by: list[str],
    columns: list[Column],
    *,
    shows_method: bool = True,
) -> Table:
    """A row for each line of a summary, and a section for each value of `by`."""
    if "method" in frame and shows_method:
        columns = [_METHOD_COLUMN, *columns]
    sections = [_section(values, lines, columns) for values, lines in _group_lines(frame, by)]
    headings = [axis_title(key) for key in by] + [column.heading for column in columns]
    is_text = [True] * len(by) + [column.is_text for column in columns]
    screen_only = tuple(
        position for position, column in enumerate(columns, len(by)) if not column.in_print
    )
    return Table(
        name=name,
        caption=caption,
        note=note,
        headings=headings,
        is_text=is_text,
        sections=sections,
        frame=frame,
        labels=len(by),
        screen_only=screen_only,
    )


def wide_table(
    name: str, caption: str, note: str, frame: pd.DataFrame, axis: str, column: Column
) -> Table:
    """A row for each value of an axis, and a column for each method."""
    methods = list(dict.fromkeys(line["method"] for line in as_lines(frame)))
    rows = []
    for (value,), lines in _group_lines(frame, [axis]):
        cells = cell_per_method(column, lines, methods, absent=NOT_RUN)
        rows.append([Cell(value), *cells])
    headings = [axis_title(axis), *methods]
    is_text = [True] + [False] * len(methods)
    return Table(
        name=name,
        caption=caption,
        note=note,
        headings=headings,
        is_text=is_text,
        sections=[rows],
        frame=frame,
    )


def _group_lines(frame: pd.DataFrame, by: list[str]) -> Iterator[tuple[list[str], list[Line]]]:
    """Each run of lines whose values of `by` print alike, with those values."""

    def printed_values(line: Line) -> list[str]:
        return [label_of(key, line[key]) for key in by]

    for values, lines in itertools.groupby(as_lines(frame), printed_values):
        yield values, list(lines)


def label_of(key: str, value: object) -> str:
    """A parameter's value. A city has its name, and a negative number a minus sign."""
    if key in ("city", "source") and value in limits_by_city():
        return place_name(str(value))
    text = axis_value(value)
    if not isinstance(value, str) and text.startswith("-"):
        return f"−{text[1:]}"
    return text


def _section(values: list[str], lines: list[Line], columns: list[Column]) -> list[list[Cell]]:
    """A row for each line. Only the first shows the values that they all share."""
    cells_by_column = [_cells(column, lines) for column in columns]
    first, *others = zip(*cells_by_column, strict=True)
    labels = [Cell(value) for value in values]
    blanks = [Cell("")] * len(values)
    rows = [[*labels, *first]]
    rows.extend([*blanks, *cells] for cells in others)
    return rows


def cell_per_method(
    column: Column, lines: list[Line], methods: list[str], absent: str
) -> list[Cell]:
    """The cells of lines that compete, side by side. A method without a line gets `absent`."""
    present = [line["method"] for line in lines]
    cells = dict(zip(present, _cells(column, lines), strict=True))
    return [cells.get(method, Cell(absent)) for method in methods]


def _cells(column: Column, lines: list[Line]) -> list[Cell]:
    """A column's cells for lines that compete, the best in bold unless it ever failed."""
    if column.rank is None or len(lines) == 1:
        return [column.cell(line) for line in lines]
    ranks = [column.rank(line) for line in lines]
    best = min((rank for rank in ranks if not math.isnan(rank)), default=math.nan)
    are_best = [
        math.isclose(rank, best, rel_tol=_TIE_RELATIVE, abs_tol=_TIE_ABSOLUTE) for rank in ranks
    ]
    is_decided = sum(are_best) < sum(not math.isnan(rank) for rank in ranks)  # not a tie of all
    return [
        column.cell(line)._replace(bold=is_decided and is_best and not line.get("failed_runs"))
        for line, is_best in zip(lines, are_best, strict=True)
    ]
