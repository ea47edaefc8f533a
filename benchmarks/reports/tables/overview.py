"""The table that has a study at a glance: a row for each group, a column for each heuristic."""

import itertools

import pandas as pd

from benchmarks.reports.analysis.common import overview
from benchmarks.reports.analysis.summaries import (
    ALL_GROUPS,
    Line,
    users_methods,
)
from benchmarks.reports.tables.cells import Table, cell_per_method, shown_lines
from benchmarks.reports.tables.columns import (
    APART,
    APART_NOTE,
    UNPROVED_NOTE,
    Cell,
    Column,
    has_any,
    lowest,
    most_repeats,
)
from benchmarks.reports.tables.gap import leaves_out_failures, value_or_range

OVERVIEW = "overview"

_NOT_RUN = "n/a"
_LARGEST_PCT = 9_999  # the table `gap` has the digits of a larger mean


def overview_table(rows: pd.DataFrame, *, users_first: bool = True) -> Table:
    """Each heuristic's mean gap and failures, in each group and over all."""
    frame = overview(rows)
    lines = shown_lines(frame)
    users = users_methods(rows) if users_first else []
    methods = list(dict.fromkeys(line["method"] for line in lines))
    methods.sort(key=lambda method: method not in users)
    body = [
        _row(group, list(own), methods)
        for group, own in itertools.groupby(lines, lambda line: line["group"])
    ]
    return Table(
        name=OVERVIEW,
        caption="Mean optimality gap in percent by group",
        note=_note(frame, body),
        headings=["Group", "Instances", *methods],
        is_text=[True, False] + [False] * len(methods),
        sections=[body[:-1], body[-1:]],
        frame=frame,
        screen_only=(1,) if _common_size(body) else (),
    )


def has_failure_counts(table: Table) -> bool:
    """Whether a table is an overview with failures in brackets."""
    return table.name == OVERVIEW and has_any(table.frame, "failed_runs")


def _row(group: str, lines: list[Line], methods: list[str]) -> list[Cell]:
    column = Column("", _mean_and_failures, rank=lowest("mean_pct"), is_partial=leaves_out_failures)
    complete = [line for line in lines if line["complete"]]
    return [
        Cell("All" if group == ALL_GROUPS else group),
        Cell(f"{max(line['instances'] for line in lines):,}"),
        *cell_per_method(column, complete, methods, absent=_NOT_RUN),
    ]


def _mean_and_failures(line: Line) -> Cell:
    mean = value_or_range(line, "mean_pct", decimals=1)
    if line["is_apart"]:
        mean = Cell(APART)
    elif line["mean_pct"] > _LARGEST_PCT:
        mean = mean._replace(value=f">{_LARGEST_PCT:,}")
    return mean.marked(f" ({line['failed_runs']:,})", when=line["failed_runs"])


def _common_size(body: list[list[Cell]]) -> str | None:
    """The number of instances in a group, if it is the same in all."""
    sizes = {row[1].text for row in body[:-1]}
    return sizes.pop() if len(sizes) == 1 else None


def _note(frame: pd.DataFrame, body: list[list[Cell]]) -> str:
    sentences = []
    if size := _common_size(body):
        sentences.append(f"Feasible instances per group: {size}.")
    repeats = most_repeats(frame)
    if repeats > 1:
        sentences.append(f"Each method ran {repeats} times on each instance.")
    if has_any(frame, "failed_runs"):
        unit = "runs" if repeats > 1 else "instances"
        sentences.append(
            f"In brackets are the {unit} without a schedule. A row's means are all over the same "
            "instances."
        )
    if any(cell.value == APART for row in body for cell in row[2:]):
        sentences.append(APART_NOTE)
    if any(cell.text == _NOT_RUN for row in body for cell in row[2:]):
        sentences.append(f"A method has {_NOT_RUN} unless it was run on all of a row's instances.")
    if has_any(frame, "unproved"):
        sentences.append(UNPROVED_NOTE)
    return " ".join(sentences)
