"""DataFrames as CSV files, in which a user's names stay text."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

_FORMULA_START = re.compile(r"\s*[=+\-@]")
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_ROWS_AT_ONCE = 10_000


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write UTF-8 CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(map(_field, frame.columns)) + "\n")
        for start in range(0, len(frame), _ROWS_AT_ONCE):
            part = frame.iloc[start : start + _ROWS_AT_ONCE]
            columns = [_fields(column) for _, column in part.items()]
            file.writelines(",".join(row) + "\n" for row in zip(*columns, strict=True))


def _fields(column: "pd.Series[Any]") -> list[str]:
    """A column's fields. Wording each distinct value once is several times faster than `to_csv`."""
    codes, values = column.factorize()
    worded = [_field(value) for value in values.tolist()]
    worded.append("")  # for the code -1, a missing value
    fields: list[str] = np.array(worded, object)[codes].tolist()
    return fields


def _field(value: object) -> str:
    if not isinstance(value, str):
        return str(value)
    text = f"'{value}" if _FORMULA_START.match(value) else value
    if _NEEDS_QUOTES.search(text):
        return '"' + text.replace('"', '""') + '"'
    return text
