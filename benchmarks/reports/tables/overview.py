"""The table that has a study at a glance: a row for each group, a column for each heuristic."""

import itertools

import pandas as pd

from benchmarks.reports.analysis.comparisons import overview
from benchmarks.reports.analysis.summaries import ALL_GROUPS, Line, as_lines, users_methods
from benchmarks.reports.tables.cells import Table, cell_per_method
from benchmarks.reports.tables.columns import NOT_RUN, Cell, Column, has_any, lowest, most_repeats
from benchmarks.reports.tables.gap import value_or_range

OVERVIEW = "overview"

_LARGEST_PCT = 9_999  # the table `gap` has the digits of a larger mean


def overview_table(rows: pd.DataFrame, *, users_first: bool = True) -> Table:
    """Each heuristic's mean gap and failures, in each group and over all."""
    frame = overview(rows)
    lines = as_lines(frame)
    users = users_methods(rows) if users_first else []
    methods = list(dict.fromkeys(line["method"] for line in lines))
    methods.sort(key=lambda method: method not in users)
    body = {
        group: _row(group, list(own), methods)
        for group, own in itertools.groupby(lines, lambda line: line["group"])
    }
    total = [[body.pop(ALL_GROUPS)]] if ALL_GROUPS in body else []
    return Table(
        name=OVERVIEW,
        caption="Mean optimality gap in percent by group",
        note=_note(frame),
        headings=["Group", "Compared", *methods],
        is_text=[True, False] + [False] * len(methods),
        sections=[list(body.values()), *total],
        frame=frame,
        meanings={NOT_RUN: "not run, or not in every group"},
    )


def _row(group: str, lines: list[Line], methods: list[str]) -> list[Cell]:
    column = Column("", _mean, rank=lowest("mean_pct"), is_mean=True)
    cells = cell_per_method(column, lines, methods, absent=NOT_RUN)
    for line in lines:
        place = methods.index(line["method"])
        failures = line["failed_runs"]
        cells[place] = cells[place].marked(f" ({failures:,})", when=failures)
    compared = max(line["compared"] for line in lines)
    return [Cell("All" if group == ALL_GROUPS else group), Cell(f"{compared:,}"), *cells]


def _mean(line: Line) -> Cell:
    mean = value_or_range(line, "mean_pct", decimals=1)
    if line["mean_pct"] > _LARGEST_PCT:
        return mean._replace(value=f">{_LARGEST_PCT:,}")
    return mean


def _note(frame: pd.DataFrame) -> str:
    if not has_any(frame, "failed_runs"):
        return ""
    unit = "runs" if most_repeats(frame) > 1 else "instances"
    return f"A row's means are over the same instances. In brackets: {unit} without a schedule."
