"""Tables as LaTeX floats that need only booktabs."""

import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator

from benchmarks.reports.formats.latex_escaping import escaped
from benchmarks.reports.formats.latex_layout import (
    MAX_TEXT_PT,
    PADDING_PT,
    PAGE_COLUMN_PT,
    PAGE_PT,
    ColumnLayout,
    Row,
    heading_lines,
    split_columns,
    split_rows,
    total_width_pt,
)
from benchmarks.reports.tables.cells import Cell, Table

_MIN_NOTE_PT = 200
_UNBROKEN_PIECE = re.compile(r".{1,4}-*", re.DOTALL)


def as_latex(table: Table) -> str:
    """One float, or several if the table is too long or too wide for a page."""
    parts = itertools.product(split_columns(table), split_rows(table))
    floats = [_float(table, columns, rows, part) for part, (columns, rows) in enumerate(parts, 1)]
    return "\n".join(floats)


def _float(table: Table, columns: list[ColumnLayout], rows: list[Row], part: int) -> str:
    width_pt = total_width_pt(columns)
    environment = "table" if width_pt <= PAGE_COLUMN_PT else "table*"
    caption = escaped(table.caption)
    label = f"tab:{table.name}"
    if part > 1:
        caption += " (continued)"
        label += f"-part-{part}"
    lines = [
        f"\\begin{{{environment}}}[tp]",
        f"\\caption{{{caption}}}",
        f"\\label{{{label}}}",
        f"\\centering\\footnotesize\\setlength{{\\tabcolsep}}{{{PADDING_PT}pt}}",
        *_tabular(table.headings, columns, rows),
    ]
    if table.note:
        lines.append(_note(table.note, width_pt))
    lines.append(f"\\end{{{environment}}}")
    return "\n".join(lines) + "\n"


def _tabular(headings: list[str], columns: list[ColumnLayout], rows: list[Row]) -> Iterator[str]:
    specifiers = "".join(_specifier(column) for column in columns)
    yield f"\\begin{{tabular}}{{@{{}}{specifiers}@{{}}}}"
    yield r"\toprule"
    yield _row(_heading(headings[column.position], column) for column in columns)
    for _, section in itertools.groupby(rows, lambda row: row.section):
        yield r"\midrule"
        for row in section:
            yield _row(_cell(row.cells[column.position], column) for column in columns)
    yield r"\bottomrule"
    yield r"\end{tabular}"


def _specifier(column: ColumnLayout) -> str:
    if column.wraps:
        return f"p{{{MAX_TEXT_PT}pt}}"
    return _alignment(column)


def _alignment(column: ColumnLayout) -> str:
    return "l" if column.is_text else "r"


def _row(texts: Iterable[str]) -> str:
    return " & ".join(texts) + r" \\"


def _heading(heading: str, column: ColumnLayout) -> str:
    lines = [escaped(line) for line in heading_lines(heading)]
    stacked = r"\\".join(lines)
    if len(lines) < 2:
        return stacked
    return f"\\begin{{tabular}}[b]{{@{{}}{_alignment(column)}@{{}}}}{stacked}\\end{{tabular}}"


def _cell(cell: Cell, column: ColumnLayout) -> str:
    if column.wraps:  # a long name has no spaces to break at
        pieces = _UNBROKEN_PIECE.findall(unicodedata.normalize("NFC", cell.text))
        return r"\rightskip 0pt plus 1fil " + r"\allowbreak{}".join(map(escaped, pieces))
    text = escaped(cell.text)
    return f"\\textbf{{{text}}}" if cell.bold else text


def _note(note: str, table_width_pt: float) -> str:
    width_pt = min(max(table_width_pt, _MIN_NOTE_PT), PAGE_PT)
    return f"\\par\\smallskip\\parbox{{{width_pt:.0f}pt}}{{\\scriptsize {escaped(note)}}}"
