"""Tables as LaTeX that needs only booktabs, sized for IEEEtran's columns."""

import itertools
import re
import textwrap
import unicodedata

from benchmarks.columns import column_runs
from benchmarks.reports.tables.cells import Cell, Table

_Row = tuple[int, list[Cell]]
"""The place of a row's section, and its cells."""

_COLUMN_PT, _PAGE_PT = 252, 516
_PADDING_PT = 3
_LINES_PER_FLOAT = 60
_LONGEST_TEXT_PT = 110
_WIDTHS_PT = dict.fromkeys(" .,:;-()/ijlft", 2.7) | dict.fromkeys("0123456789_–", 4.0)
_WIDTHS_PT |= dict.fromkeys("MW%@&mw∞—", 8.0)

_SYMBOLS = {mark: f"\\{mark}" for mark in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "`": r"\textasciigrave{}",
    "[": "{[}",  # these three would be read as part of the \\ or the rule before them
    "]": "{]}",
    "*": "{*}",
    "–": "--",
    "—": "---",
    "−": "$-$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "∞": r"$\infty$",
    "†": r"$^\dagger$",
    "‡": r"$^\ddagger$",
    "µ": r"$\mu$",
    "°": r"$^\circ$",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{NO-BREAK SPACE}": "~",
}
_SYMBOLS |= {
    mark: f"\\{name}{{}}"
    for mark, name in zip(
        "ßøØæÆœŒłŁ", ["ss", "o", "O", "ae", "AE", "oe", "OE", "l", "L"], strict=True
    )
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def escaped(text: str) -> str:
    """Text that prints as itself. What pdflatex has no glyph for prints as its code point."""
    runs = re.split(r"(?<=-)(?=-)", unicodedata.normalize("NFC", text))  # -- would become a dash
    return "{}".join("".join(map(_escaped_mark, run)) for run in runs)


def _escaped_mark(mark: str) -> str:
    if mark in _SYMBOLS:
        return _SYMBOLS[mark]
    if mark.isascii():
        return mark if mark.isprintable() else " "
    letter, *accents = list(unicodedata.normalize("NFD", mark))
    if letter.isascii() and letter.isalpha() and all(accent in _ACCENTS for accent in accents):
        for accent in accents:
            letter = f"\\{_ACCENTS[accent]}{{{letter}}}"
        return letter
    greek = re.fullmatch(r"GREEK SMALL LETTER (?!OMICRON)(\w+)", unicodedata.name(mark, ""))
    if greek and mark <= "ω":
        return f"$\\{greek[1].lower().replace('lamda', 'lambda')}$"
    return f"{{[}}U+{ord(mark):04X}{{]}}"


def as_latex(table: Table) -> str:
    """One float, or several if the table is too long or too wide for a page."""
    rows = [(place, row) for place, section in enumerate(table.sections) for row in section]
    widths = [_width_of(table, column) for column in range(len(table.headings))]
    runs = column_runs(table.is_text, widths, 2 * _PADDING_PT, _PAGE_PT)
    parts = itertools.product(runs, _pages(table, rows))
    return "\n".join(_float(table, widths, *part, number) for number, part in enumerate(parts, 1))


def _pages(table: Table, rows: list[_Row]) -> list[list[_Row]]:
    """The rows in runs that each fit a page, allowing for long names that wrap."""
    room = _LINES_PER_FLOAT - max(len(_heading_lines(heading)) for heading in table.headings)
    pages: list[list[_Row]] = [[]]
    used = 0.0
    for section, row in rows:
        names = [cell.text for cell, is_text in zip(row, table.is_text, strict=True) if is_text]
        lines = 1 + max(map(_points, names)) // (0.9 * _LONGEST_TEXT_PT)
        lines += 0.6 * (not pages[-1] or pages[-1][-1][0] != section)  # for the rule above it
        if pages[-1] and used + lines > room:
            pages.append([])
            used = 0.0
        pages[-1].append((section, row))
        used += lines
    return pages


def _points(text: str) -> float:
    """A generous width of text in 8 pt bold Times."""
    printed = re.sub(r"[^\x00-\u03ff\u2010-\u2222]", "[U+0000]", text)
    return sum(_WIDTHS_PT.get(mark, 4.5 if mark.islower() else 6.3) for mark in printed)


def _heading_lines(heading: str) -> list[str]:
    """A heading on up to three lines, with its unit last."""
    name, bracket, unit = heading.partition(" (")
    lines = textwrap.wrap(name, 9 if " " in name and len(name) < 20 else 16, break_on_hyphens=False)
    return lines + ([f"({unit}"] if bracket else [])


def _width_of(table: Table, column: int) -> float:
    cells = [row[column].text for section in table.sections for row in section]
    widest = max(map(_points, [*cells, *_heading_lines(table.headings[column])]))
    return min(widest, _LONGEST_TEXT_PT) if table.is_text[column] else widest


def _total(widths: list[float], columns: list[int]) -> float:
    return sum(widths[column] for column in columns) + 2 * _PADDING_PT * (len(columns) - 1)


def _float(
    table: Table,
    widths: list[float],
    columns: list[int],
    rows: list[_Row],
    part: int,
) -> str:
    kind = "table" if _total(widths, columns) <= _COLUMN_PT else "table*"
    wraps = [table.is_text[c] and widths[c] == _LONGEST_TEXT_PT for c in range(len(widths))]
    sides = ["l" if is_text else "r" for is_text in table.is_text]
    shapes = "".join(f"p{{{_LONGEST_TEXT_PT}pt}}" if wraps[c] else sides[c] for c in columns)
    lines = [
        f"\\begin{{{kind}}}[tp]",
        f"\\caption{{{escaped(table.caption)}{'' if part == 1 else ' (continued)'}}}",
        f"\\label{{tab:{table.name}{'' if part == 1 else f'-part-{part}'}}}",
        f"\\centering\\footnotesize\\setlength{{\\tabcolsep}}{{{_PADDING_PT}pt}}",
        f"\\begin{{tabular}}{{@{{}}{shapes}@{{}}}}",
        r"\toprule",
        " & ".join(_heading(table.headings[c], sides[c]) for c in columns) + r" \\",
    ]
    for at, (section, row) in enumerate(rows):
        if at == 0 or section != rows[at - 1][0]:
            lines.append(r"\midrule")
        lines.append(" & ".join(_cell(row[c], wraps[c]) for c in columns) + r" \\")
    lines += [r"\bottomrule", r"\end{tabular}"]
    if table.note:
        width = f"{min(max(_total(widths, columns), 200), _PAGE_PT):.0f}pt"
        lines.append(f"\\par\\smallskip\\parbox{{{width}}}{{\\scriptsize {escaped(table.note)}}}")
    return "\n".join([*lines, f"\\end{{{kind}}}", ""])


def _heading(heading: str, side: str) -> str:
    lines = [escaped(line) for line in _heading_lines(heading)]
    stacked = r"\\".join(lines)
    return (
        stacked
        if len(lines) < 2
        else f"\\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stacked}\\end{{tabular}}"
    )


def _cell(cell: Cell, wraps: bool) -> str:
    if wraps:  # a long name has no spaces to break at
        pieces = re.findall(r"(?s).{1,4}-*", unicodedata.normalize("NFC", cell.text))
        return r"\rightskip 0pt plus 1fil " + r"\allowbreak{}".join(map(escaped, pieces))
    text = escaped(cell.text)
    return f"\\textbf{{{text}}}" if cell.bold else text
