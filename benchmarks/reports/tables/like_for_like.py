"""The tables that have the mean of each method over its own instances, beside the others there."""

import itertools
from collections.abc import Callable
from operator import itemgetter

import pandas as pd

from benchmarks.reports.analysis.comparisons import in_every_group, like_for_like
from benchmarks.reports.analysis.summaries import ALL_GROUPS, Line, as_lines
from benchmarks.reports.tables.cells import Table, cell_per_method, label_of
from benchmarks.reports.tables.columns import UNPROVED_MARK, Cell, Column
from benchmarks.wording import MISSING, axis_title, milliwatts, percent

_NOTE = "Each row is over all instances on which the named method has a schedule."


def gap_like_for_like(rows: pd.DataFrame, by: list[str]) -> Table:
    """The heuristics' mean gaps on the instances of each that `gap` compares on fewer."""
    heuristics = rows.assign(mean_pct=100 * rows["gap"])[~rows["proves"]]
    frame = like_for_like(heuristics, by, "mean_pct")
    if by == ["group"]:  # as `overview` has a row for all groups
        whole = like_for_like(in_every_group(heuristics), [], "mean_pct").assign(group=ALL_GROUPS)
        frame = pd.concat([frame, whole], ignore_index=True)
    caption = "Mean gap in percent on each heuristic's own instances"
    return _table("gap-like-for-like", caption, frame, by, _gap)


def power_like_for_like(rows: pd.DataFrame, by: list[str]) -> Table:
    """The methods' mean power on the instances of each that `power` compares on fewer."""
    frame = like_for_like(rows, by, "system_power_mw")
    caption = "Mean system power in mW on each method's own instances"
    return _table(
        "power-like-for-like", caption, frame, by, lambda line: milliwatts(line["system_power_mw"])
    )


def _gap(line: Line) -> Cell:
    return Cell(percent(line["mean_pct"], 1)).marked(UNPROVED_MARK, when=line["unproved"])


def _table(
    name: str, caption: str, frame: pd.DataFrame, by: list[str], cell: Callable[[Line], Cell | str]
) -> Table:
    lines = as_lines(frame)
    methods = [] if frame.empty else list(frame.sort_values("order")["method"].unique())
    column = Column("", cell, is_result=True)  # no bold: a row favours its own method
    sections = []
    for labels, group in itertools.groupby(lines, lambda line: [label_of(k, line[k]) for k in by]):
        rows: list[list[Cell]] = []
        for (where, count), own in itertools.groupby(group, itemgetter("where", "instances")):
            lead = [Cell("" if rows else label or "All") for label in labels]
            cells = [Cell(f"{count:,}"), *cell_per_method(column, list(own), methods, MISSING)]
            if all(row[-len(cells) :] != cells for row in rows):  # methods may share a row
                rows.append([*lead, Cell(where), *cells])
        sections.append(rows)
    return Table(
        name=name,
        caption=caption,
        note=_NOTE,
        headings=[*map(axis_title, by), "Solved by", "Instances", *methods],
        is_text=[True] * (len(by) + 1) + [False] * (len(methods) + 1),
        sections=sections,
        frame=frame.drop(columns="order", errors="ignore"),
        labels=len(by),
        meanings={MISSING: "no schedule on some of them"},
    )
