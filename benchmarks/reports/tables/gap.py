"""The tables of the heuristics' optimality gaps."""

import pandas as pd

from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.summaries import Line
from benchmarks.reports.tables.cells import GroupLabel, Table, long_table, wide_table
from benchmarks.reports.tables.columns import Column, count_column, highest, lowest, with_margin
from benchmarks.reports.tables.footnotes import PARTIAL_MARK, UNPROVED_MARK, UNPROVED_NOTE
from benchmarks.wording import MISSING, axis_phrase, counted, number, slug


def gap_table(rows: pd.DataFrame, by: list[str]) -> Table:
    """How far each heuristic is from the optimum."""
    gap = summaries.gap(rows, by)
    columns = [
        count_column("Instances", "instances"),
        Column("Mean (%)", _mean_with_margin, lowest("mean_pct")),
        _gap_column("Median (%)", "median_pct"),
        _gap_column("95th pct. (%)", "p95_pct"),
        _gap_column("Worst (%)", "worst_pct"),
        Column("Worst instance", _worst_instance, is_text=True),
        Column("Optimal (%)", _optimal_share, highest("optimal_pct")),
        Column("No schedule (%)", lambda line: number(line["no_schedule_pct"])),
    ]
    return long_table("gap", "Optimality gap", _note(gap), gap, by, columns)


def gap_by_axis_table(rows: pd.DataFrame, axis: str, label: GroupLabel) -> Table:
    """Each heuristic's mean gap at each value of an axis."""
    name = f"gap-{slug('vs', axis)}{label.name_suffix}"
    caption = f"Mean optimality gap in percent by {axis_phrase(axis)}{label.caption_suffix}"
    column = Column("", _mean_marked_if_partial, lowest("mean_pct"))
    return wide_table(name, caption, summaries.gap(rows, [axis]), axis, column)


def _note(gap: pd.DataFrame) -> str:
    lines = summaries.as_lines(gap)
    sentences = [
        "Gaps are over the schedules found, shares over all feasible instances.",
        "± is the 95% interval.",
    ]
    if any(line["unproved"] for line in lines):
        sentences.append(UNPROVED_NOTE)
    timed_out = sum(line["timed_out"] for line in lines)
    if timed_out:
        sentences.append(f"It includes {counted(timed_out, 'solve')} cut short by the limit.")
    return " ".join(sentences)


def _gap_column(heading: str, key: str) -> Column:
    return Column(heading, lambda line: _value_or_range(line, key), lowest(key))


def _value_or_range(line: Line, key: str, decimals: int = 2) -> str:
    """A statistic, or the range in which it lies if some optimum is not proved."""
    value = number(line[key], decimals)
    if not line["unproved"]:
        return value
    upper = number(line[f"{key}_upper"], decimals)
    return f"{value}–{upper}{UNPROVED_MARK}"


def _mean_with_margin(line: Line) -> str:
    mean = _value_or_range(line, "mean_pct")
    if line["unproved"]:
        return mean
    return with_margin(mean, line["margin_pct"])


def _mean_marked_if_partial(line: Line) -> str:
    mean = _value_or_range(line, "mean_pct")
    is_partial = 0 < line["no_schedule_pct"] < 100
    if is_partial:
        return mean + PARTIAL_MARK
    return mean


def _optimal_share(line: Line) -> str:
    return _value_or_range(line, "optimal_pct", decimals=1)


def _worst_instance(line: Line) -> str:
    if not line["worst_instance"]:
        return MISSING
    return str(line["worst_instance"])
