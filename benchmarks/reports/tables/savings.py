"""The table of what more front ends save."""

import pandas as pd

from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.summaries import Line
from benchmarks.reports.tables.cells import GroupLabel, Table, long_table
from benchmarks.reports.tables.columns import Column, count_column, with_margin
from benchmarks.wording import number


def savings_table(
    rows: pd.DataFrame, by: list[str], parameters: list[str], label: GroupLabel
) -> Table:
    """The optimal power saved by each step up in the number of front ends."""
    name = f"front-end-savings{label.name_suffix}"
    caption = f"Optimal system power saved by more front ends{label.caption_suffix}"
    note = "Each link is compared with itself. ± is the 95% interval."
    columns = [
        Column("Front ends", _step, is_text=True),
        count_column("Instances", "instances"),
        Column("Mean (%)", _mean_with_margin),
        Column("Most (%)", lambda line: number(line["most_pct"], 2)),
        Column("Links helped (%)", lambda line: number(line["helped_pct"])),
    ]
    savings = summaries.savings(rows, by, parameters)
    if "made_feasible" in savings:
        columns.append(count_column("Made feasible", "made_feasible"))
        note += " Links that only the further front end makes feasible are in no other column."
    return long_table(name, caption, note, savings, by, columns)


def _step(line: Line) -> str:
    return f"{line['fewer']:.0f} to {line['front_ends']}"


def _mean_with_margin(line: Line) -> str:
    return with_margin(number(line["mean_pct"], 2), line["margin_pct"])
