"""DataFrames as CSV files, in which a user's names stay text."""

import re
from pathlib import Path

import pandas as pd

_FORMULA_START = re.compile(r"\s*[=+\-@]")


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write UTF-8 CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    guarded = {}
    for key, column in frame.items():
        may_hold_text = column.dtype.kind == "O"
        if not may_hold_text:
            continue
        formulas = [value for value in column.unique() if _looks_like_formula(value)]
        if formulas:
            guarded[str(key)] = column.mask(column.isin(formulas), "'" + column.astype(str))
    frame.assign(**guarded).to_csv(path, index=False, lineterminator="\n")


def _looks_like_formula(value: object) -> bool:
    return isinstance(value, str) and _FORMULA_START.match(value) is not None
