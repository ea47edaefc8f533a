"""The tables of the heuristics' optimality gaps."""

from functools import partial

import pandas as pd

from benchmarks.reports.analysis import common
from benchmarks.reports.analysis.setting import pooling_sentence
from benchmarks.reports.analysis.summaries import Line
from benchmarks.reports.tables.cells import (
    GroupLabel,
    Table,
    long_table,
    wide_table,
    with_footnotes,
)
from benchmarks.reports.tables.columns import (
    PARTIAL_MARK,
    UNPROVED_MARK,
    Cell,
    Column,
    compared_columns,
    has_any,
    has_spread,
    highest,
    instances_column,
    lowest,
    most_repeats,
    spread_note,
    with_margin,
)
from benchmarks.wording import MISSING, axis_phrase, number, percent, slug

_LEAST_SHARE_PCT = 0.1
_INTERVAL_NOTE = "± is the 95% interval, in which each draw of the gains counts once."


def gap_table(rows: pd.DataFrame, by: list[str]) -> Table:
    """How far each heuristic is from the optimum."""
    gap = common.gap(rows, by)
    columns = [
        instances_column(gap, rows, by),
        *compared_columns(gap),
        _mean_column("Mean (%)"),
        *_spread_columns(gap),
        _gap_column("Median (%)", "median_pct"),
        _gap_column("95th pct. (%)", "p95_pct"),
        _gap_column("Worst (%)", "worst_pct"),
        Column("Worst instance", _worst_instance, is_text=True, in_print=False, is_mean=True),
        Column("Optimal (%)", _optimal_share, rank=highest("optimal_pct")),
        Column("Failed (%)", _failed_share, in_print=has_any(gap, "no_schedule_pct")),
    ]
    caption = "Optimality gap of the heuristics"
    return with_footnotes(long_table("gap", caption, _note(gap), gap, by, columns))


def gap_by_axis_table(
    rows: pd.DataFrame, axis: str, parameters: list[str], label: GroupLabel
) -> Table:
    """Each heuristic's mean gap at each value of an axis."""
    name = f"gap-{slug('vs', axis)}{label.name_suffix}"
    caption = f"Mean optimality gap in percent by {axis_phrase(axis)}{label.caption_suffix}"
    column = _mean_column("")
    gap = common.gap(rows, [axis])
    sentences = [pooling_sentence(rows, axis, parameters)]
    if has_any(gap.notna(), "margin_pct"):
        sentences.append(_INTERVAL_NOTE)
    return wide_table(name, caption, " ".join(sentences), gap, axis, column)


def _spread_columns(gap: pd.DataFrame) -> list[Column]:
    if not has_spread(gap):
        return []
    return [
        _gap_column(f"Best of {most_repeats(gap)} (%)", "best_pct"),
        Column("SD (%)", lambda line: percent(line["std_pct"]), is_mean=True),
    ]


def _note(gap: pd.DataFrame) -> str:
    repeats = most_repeats(gap)
    if repeats > 1:
        sentences = [
            f"Each method ran {repeats} times on each feasible instance. The mean and the worst "
            "are over their runs with a schedule, shares over all runs, and percentiles over the "
            "instances' means."
        ]
    else:
        sentences = ["Gaps are over the methods' common instances, shares over all feasible ones."]
    if has_spread(gap):
        sentences.append(spread_note(repeats))
    if has_any(gap.notna(), "margin_pct"):
        sentences.append(_INTERVAL_NOTE)
    return " ".join(sentences)


def _gap_column(heading: str, key: str) -> Column:
    text = partial(value_or_range, key=key)
    return Column(heading, text, rank=lowest(key), is_partial=leaves_out_failures, is_mean=True)


def _mean_column(heading: str) -> Column:
    return Column(
        heading, _mean_cell, rank=lowest("mean_pct"), is_partial=leaves_out_failures, is_mean=True
    )


def leaves_out_failures(line: Line) -> bool:
    """Whether a line's gaps are over only some of its runs."""
    return bool(0 < line["no_schedule_pct"] < 100)


def _failed_share(line: Line) -> str:
    """The percentage of failed runs, in which a rare failure does not round to none."""
    if 0 < line["no_schedule_pct"] < _LEAST_SHARE_PCT:
        return f"< {_LEAST_SHARE_PCT}"
    return number(line["no_schedule_pct"])


def value_or_range(line: Line, key: str, decimals: int = 2) -> Cell:
    """A statistic, or the range in which it lies if some optimum is not proved."""
    value = percent(line[key], decimals)
    if not line["unproved"]:
        return Cell(value)
    upper = percent(line[f"{key}_upper"], decimals)
    return Cell(f"{value}–{upper}", marks=UNPROVED_MARK)


def _mean_cell(line: Line) -> Cell:
    cell = value_or_range(line, "mean_pct")
    if not line["unproved"]:
        cell = with_margin(cell.value, line["margin_pct"])
    return cell.marked(PARTIAL_MARK, when=leaves_out_failures(line))


def _optimal_share(line: Line) -> Cell:
    return value_or_range(line, "optimal_pct", decimals=1)


def _worst_instance(line: Line) -> str:
    if not isinstance(line["worst_instance"], str) or not line["worst_instance"]:
        return MISSING
    return str(line["worst_instance"])
