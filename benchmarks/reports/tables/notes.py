"""The note under a table: what the marks in its cells mean."""

from collections.abc import Iterator

import pandas as pd

from benchmarks.reports.analysis.time_outs import limit_phrase, time_out_note
from benchmarks.reports.tables.cells import Table
from benchmarks.reports.tables.columns import (
    APART,
    NO_PROOF,
    NOT_RUN,
    PARTIAL_MARK,
    UNPROVED_MARK,
    has_any,
)
from benchmarks.wording import CHARGED_MARK, CHARGED_NOTE, MISSING, TIME_OUT_MARK

_BEST_KNOWN = "relative to the best known schedule, which is not proved optimal"
_RANGE = "optimum not proved; gaps to the best known schedule and to the best bound"


def legend(table: Table, rows: pd.DataFrame) -> Iterator[str]:
    """A sentence for each mark that a table of some rows uses."""
    cells = [
        cell
        for row in table.rows()
        for cell, is_text in zip(row, table.is_text, strict=True)
        if not is_text
    ]
    values = {cell.value for cell in cells}
    marks = {mark for cell in cells for mark in cell.tail}
    if any(cell.bold for cell in cells):
        has_failures = "failed_runs" in table.frame and has_any(table.frame, "failed_runs")
        yield "Bold: best, if it never failed." if has_failures else "Bold: best."
    has_ranges = any(UNPROVED_MARK in cell.tail and "–" in cell.value[1:] for cell in cells)
    limit = limit_phrase(rows.loc[rows["proves"], ["time_limit"]])
    meanings = {
        PARTIAL_MARK: "failed in some runs",
        UNPROVED_MARK: _RANGE if has_ranges else _BEST_KNOWN,
        APART: "not comparable, as over 10% of its schedules are missing",
        NOT_RUN: "not run",
        MISSING: "no schedule",
        NO_PROOF: f"every solve failed, was refuted or reached {limit}",
    }
    for mark, meaning in (meanings | table.meanings).items():
        if mark in marks or mark in values:
            yield f"{mark}: {meaning}."
    if CHARGED_MARK in marks:
        yield CHARGED_NOTE.replace("the time limit", f"{limit}.")
    if TIME_OUT_MARK in marks:
        yield time_out_note(rows)
