"""Tables as Markdown and CSV, in which a user's names stay text."""

import html
import re
from pathlib import Path

import pandas as pd

from benchmarks.reports.tables.cells import Table

_FORMULA = r"^\s*[=+\-@]"


def as_markdown(table: Table) -> str:
    """A GitHub-style table under its caption."""
    rows = [
        [_escaped(heading) for heading in table.headings],
        [":--" if is_text else "--:" for is_text in table.is_text],
        *(
            [f"**{_escaped(cell.text)}**" if cell.bold else _escaped(cell.text) for cell in row]
            for section in table.sections
            for row in section
        ),
    ]
    body = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    note = f"\n{_escaped(table.note)}\n" if table.note else ""
    return f"**{_escaped(table.caption)}**\n\n{body}{note}"


def _escaped(text: str) -> str:
    return re.sub(r"([\\`*_\[\]|~$])", r"\\\1", html.escape(text, quote=False))


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write UTF-8 CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    guarded = {}
    for key, column in frame.items():
        if column.dtype.kind == "O":
            risky = [
                each
                for each in column.unique()
                if isinstance(each, str) and re.match(_FORMULA, each)
            ]
            if risky:
                guarded[str(key)] = column.mask(column.isin(risky), "'" + column.astype(str))
    frame.assign(**guarded).to_csv(path, index=False, lineterminator="\n")
