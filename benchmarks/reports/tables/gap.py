"""The tables of the heuristics' optimality gaps."""

from functools import partial

import pandas as pd

from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.setting import pooling_sentence
from benchmarks.reports.analysis.summaries import Line, as_lines
from benchmarks.reports.tables.cells import Table, long_table, wide_table
from benchmarks.reports.tables.columns import (
    UNPROVED_MARK,
    Cell,
    Column,
    compared_columns,
    has_any,
    highest,
    instances_column,
    lowest,
    most_repeats,
    spread_note,
    with_margin,
)
from benchmarks.wording import MISSING, axis_phrase, number, percent, slug

_LEAST_SHARE_PCT = 0.1
_INTERVAL_NOTE = "±: 95% confidence interval."


def gap_table(rows: pd.DataFrame, by: list[str]) -> Table:
    """How far each heuristic is from the optimum."""
    gap = summaries.gap(rows, by)
    optimal_share = partial(value_or_range, key="optimal_pct", decimals=1)
    spread = [
        _gap_column(f"Best of {most_repeats(gap)} (%)", "best_pct"),
        Column("SD (%)", lambda line: percent(line["std_pct"]), is_mean=True),
    ]
    columns = [
        instances_column(gap, rows),
        *compared_columns(gap),
        _mean_column("Mean (%)"),
        *(spread if has_any(gap, "varies") else []),
        _gap_column("Median (%)", "median_pct"),
        _gap_column("95th pct. (%)", "p95_pct"),
        _gap_column("Worst (%)", "worst_pct"),
        Column("Worst instance", _worst_instance, is_text=True, in_print=False, is_mean=True),
        Column("Optimal (%)", optimal_share, rank=highest("optimal_pct")),
        Column("Failed (%)", _failed_share, in_print=has_any(gap, "no_schedule_pct")),
    ]
    caption = "Optimality gap of the heuristics"
    return long_table("gap", caption, _note(gap), gap, by, columns)


def gap_by_axis_table(rows: pd.DataFrame, axis: str, parameters: list[str]) -> Table:
    """Each heuristic's mean gap at each value of an axis."""
    name = f"gap-{slug('vs', axis)}"
    caption = f"Mean optimality gap in percent by {axis_phrase(axis)}"
    column = _mean_column("")
    gap = summaries.gap(rows, [axis])
    sentences = [pooling_sentence(rows, axis, parameters)]
    if _has_intervals(gap):
        sentences.append(_INTERVAL_NOTE)
    return wide_table(name, caption, " ".join(sentences), gap, axis, column)


def _note(gap: pd.DataFrame) -> str:
    sentences = []
    if compared_columns(gap):
        sentences.append("Gaps cover the compared instances, and shares all feasible ones.")
    repeats = most_repeats(gap)
    if repeats > 1:
        sentences.append(f"An instance counts once, with the mean of up to {repeats} runs.")
    if has_any(gap, "varies"):
        sentences.append(spread_note(repeats))
    if _has_intervals(gap):
        sentences.append(_INTERVAL_NOTE)
    return " ".join(sentences)


def _has_intervals(gap: pd.DataFrame) -> bool:
    """A range takes the place of one."""
    return any(pd.notna(line["margin_pct"]) and not line["unproved"] for line in as_lines(gap))


def _gap_column(heading: str, key: str) -> Column:
    text = partial(value_or_range, key=key)
    return Column(heading, text, rank=lowest(key), is_mean=True)


def _mean_column(heading: str) -> Column:
    return Column(heading, _mean_cell, rank=lowest("mean_pct"), is_mean=True, marks_failures=True)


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
    return Cell(value if value == upper else f"{value}–{upper}", UNPROVED_MARK)


def _mean_cell(line: Line) -> Cell:
    cell = value_or_range(line, "mean_pct")
    return cell if line["unproved"] else with_margin(cell.value, line["margin_pct"])


def _worst_instance(line: Line) -> str:
    return str(line["worst_instance"]) or MISSING
