"""Sets a summary's lines out as cells of text, which each format then only has to escape."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from benchmarks import wording
from benchmarks.reports.analysis.summaries import Line, as_lines
from benchmarks.wording import axis_title, axis_value

UNPROVED = (
    "† Against a reference that is not proved optimal: from the gap to the best schedule known to "
    "the gap to the best bound."
)


class Cell(NamedTuple):
    """A cell's text, and whether it is the best of its kind."""

    text: str
    bold: bool = False


class Column(NamedTuple):
    """How a summary's line becomes a cell. The least `rank` within a group is set in bold."""

    heading: str
    text: Callable[[Line], str]
    rank: Callable[[Line], float] | None = None
    is_text: bool = False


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


def long_table(
    name: str, caption: str, note: str, frame: pd.DataFrame, by: list[str], columns: list[Column]
) -> Table:
    """A row for each line of a summary, and a section for each value of `by`."""
    if "method" in frame:
        columns = [Column("Method", lambda line: line["method"], is_text=True), *columns]
    sections = []
    for key, group in itertools.groupby(
        as_lines(frame), lambda line: [axis_value(line[k]) for k in by]
    ):
        lines = list(group)
        cells = [_cells(column, lines) for column in columns]
        leads = [[Cell(text if row == 0 else "") for text in key] for row in range(len(lines))]
        sections.append([[*lead, *row] for lead, *row in zip(leads, *cells, strict=True)])
    headings = [*map(axis_title, by), *(column.heading for column in columns)]
    is_text = [True] * len(by) + [column.is_text for column in columns]
    return Table(name, caption, note, headings, is_text, sections, frame)


def _cells(column: Column, lines: list[Line]) -> list[Cell]:
    """A column's cells for lines that compete. Those that equal the best but for rounding tie."""
    texts = list(map(column.text, lines))
    ranks = [column.rank(line) if column.rank and len(lines) > 1 else math.nan for line in lines]
    best = min((rank for rank in ranks if not math.isnan(rank)), default=math.nan)
    is_best = [math.isclose(rank, best, rel_tol=1e-8, abs_tol=1e-7) for rank in ranks]
    return list(map(Cell, texts, is_best))


def wide_table(
    name: str, caption: str, note: str, frame: pd.DataFrame, axis: str, column: Column
) -> Table:
    """A row for each value of an axis, and a column for each method."""
    methods: list[Any] = list(dict.fromkeys(frame.get("method", [])))
    rows = []
    for value, group in itertools.groupby(as_lines(frame), lambda line: axis_value(line[axis])):
        lines = list(group)
        cells = dict(zip((line["method"] for line in lines), _cells(column, lines), strict=True))
        rows.append(
            [Cell(value), *(cells.get(method, Cell(wording.MISSING)) for method in methods)]
        )
    shown_text = "".join(f" {cell.text} " for row in rows for cell in row[1:])
    notes = {"‡": note, "†": UNPROVED, f" {wording.MISSING} ": "A dash means no schedule."}
    note = " ".join(text for mark, text in notes.items() if mark in shown_text)
    is_text = [True] + [False] * len(methods)
    return Table(name, caption, note, [axis_title(axis), *methods], is_text, [rows], frame)
