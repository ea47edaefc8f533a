"""Finds the header and the rows under it in an xlsx workbook, and formulas never calculated.

Libraries that write workbooks do not calculate. openpyxl saves no value with a formula. XlsxWriter
saves 0, and asks the spreadsheet to calculate on opening, which drops that request once it has.
"""

import io
import itertools
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from instances.diagnostics import InputError, shown
from instances.files.reading import Reading, ignoring
from instances.files.tables.grid import MAX_COLUMNS, Grid, RoleOf, Row, cell_at, filled_length
from instances.files.tables.header import (
    NO_HEADER,
    TITLE_ROWS,
    header_place,
    known_roles,
    with_units_row,
)
from instances.files.tables.numbers import is_number, never_calculated
from instances.files.text import MAX_BYTES, refusing_damage
from instances.files.unread import could_count

_MOST_ROWS = 2**20  # as in Excel
_PENDING = re.compile(
    rb"""fullCalcOnLoad=["'](?:1|true)|calc(?:OnSave|Completed)=["'](?:0|false)"""
)
_MERGED = re.compile(rb"mergeCell ref=.[A-Z]+(\d+):[A-Z]+(?!\1\D)")  # over several rows
_FORMULA = re.compile(rb"<(?:\w{1,9}:)?f[\s>/]")


def workbook_grid(data: bytes, role_of: RoleOf, reading: Reading) -> Grid:
    """The table in an xlsx workbook, on whichever sheet has it."""
    with refusing_damage("xlsx"):
        sheets = {title: _within_limit(rows) for title, rows in _rows_by_sheet(data).items()}
    grids = {title: grid for title, rows in sheets.items() if (grid := _sheet_grid(rows, role_of))}
    if not grids:
        raise InputError(NO_HEADER)
    ignored = reading.ignored(sheets)
    known = {title: known_roles(grid.headings, role_of) for title, grid in grids.items()}
    # One workbook may hold the channels and the levels, and `ignore` then names both sheets.
    chosen = max(grids, key=lambda title: (known[title] > 0, title not in ignored, known[title]))
    unread = [
        title
        for title, rows in sheets.items()
        if title not in {chosen, *ignored}
        and could_count(title, (cell for _, cells in rows for cell in cells), reading)
    ]
    if unread:
        what = f"the sheet {shown(chosen)} is read, but not the numbers on {shown(unread)}"
        reading.ask(what, f"give {ignoring(unread)}, or ignore the first to read another")
    return with_units_row(grids[chosen])


def _within_limit(rows: Iterator[Any]) -> list[Row]:
    found = [cells[: filled_length(cells)] for cells in itertools.islice(rows, _MOST_ROWS + 1)]
    if len(found) > _MOST_ROWS or any(len(cells) > MAX_COLUMNS for cells in found):
        raise InputError(
            f"a sheet passes the limit of {_MOST_ROWS:,} rows or {MAX_COLUMNS:,} columns"
        )
    return list(enumerate(found, 1))


def _rows_by_sheet(data: bytes) -> dict[str, Iterator[Any]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise InputError(f"the workbook unpacks to over {MAX_BYTES >> 20} MiB, the limit")
        is_pending = _has(archive, "workbook.xml", _PENDING)  # its saved values are no results
        needs_formulas = _has(archive, "worksheets/", _FORMULA)
        is_merged = _has(archive, "worksheets/", _MERGED)
    sheets = _sheets(data, data_only=True, is_merged=is_merged)
    if not needs_formulas:
        return {sheet.title: sheet.iter_rows(values_only=True) for sheet in sheets}
    # openpyxl gives either the saved values or the formulas, so the file is read twice.
    formula_sheets = _sheets(data, data_only=False, is_merged=is_merged)
    return {
        sheet.title: _rows_with_formulas(sheet, formulas, is_pending)
        for sheet, formulas in zip(sheets, formula_sheets, strict=True)
    }


def _sheets(data: bytes, *, data_only: bool, is_merged: bool) -> list[Any]:
    import openpyxl  # slow to import, and rarely needed

    book: Any = openpyxl.load_workbook(io.BytesIO(data), not is_merged, data_only=data_only)
    for sheet in book.worksheets:
        if not is_merged:
            sheet.reset_dimensions()  # some programs declare a wrong size, which would cut it
        for cells in list(sheet.merged_cells.ranges) if is_merged else ():
            value = cells.start_cell.value  # a number holds for each of the rows
            sheet.unmerge_cells(cells.coord)
            for row, column in cells.left if is_number(value) or str(value)[0] == "=" else ():
                sheet.cell(row, column, value)
    return list(book.worksheets)


def _sheet_grid(rows: list[Row], role_of: RoleOf) -> Grid | None:
    place = header_place([cells for _, cells in rows[:TITLE_ROWS]], role_of)
    if place is None:
        return None
    _, header = rows[place]
    width = max(len(cells) for _, cells in rows[place:])
    cells = [cell_at(header, column) for column in range(width)]
    headings = ["" if cell is None else str(cell) for cell in cells]
    return Grid(headings=headings, rows=rows[place + 1 :], above=rows[:place])


def _has(archive: zipfile.ZipFile, part: str, sign: re.Pattern[bytes]) -> bool:
    return any(sign.search(archive.read(name)) for name in archive.namelist() if part in name)


def _rows_with_formulas(values: Any, formulas: Any, is_pending: bool) -> Iterator[list[object]]:
    """A sheet's rows, with its formula in each cell that would else pass for empty or 0."""
    for row in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        yield [_cell(saved, formula, is_pending) for saved, formula in zip(*row, strict=True)]


def _cell(saved: Any, formula: Any, is_pending: bool) -> object:
    is_missing = saved.value is None and saved.data_type != "str"  # which is an empty text
    if formula.data_type != "f" or not (is_missing or (is_pending and saved.value in (0, "0"))):
        return saved.value
    if not isinstance(formula.value, str):  # it fills other cells too, and nothing marks those
        raise never_calculated(f"the array formula in cell {formula.coordinate}")
    return formula.value
