"""DataFrames as CSV files, in which a user's names stay text."""

import re
from pathlib import Path

import pandas as pd

_FORMULA_START = re.compile(r"\s*[=+\-@]")


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write UTF-8 CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    texts = frame.select_dtypes(exclude=["number", "bool"])
    inert = frame.assign(**{str(key): column.map(_as_text) for key, column in texts.items()})
    inert.rename(columns=_as_text).to_csv(path, index=False, lineterminator="\n")


def _as_text(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and _FORMULA_START.match(value) else value
