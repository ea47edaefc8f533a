"""Finds the header and the rows under it in an xlsx workbook."""

import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from instances.diagnostics.errors import InputError
from instances.files.tables.formulas import (
    awaits_calculation,
    may_be_uncalculated,
    with_uncalculated_formulas,
)
from instances.files.tables.grid import NO_HEADER, TITLE_ROWS, Grid, Row
from instances.files.tables.headers import MAX_COLUMNS, known_roles, refuse_table_above
from instances.files.text import MAX_BYTES


def workbook_grid(data: bytes) -> Grid:
    """The table in an xlsx workbook, on whichever sheet has it."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and other things unread
            grids = {title: _sheet_grid(rows) for title, rows in _rows_by_sheet(data).items()}
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise _unreadable(error) from None
    best = max((min(known_roles(grid.headings), 2) for grid in grids.values()), default=0)
    if not best:
        raise InputError(NO_HEADER)
    titles = [title for title, grid in grids.items() if known_roles(grid.headings) >= best]
    if best == 2 and len(titles) > 1:
        raise InputError(f"the sheets {titles[:5]} all hold channels; save the one you mean alone")
    return grids[titles[0]]


def _rows_by_sheet(data: bytes) -> dict[str, Iterator[Row]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise InputError(f"the workbook unpacks to over {MAX_BYTES >> 20} MiB, the limit")
        is_pending = awaits_calculation(archive)
        needs_formulas = may_be_uncalculated(archive, is_pending)
    sheets = _sheets(data, data_only=True)
    if not needs_formulas:
        return {sheet.title: _numbered(sheet.iter_rows(values_only=True)) for sheet in sheets}
    # openpyxl gives either the saved values or the formulas, so the file is read twice.
    return {
        sheet.title: _numbered(with_uncalculated_formulas(sheet, formulas, is_pending))
        for sheet, formulas in zip(sheets, _sheets(data, data_only=False), strict=True)
    }


def _sheets(data: bytes, *, data_only: bool) -> list[Any]:
    import openpyxl  # slow to import, and rarely needed

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
    sheets: list[Any] = book.worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs declare a wrong size, which would cut the table
    return sheets


def _numbered(rows: Iterator[Any]) -> Iterator[Row]:
    try:
        yield from enumerate(rows, 1)
    except Exception as error:
        raise _unreadable(error) from None


def _sheet_grid(rows: Iterator[Row]) -> Grid:
    head = list(itertools.islice(rows, TITLE_ROWS))
    number, cells = max(head, key=lambda row: known_roles(row[1]), default=(0, ()))
    refuse_table_above((above for row, above in head if row < number), number)
    headings = ["" if cell is None else str(cell) for cell in cells[:MAX_COLUMNS]]
    return Grid(number, headings, itertools.chain(head[number:], rows))


def _unreadable(error: Exception) -> InputError:
    reason = type(error).__name__
    return InputError(f"this is not a readable xlsx workbook ({reason}); save it as xlsx or CSV")
