"""Tables as LaTeX floats that need only booktabs."""

import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator

from benchmarks.reports.formats.latex_escaping import escape
from benchmarks.reports.formats.latex_layout import (
    MAX_TEXT_PT,
    MIN_NOTE_PT,
    PADDING_PT,
    ColumnLayout,
    Row,
    fits_column,
    for_print,
    padding_pt,
    split_columns,
    split_rows,
    total_width_pt,
)
from benchmarks.reports.tables.cells import Table
from benchmarks.reports.tables.columns import Cell

_STRETCH_BELOW_PT = 0.8 * MIN_NOTE_PT
_NOTE_STYLE = r"\scriptsize\rightskip 0pt plus 3em"
_PLUS_MINUS = r"\,$\pm$\,"
_SPACE_AFTER_SIGN = re.compile(r"(?:(?<=\d)|(?<=[†‡§¶±*–]:)) (?=\w)")
_EXPONENT = re.compile(r"e([+-]\d+)")
_UNBROKEN_PIECE = re.compile(r".{1,4}-*", re.DOTALL)


def as_latex(table: Table, run_name: str = "") -> str:
    """One float, or several if the table is too long or too wide for a page.

    The name of its run keeps its label apart from those of other runs.
    """
    first_label = f"tab:{table.name}:{run_name}" if run_name else f"tab:{table.name}"
    layout = for_print(table)
    parts = enumerate(itertools.product(split_columns(layout), split_rows(layout)), 1)
    floats = [_float(table, columns, rows, part, first_label) for part, (columns, rows) in parts]
    return "\n".join(floats)


def _float(
    table: Table, columns: list[ColumnLayout], rows: list[Row], part: int, first_label: str
) -> str:
    """One float. Its tabular is set in a box first, so that the note can take its exact width."""
    environment = "table" if fits_column(columns) else "table*"
    label = first_label
    if part > 1:
        label += f"-part-{part}"
    lines = [
        f"\\begin{{{environment}}}[tp]",
        f"\\caption{{{_caption(table, part)}}}",
        f"\\label{{{label}}}",
        f"\\centering\\footnotesize\\setlength{{\\tabcolsep}}{{{padding_pt(columns):.3g}pt}}",
        r"\sbox0{%",
        *_tabular(table, columns, rows),
        r"}\usebox0",
    ]
    if table.note:
        note = _prose(table.note)
        if part > 1:
            note = f"See the note of Table~\\ref{{{first_label}}}."
        lines.append(f"\\par\\smallskip\\parbox{{\\wd0}}{{{_NOTE_STYLE} {note}}}")
    lines.append(f"\\end{{{environment}}}")
    return "\n".join(lines) + "\n"


def _caption(table: Table, part: int) -> str:
    """The caption and the set-up, with mW kept from IEEE's small capitals, where it reads MW."""
    caption = escape(table.caption).replace(" mW ", r" \textnormal{mW} ")
    if part > 1:
        caption += " (continued)"
    if table.setting:
        caption += f". \\textnormal{{{_prose(table.setting)}}}"
    return caption


def _prose(text: str) -> str:
    """Text in which no line ends between a number and its unit, or a mark and its meaning."""
    return escape(_SPACE_AFTER_SIGN.sub("\N{NO-BREAK SPACE}", text))


def _tabular(table: Table, columns: list[ColumnLayout], rows: list[Row]) -> Iterator[str]:
    specifiers = "".join(_specifier(column) for column in columns)
    if table.note and total_width_pt(columns, PADDING_PT) < _STRETCH_BELOW_PT:
        environment = "tabular*"  # stretched, so that its note is no tall, thin strip
        arguments = f"{{{MIN_NOTE_PT}pt}}{{@{{\\extracolsep{{\\fill}}}}{specifiers}@{{}}}}"
    else:
        environment = "tabular"
        arguments = f"{{@{{}}{specifiers}@{{}}}}"
    yield f"\\begin{{{environment}}}{arguments}"
    yield r"\toprule"
    yield _row(_heading(column) for column in columns)
    yield from _body(columns, rows)
    yield r"\bottomrule"
    yield f"\\end{{{environment}}}%"


def _body(columns: list[ColumnLayout], rows: list[Row]) -> Iterator[str]:
    previous_title = ""
    for (_, title), section in itertools.groupby(rows, lambda row: (row.section, row.title)):
        yield r"\midrule"
        if title != previous_title:
            yield _row([f"\\multicolumn{{{len(columns)}}}{{@{{}}l}}{{\\emph{{{escape(title)}}}}}"])
        previous_title = title
        for row in section:
            yield _row(_cell(row.cells[column.position], column) for column in columns)


def _specifier(column: ColumnLayout) -> str:
    if column.wraps:
        return f"p{{{MAX_TEXT_PT}pt}}"
    return _alignment(column)


def _alignment(column: ColumnLayout) -> str:
    return "l" if column.is_text else "r"


def _row(texts: Iterable[str]) -> str:
    return " & ".join(texts) + r" \\"


def _heading(column: ColumnLayout) -> str:
    if column.widest.margin:  # over the ±, and not over the margins alone
        return f"\\hspace*{{\\fill}}{_stack(column.heading, 'c', 'b')}\\hspace*{{\\fill}}"
    heading = _stack(column.heading, _alignment(column), "b")
    if column.heading_shift_pt >= 1:
        return f"{heading}\\hspace*{{{column.heading_shift_pt:.1f}pt}}"
    return heading


def _stack(lines: list[str], alignment: str, baseline: str) -> str:
    stacked = r"\\".join(map(escape, lines))
    if len(lines) < 2:
        return stacked
    return f"\\begin{{tabular}}[{baseline}]{{@{{}}{alignment}@{{}}}}{stacked}\\end{{tabular}}"


def _cell(cell: Cell, column: ColumnLayout) -> str:
    if column.wraps:  # a long name has no spaces to break at
        pieces = _UNBROKEN_PIECE.findall(unicodedata.normalize("NFC", cell.text))
        return r"\rightskip 0pt plus 1fil " + r"\allowbreak{}".join(map(escape, pieces))
    if column.is_text:
        return _stack(column.lines_of(cell.text), "l", "t")
    value = _number(cell.value)
    if cell.bold:
        value = f"\\textbf{{{value}}}"
    return value + _aligned_tail(cell, column.widest)


def _number(text: str) -> str:
    """A number, with a power of ten in place of an `e`."""
    return _EXPONENT.sub(lambda match: f"${{\\cdot}}10^{{{int(match[1])}}}$", escape(text))


def _aligned_tail(cell: Cell, widest: Cell) -> str:
    """What follows a value, as wide as in every other row, so that values and ± line up."""
    marks = escape(cell.marks)
    if widest.margin and not cell.margin:
        return _as_wide_as(marks, _PLUS_MINUS + _number(widest.margin + widest.marks))
    margin = _number(cell.margin)
    if len(cell.margin) != len(widest.margin):
        margin = f"\\hphantom{{{_number(widest.margin)}}}\\llap{{{margin}}}"
    if margin:
        margin = _PLUS_MINUS + margin
    if cell.marks != widest.marks:
        marks = _as_wide_as(marks, escape(widest.marks))
    return margin + marks


def _as_wide_as(text: str, widest: str) -> str:
    """Text set flush left in the room that `widest` would take."""
    blank = f"\\hphantom{{{widest}}}"
    return f"\\rlap{{{text}}}{blank}" if text else blank
