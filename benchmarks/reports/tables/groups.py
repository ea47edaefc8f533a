"""The table of what each group of instances is."""

from operator import itemgetter

import pandas as pd

from benchmarks.reports.analysis.setting import values_in_words
from benchmarks.reports.tables.cells import Table, long_table
from benchmarks.reports.tables.columns import Column, count_column
from benchmarks.wording import axis_title

_SIZES = ("channels", "front_ends", "demand_mbps")


def groups_table(rows: pd.DataFrame) -> Table:
    """Each group's instances, channels, front ends and demands."""
    lines = []
    for group, links in rows.drop_duplicates("member").groupby("group", sort=False):
        line = {"name": group, "feasible": int((~links["impossible"]).sum())}
        lines.append(line | {key: values_in_words(links[key], most_listed=1) for key in _SIZES})
    columns = [
        Column("Group", itemgetter("name"), is_text=True),
        count_column("Feasible", "feasible"),
        *(Column(axis_title(key), itemgetter(key)) for key in _SIZES),
    ]
    return long_table("groups", "The groups of instances", "", pd.DataFrame(lines), [], columns)
