"""The table that compares the heuristics in pairs."""

from dataclasses import replace

import pandas as pd

from benchmarks.reports.analysis.head_to_head import head_to_head
from benchmarks.reports.analysis.summaries import Line, as_lines
from benchmarks.reports.tables.cells import Table, long_table
from benchmarks.reports.tables.columns import (
    BEST_KNOWN_NOTE,
    UNPROVED_MARK,
    Cell,
    Column,
    count_column,
    has_any,
    with_margin,
)
from benchmarks.wording import counted, p_value, percent


def head_to_head_table(rows: pd.DataFrame, by: list[str], focus: str | None = None) -> Table:
    """Who wins how often, and whether that and the difference in gap are more than chance."""
    pairs = head_to_head(rows, by, focus)
    has_unpaired = any(line["paired"] < line["instances"] for line in as_lines(pairs))
    columns = [
        Column("Rival", lambda line: line["rival"], is_text=True),
        count_column("Wins", "wins")._replace(is_result=True),
        count_column("Ties", "ties"),
        count_column("Losses", "losses"),
        Column("p (wins)", lambda line: p_value(line["p_wins"])),
        count_column("Paired", "paired")._replace(in_print=has_unpaired),
        Column("Difference (points)", _difference, is_result=True),
        Column("p (diff.)", lambda line: p_value(line["p_value"])),
    ]
    caption = "Heuristics head to head" if focus is None else f"{focus} against each rival"
    table = long_table(
        "head-to-head", caption, _note(pairs), pairs, by, columns, shows_method=focus is None
    )
    return replace(table, name_as_title="{} against" if focus is None else "Against {}")


def _note(pairs: pd.DataFrame) -> str:
    lines = as_lines(pairs)
    tests = len([line for line in lines if pd.notna(line["p_value"])])
    sentences = [
        "Fewer failures win an instance, and then the lower gap. The difference is the method's "
        "gap less its rival's, over the paired instances, where both have a schedule."
    ]
    if tests:
        correction = f", with Holm's correction for {counted(tests, 'pair')}" if tests > 1 else ""
        sentences.append(
            f"± is its 95% interval. The p are two-sided, of a sign test and a t-test{correction}. "
            "Each draw of the gains counts once."
        )
    if tests < len(lines):
        sentences.append("With fewer than two draws there is no interval and no test.")
    if has_any(pairs, "unproved"):
        sentences.append(BEST_KNOWN_NOTE)
    return " ".join(sentences)


def _difference(line: Line) -> Cell:
    mean = percent(line["mean_pct"]).replace("-", "−")
    return with_margin(mean, line["margin_pct"]).marked(UNPROVED_MARK, when=line["unproved"])
