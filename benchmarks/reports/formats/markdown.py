"""Tables as Markdown, in which a user's names stay text."""

import html
import re
from collections.abc import Iterable

from benchmarks.reports.tables.cells import Table
from benchmarks.reports.tables.columns import Cell

_MARKUP_CHARACTER = re.compile(r"([\\`*_\[\]|~$])")


def as_markdown(table: Table) -> str:
    """A GitHub-style table under its caption."""
    lines = [
        f"**{_escape(table.caption)}.** {_escape(table.setting)}".strip(),
        "",
        _row(_escape(heading) for heading in table.headings),
        _row(":--" if is_text else "--:" for is_text in table.is_text),
    ]
    for row in table.rows():
        lines.append(_row(_cell(cell) for cell in row))
    if table.note:
        lines += ["", _escape(table.note)]
    return "\n".join(lines) + "\n"


def _row(texts: Iterable[str]) -> str:
    return f"| {' | '.join(texts)} |"


def _cell(cell: Cell) -> str:
    text = _escape(cell.text)
    return f"**{text}**" if cell.bold else text


def _escape(text: str) -> str:
    return _MARKUP_CHARACTER.sub(r"\\\1", html.escape(text, quote=False))
