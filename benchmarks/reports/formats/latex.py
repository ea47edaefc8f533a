"""Tables as LaTeX floats that need only booktabs."""

import itertools
import re
from collections.abc import Iterable, Iterator

from benchmarks.reports.formats.latex_escaping import escape
from benchmarks.reports.formats.latex_layout import (
    MIN_NOTE_PT,
    PADDING_PT,
    ColumnLayout,
    Row,
    fits_column,
    for_print,
    name_lines,
    padding_pt,
    split_columns,
    split_rows,
    total_width_pt,
)
from benchmarks.reports.tables.cells import Table
from benchmarks.reports.tables.columns import Cell

_STRETCH_BELOW_PT = 0.8 * MIN_NOTE_PT
_NOTE_STYLE = r"\scriptsize\rightskip 0pt plus 3em"
_EXPONENT = re.compile(r"e([+-]\d+)")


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
        note = escape(table.note)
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
        caption += f". \\textnormal{{{escape(table.setting)}}}"
    return caption


def _tabular(table: Table, columns: list[ColumnLayout], rows: list[Row]) -> Iterator[str]:
    specifiers = "".join(_alignment(column) for column in columns)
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


def _alignment(column: ColumnLayout) -> str:
    return "l" if column.is_text else "r"


def _row(texts: Iterable[str]) -> str:
    return " & ".join(texts) + r" \\"


def _heading(column: ColumnLayout) -> str:
    if "±" in column.widest_tail:  # over the ±, and not over the margins alone
        return f"\\hspace*{{\\fill}}{_stack(column.heading, 'c', 'b')}\\hspace*{{\\fill}}"
    return _stack(column.heading, _alignment(column), "b")


def _stack(lines: list[str], alignment: str, baseline: str) -> str:
    stacked = r"\\".join(map(escape, lines))
    if len(lines) < 2:
        return stacked
    return f"\\begin{{tabular}}[{baseline}]{{@{{}}{alignment}@{{}}}}{stacked}\\end{{tabular}}"


def _cell(cell: Cell, column: ColumnLayout) -> str:
    if column.is_text:
        return _stack(name_lines(cell.text, column.width_pt), "l", "t")
    value = _number(cell.value)
    if cell.bold:
        value = f"\\textbf{{{value}}}"
    tail = _number(cell.tail)
    if cell.tail == column.widest_tail:
        return value + tail
    # Every tail takes the room of the widest, so that values and ± line up.
    overlay = f"\\rlap{{{tail}}}" if tail else ""
    return f"{value}{overlay}\\hphantom{{{_number(column.widest_tail)}}}"


def _number(text: str) -> str:
    """A number, with a power of ten in place of an `e`."""
    escaped = escape(text).replace(r" $\pm$ ", r"\,$\pm$\,")
    return _EXPONENT.sub(lambda match: f"${{\\cdot}}10^{{{int(match[1])}}}$", escaped)
