"""The tables that compare a method which often fails with the others, on its own instances."""

import itertools
from collections.abc import Callable
from operator import itemgetter

import pandas as pd

from benchmarks.reports.analysis.common import like_for_like
from benchmarks.reports.analysis.summaries import ALL_GROUPS, Line, as_lines
from benchmarks.reports.tables.cells import Table, cell_per_method, label_of
from benchmarks.reports.tables.columns import BEST_KNOWN_NOTE, UNPROVED_MARK, Cell, Column, lowest
from benchmarks.wording import MISSING, axis_title, milliwatts, percent

_NOTE = (
    "A row is over the instances on which its method has a schedule. A method that lacks one on "
    "any of those has a dash."
)


def gap_like_for_like(rows: pd.DataFrame, by: list[str]) -> Table:
    """The heuristics' mean gaps on the instances of each that is not comparable in `gap`."""
    heuristics = rows.assign(gap_pct=100 * rows["gap"])[~rows["proves"]]
    frame = like_for_like(heuristics, by, "gap_pct")
    if by == ["group"]:  # as `overview` has a row for all groups
        whole = like_for_like(heuristics, [], "gap_pct").assign(group=ALL_GROUPS)
        frame = pd.concat([frame, whole], ignore_index=True)
    caption = "Mean gap in percent, where a heuristic has a schedule on only some instances"
    return _table("gap-like-for-like", caption, frame, by, "mean_pct", _gap)


def power_like_for_like(rows: pd.DataFrame, by: list[str]) -> Table:
    """The methods' mean power on the instances of each that is not comparable in `power`."""
    frame = like_for_like(rows, by, "system_power_mw")
    caption = "Mean system power in mW, where a method has a schedule on only some instances"
    return _table("power-like-for-like", caption, frame, by, "system_power_mw", _power)


def _gap(line: Line) -> Cell:
    return Cell(percent(line["mean"], 1)).marked(UNPROVED_MARK, when=line["unproved"])


def _power(line: Line) -> Cell:
    return Cell(milliwatts(line["mean"]))


def _table(
    name: str,
    caption: str,
    frame: pd.DataFrame,
    by: list[str],
    key: str,
    cell: Callable[[Line], Cell],
) -> Table:
    lines = as_lines(frame)
    methods = [] if frame.empty else list(frame.sort_values("order")["method"].unique())
    column = Column("", cell, rank=lowest("mean"))
    sections = []
    for labels, group in itertools.groupby(lines, lambda line: [label_of(k, line[k]) for k in by]):
        rows: list[list[Cell]] = []
        for (where, count), own in itertools.groupby(group, itemgetter("where", "instances")):
            lead = [Cell("" if rows else label or "All") for label in labels]
            cells = cell_per_method(column, list(own), methods, absent=MISSING)
            rows.append([*lead, Cell(where), Cell(f"{count:,}"), *cells])
        sections.append(rows)
    is_unproved = any(UNPROVED_MARK in cell(line).marks for line in lines)
    return Table(
        name=name,
        caption=caption,
        note=f"{_NOTE} {BEST_KNOWN_NOTE}" if is_unproved else _NOTE,
        headings=[*map(axis_title, by), "Solved by", "Instances", *methods],
        is_text=[True] * (len(by) + 1) + [False] * (len(methods) + 1),
        sections=sections,
        frame=frame.drop(columns="order", errors="ignore").rename(columns={"mean": key}),
        labels=len(by),
    )
