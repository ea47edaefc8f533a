"""The table that compares the heuristics in pairs."""

from dataclasses import replace

import pandas as pd

from benchmarks.reports.analysis.head_to_head import head_to_head
from benchmarks.reports.analysis.summaries import Line, as_lines
from benchmarks.reports.tables.cells import Table, long_table
from benchmarks.reports.tables.columns import (
    BEST_KNOWN_NOTE,
    UNPROVED_MARK,
    Column,
    count_column,
    has_any,
    percent,
    with_margin,
)
from benchmarks.wording import counted, p_value


def head_to_head_table(rows: pd.DataFrame, by: list[str]) -> Table:
    """Who wins how often, and whether the difference in gap is more than chance."""
    pairs = head_to_head(rows, by)
    has_unpaired = any(line["paired"] < line["instances"] for line in as_lines(pairs))
    columns = [
        Column("Rival", lambda line: line["rival"], is_text=True),
        count_column("Wins", "wins"),
        count_column("Ties", "ties"),
        count_column("Losses", "losses"),
        count_column("Paired", "paired")._replace(in_print=has_unpaired),
        Column("Difference (points)", _difference),
        Column("p-value", lambda line: p_value(line["p_value"])),
    ]
    table = long_table("head-to-head", "Heuristics head to head", _note(pairs), pairs, by, columns)
    return replace(table, has_rivals=True)


def _note(pairs: pd.DataFrame) -> str:
    lines = as_lines(pairs)
    tests = len([line for line in lines if pd.notna(line["p_value"])])
    sentences = [
        "An instance is won by the smaller share of runs without a schedule, then by the lower "
        "mean gap; if neither has a schedule, it is a tie.",
        "The difference is the method's gap less its rival's, in percentage points, over the "
        "paired instances, on which both have a schedule.",
    ]
    if tests:
        correction = f", with Holm's correction for {counted(tests, 'pair')}" if tests > 1 else ""
        sentences.append(
            "± is its 95% interval, uncorrected, in which each draw of the gains counts once. The "
            f"p-value is two-sided{correction}."
        )
    if tests < len(lines):
        sentences.append("With fewer than two draws there is no interval and no test.")
    if has_any(pairs, "unproved"):
        sentences.append(BEST_KNOWN_NOTE)
    return " ".join(sentences)


def _difference(line: Line) -> str:
    mean = percent(line["mean_pct"]).replace("-", "−")
    text = with_margin(mean, line["margin_pct"])
    return text + UNPROVED_MARK if line["unproved"] else text
