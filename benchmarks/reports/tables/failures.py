"""The table of why methods that took all the draws at once have no schedule on some."""

import pandas as pd

from benchmarks.reports.analysis import summaries
from benchmarks.reports.tables.cells import Table, long_table
from benchmarks.reports.tables.columns import Column, count_column
from benchmarks.wording import three_digits


def failures_table(rows: pd.DataFrame) -> Table:
    """How many draws each method fails on, for each reason."""
    columns = [
        Column("Reason", lambda line: line["reason"], is_text=True),
        count_column("Draws", "draws")._replace(is_result=True),
        Column("Share (%)", lambda line: three_digits(line["share_pct"])),
    ]
    note = "The share is of the feasible draws. A draw counts for its first fault."
    return long_table("failures", "Failures by reason", note, summaries.failures(rows), [], columns)
