"""The table that compares the heuristics in pairs."""

from dataclasses import replace

import pandas as pd

from benchmarks.reports.analysis.head_to_head import head_to_head
from benchmarks.reports.analysis.summaries import Line, as_lines
from benchmarks.reports.tables.cells import Table, long_table
from benchmarks.reports.tables.columns import UNPROVED_MARK, Cell, Column, count_column, with_margin
from benchmarks.wording import MISSING, counted, p_value, percent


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
    title = "{} against" if focus is None else "Against {}"
    return replace(table, name_as_title=title, meanings={MISSING: "too few draws"})


def _note(pairs: pd.DataFrame) -> str:
    note = "A win is fewer failures, or else a lower gap. Difference: own gap less the rival's"
    tests = 0 if pairs.empty else pairs["p_value"].count()
    if not tests:
        return f"{note}."
    correction = f", Holm-corrected for {counted(tests, 'pair')}" if tests > 1 else ""
    tested = f"two-sided sign and t-tests{correction}; instances with the same gains count as one"
    return f"{note}, with its 95% confidence interval. p: {tested}."


def _difference(line: Line) -> Cell:
    mean = percent(line["mean_pct"]).replace("-", "−")
    return with_margin(mean, line["margin_pct"]).marked(UNPROVED_MARK, when=line["unproved"])
