"""The tables of the heuristics' optimality gaps."""

import pandas as pd

from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.pooling import pooling_sentence
from benchmarks.reports.analysis.summaries import Line
from benchmarks.reports.tables.cells import GroupLabel, Table, long_table, wide_table
from benchmarks.reports.tables.columns import (
    Column,
    count_column,
    has_spread,
    highest,
    lowest,
    most_repeats,
    with_margin,
)
from benchmarks.reports.tables.footnotes import (
    PARTIAL_MARK,
    UNPROVED_MARK,
    UNPROVED_NOTE,
    spread_note,
)
from benchmarks.wording import MISSING, axis_phrase, counted, number, slug

_INTERVAL_NOTE = "± is the 95% interval, in which each draw of the gains counts once."


def gap_table(rows: pd.DataFrame, by: list[str]) -> Table:
    """How far each heuristic is from the optimum."""
    gap = summaries.gap(rows, by)
    columns = [
        count_column("Instances", "instances"),
        Column("Mean (%)", _mean_with_margin, lowest("mean_pct")),
        *_spread_columns(gap),
        _gap_column("Median (%)", "median_pct"),
        _gap_column("95th pct. (%)", "p95_pct"),
        _gap_column("Worst (%)", "worst_pct"),
        Column("Worst instance", _worst_instance, is_text=True),
        Column("Optimal (%)", _optimal_share, highest("optimal_pct")),
        Column("No schedule (%)", lambda line: number(line["no_schedule_pct"])),
    ]
    return long_table("gap", "Optimality gap", _note(gap), gap, by, columns)


def gap_by_axis_table(
    rows: pd.DataFrame, axis: str, parameters: list[str], label: GroupLabel
) -> Table:
    """Each heuristic's mean gap at each value of an axis."""
    name = f"gap-{slug('vs', axis)}{label.name_suffix}"
    caption = f"Mean optimality gap in percent by {axis_phrase(axis)}{label.caption_suffix}"
    column = Column("", _mean_marked_if_partial, lowest("mean_pct"))
    gap = summaries.gap(rows, [axis])
    sentences = [pooling_sentence(rows, axis, parameters), _INTERVAL_NOTE]
    return wide_table(name, caption, " ".join(sentences), gap, axis, column)


def _spread_columns(gap: pd.DataFrame) -> list[Column]:
    if not has_spread(gap):
        return []
    return [
        _gap_column(f"Best of {most_repeats(gap)} (%)", "best_pct"),
        Column("SD (%)", lambda line: number(line["std_pct"], 2)),
    ]


def _note(gap: pd.DataFrame) -> str:
    lines = summaries.as_lines(gap)
    repeats = most_repeats(gap)
    if repeats > 1:
        sentences = [
            f"Each method ran {repeats} times on each feasible instance. The mean and the worst "
            "are over all runs with a schedule, shares over all runs, and percentiles over the "
            "instances' means."
        ]
    else:
        sentences = ["Gaps are over the schedules found, shares over all feasible instances."]
    if has_spread(gap):
        sentences.append(spread_note(repeats))
    sentences.append(_INTERVAL_NOTE)
    if any(line["unproved"] for line in lines):
        sentences.append(UNPROVED_NOTE)
    timed_out = sum(line["timed_out"] for line in lines)
    if timed_out and repeats > 1:
        sentences.append(f"The limit cut runs short in {counted(timed_out, 'result')}.")
    elif timed_out:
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
    mean = _mean_with_margin(line)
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
