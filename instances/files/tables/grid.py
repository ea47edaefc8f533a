"""Finds the header and the rows under it, in delimited text or a workbook."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from instances.errors import InputError
from instances.files.tables.headers import MAX_COLUMNS, joined, known_roles
from instances.files.text import MAX_BYTES

Row = tuple[int, Sequence[object]]
"""A row's number as the user's program shows it, and its cells."""

SPACES = " "
_DELIMITERS = ",;\t|"
_TITLE_ROWS = 200
_UNCALCULATED = re.compile(rb'<c (?![^>]{0,99}t="str")[^>]{0,99}><f[^<]*</f>(?!<v>[^<])')
_LONGEST_LINE = 100_000
_NO_HEADER = f"no header in the first {_TITLE_ROWS} rows; add a row such as 'index,gain_db'"


class Grid(NamedTuple):
    """A table before its cells are read as numbers. A workbook has no `delimiter`."""

    header_row: int
    headings: list[str]
    rows: Iterable[Row]
    delimiter: str = ""


def text_grid(text: str) -> Grid:
    """The table in CSV, TSV or whitespace-separated text."""
    lines = _lines(text)
    head = list(itertools.islice(lines, _TITLE_ROWS))
    splits = [(at, *_best_split(line)) for at, line in enumerate(head)]
    # A title may name a column too, as in "Channel gains", but the header names more.
    at, delimiter, headings = max(
        splits, key=lambda each: known_roles(each[2]), default=(0, "", [])
    )
    if not known_roles(headings):
        raise InputError(_NO_HEADER if text.strip() else "the file is empty")
    body = itertools.chain(head[at + 1 :], lines)
    if delimiter == SPACES:
        return Grid(at + 1, headings, enumerate(map(str.split, body), at + 2), delimiter)
    return Grid(at + 1, headings, _delimited(body, delimiter, at + 1), delimiter)


def _lines(text: str) -> Iterator[str]:
    for number, match in enumerate(re.finditer(r"[^\n]*\n|[^\n]+", text), 1):
        if match.end() - match.start() > _LONGEST_LINE:
            raise InputError(f"row {number} is over {_LONGEST_LINE:,} characters long")
        yield match[0]


def _best_split(line: str) -> tuple[str, list[str]]:
    """The split of a line that yields the most known headings; the sniffed one on a tie."""
    line = line.strip("\n").lstrip("#%")  # NumPy and MATLAB write the header as a comment
    if not re.search(r"(?i)gain|loss|chan|index|atten|db", line):
        return "", []
    present = [mark for mark in _DELIMITERS if mark in line]
    if len(present) > 1:
        try:
            present.insert(0, csv.Sniffer().sniff(line[:500], _DELIMITERS).delimiter)
        except csv.Error:
            present.sort(key=line.count, reverse=True)
    splits = [
        (mark, next(csv.reader([line], delimiter=mark, skipinitialspace=True))) for mark in present
    ]
    splits += [(SPACES, re.split(r"\s{2,}", line.strip())), (SPACES, joined(line.split()))]
    return max(splits, key=lambda split: known_roles(split[1]))


def _delimited(lines: Iterable[str], delimiter: str, before: int) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=False)
    number = before + 1
    try:
        for cells in reader:
            if reader.line_num + before > number and _swallowed_rows(cells, delimiter):
                raise csv.Error("a quotation mark is never closed")
            yield number, cells
            number = before + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {number} cannot be split into cells: {error}") from None


def _swallowed_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a quoted cell runs on over lines that look like channels."""
    row = re.compile(rf"\n[^\n]*\d\s*{re.escape(delimiter)}\s*[-−]?\d")
    return any(row.search(cell[:2_000]) for cell in cells)


def workbook_grid(data: bytes) -> Grid:
    """The table in an xlsx workbook, on whichever sheet has it."""
    import openpyxl  # slow to import, and rarely needed

    def sheets(*, data_only: bool) -> list[Any]:
        return openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=data_only
        ).worksheets

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise InputError(f"the workbook unpacks to over {MAX_BYTES >> 20} MiB, the limit")
            parts = [name for name in archive.namelist() if "worksheets/" in name]
            is_uncalculated = any(_UNCALCULATED.search(archive.read(name)) for name in parts)
        with warnings.catch_warnings(action="ignore"):  # about styles and other things unread
            rows = {sheet.title: _sheet_rows(sheet) for sheet in sheets(data_only=True)}
            for sheet in sheets(data_only=False) if is_uncalculated else []:
                rows[sheet.title] = map(_with_formulas, rows[sheet.title], _sheet_rows(sheet))
            grids = {title: _sheet_grid(own) for title, own in rows.items()}
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise _unreadable(error) from None
    best = max((min(known_roles(grid.headings), 2) for grid in grids.values()), default=0)
    titles = [title for title, grid in grids.items() if known_roles(grid.headings) >= best]
    if not best:
        raise InputError(_NO_HEADER)
    if best == 2 and len(titles) > 1:
        raise InputError(f"the sheets {titles[:5]} all hold channels; save the one you mean alone")
    return grids[titles[0]]


def _with_formulas(values: Row, formulas: Row) -> Row:
    """A row with its formula wherever no value was saved, which would else pass for empty."""
    pairs = zip(values[1], formulas[1], strict=True)
    return values[0], [formula if value is None else value for value, formula in pairs]


def _sheet_grid(rows: Iterator[Row]) -> Grid:
    head = list(itertools.islice(rows, _TITLE_ROWS))
    number, cells = max(head, key=lambda row: known_roles(row[1]), default=(0, ()))
    headings = ["" if cell is None else str(cell) for cell in cells[:MAX_COLUMNS]]
    return Grid(number, headings, itertools.chain(head[number:], rows))


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs declare a wrong size, which would cut the table short
    try:
        yield from enumerate(sheet.iter_rows(values_only=True), 1)
    except Exception as error:
        raise _unreadable(error) from None


def _unreadable(error: Exception) -> InputError:
    reason = type(error).__name__
    return InputError(f"this is not a readable xlsx workbook ({reason}); save it as xlsx or CSV")
