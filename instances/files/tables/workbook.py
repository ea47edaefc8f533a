"""Finds the header and the rows under it in an xlsx workbook, and formulas never calculated.

Libraries that write workbooks do not calculate. openpyxl saves no value with a formula. XlsxWriter
saves 0, and asks the spreadsheet to calculate on opening, which drops that request once it has.
"""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

from instances.diagnostics import InputError
from instances.files.tables.grid import NO_HEADER, TITLE_ROWS, Formula, Grid, Row, cell_at
from instances.files.tables.headers import MAX_COLUMNS, known_roles, refuse_table_above
from instances.files.text import MAX_BYTES

_PENDING = re.compile(
    rb"""fullCalcOnLoad=["'](?:1|true)|calc(?:OnSave|Completed)=["'](?:0|false)"""
)
_FORMULA = re.compile(rb"<(?:\w{1,9}:)?f[\s>/]")
_WITHOUT_VALUE = re.compile(
    rb"<(?:/(?:\w{1,9}:)?f|(?:\w{1,9}:)?f(?:\s[^<>]{0,200})?/)>(?!\s*<(?:\w{1,9}:)?v>[^<])"
)


class _Range(NamedTuple):
    """The cells that one formula fills: its own, and more if it is an array formula."""

    text: str
    places: range
    last_row: int


def workbook_grid(data: bytes) -> Grid:
    """The table in an xlsx workbook, on whichever sheet has it."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and other things unread
            grids = {title: _sheet_grid(rows) for title, rows in _rows_by_sheet(data).items()}
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise _unreadable_error(error) from None
    best = max((min(known_roles(grid.headings), 2) for grid in grids.values()), default=0)
    if not best:
        raise InputError(NO_HEADER)
    titles = [title for title, grid in grids.items() if known_roles(grid.headings) >= best]
    if best == 2 and len(titles) > 1:
        raise InputError(f"the sheets {titles[:5]} all hold channels; save the one you mean alone")
    chosen = grids.pop(titles[0])
    return chosen._replace(other_sheets={title: _cells_of(grid) for title, grid in grids.items()})


def _cells_of(grid: Grid) -> Iterator[object]:
    yield from grid.headings
    for _, cells in grid.rows:
        yield from cells


def _rows_by_sheet(data: bytes) -> dict[str, Iterator[Row]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise InputError(f"the workbook unpacks to over {MAX_BYTES >> 20} MiB, the limit")
        is_pending = _awaits_calculation(archive)
        needs_formulas = _may_be_uncalculated(archive, is_pending)
    sheets = _sheets(data, data_only=True)
    if not needs_formulas:
        return {sheet.title: _number_rows(sheet.iter_rows(values_only=True)) for sheet in sheets}
    # openpyxl gives either the saved values or the formulas, so the file is read twice.
    return {
        sheet.title: _number_rows(_rows_with_formulas(sheet, formulas, is_pending))
        for sheet, formulas in zip(sheets, _sheets(data, data_only=False), strict=True)
    }


def _sheets(data: bytes, *, data_only: bool) -> list[Any]:
    import openpyxl  # slow to import, and rarely needed

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
    sheets: list[Any] = book.worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs declare a wrong size, which would cut the table
    return sheets


def _number_rows(rows: Iterator[Any]) -> Iterator[Row]:
    try:
        yield from enumerate(rows, 1)
    except Exception as error:
        raise _unreadable_error(error) from None


def _sheet_grid(rows: Iterator[Row]) -> Grid:
    head = list(itertools.islice(rows, TITLE_ROWS))
    number, cells = max(head, key=lambda row: known_roles(row[1]), default=(0, ()))
    refuse_table_above((above for row, above in head if row < number), number)
    headings = ["" if cell is None else str(cell) for cell in cells[:MAX_COLUMNS]]
    return Grid(header_row=number, headings=headings, rows=itertools.chain(head[number:], rows))


def _unreadable_error(error: Exception) -> InputError:
    reason = type(error).__name__
    return InputError(f"this is not a readable xlsx workbook ({reason}); save it as xlsx or CSV")


def _awaits_calculation(archive: zipfile.ZipFile) -> bool:
    """Whether a workbook says that its saved values are not the formulas' results."""
    names = [name for name in archive.namelist() if name.endswith("workbook.xml")]
    return any(_PENDING.search(archive.read(name)) for name in names)


def _may_be_uncalculated(archive: zipfile.ZipFile, is_pending: bool) -> bool:
    """Whether a formula may lack its value. This spares most workbooks a second reading."""
    sign = _FORMULA if is_pending else _WITHOUT_VALUE
    names = [name for name in archive.namelist() if "worksheets/" in name]
    return any(sign.search(archive.read(name)) for name in names)


def _rows_with_formulas(
    value_sheet: Any, formula_sheet: Any, is_pending: bool
) -> Iterator[list[object]]:
    """A sheet's rows, with a `Formula` in each cell that would else pass for empty or 0."""
    ranges: list[_Range] = []
    pairs = zip(value_sheet.iter_rows(), formula_sheet.iter_rows(), strict=True)
    for number, (saved_cells, formula_cells) in enumerate(pairs, 1):
        ranges = [each for each in ranges if each.last_row >= number]
        for saved, formula in zip(saved_cells, formula_cells, strict=True):
            if formula.data_type == "f" and _is_placeholder(saved, is_pending):
                ranges.append(_range_of(formula))
        cells: list[object] = [saved.value for saved in saved_cells]
        for each in ranges:
            _mark_formula(cells, number, each)
        yield cells


def _is_placeholder(saved: Any, is_pending: bool) -> bool:
    if is_pending:
        return saved.value in (None, 0, "0")
    gave_empty_text = saved.data_type == "str"
    return saved.value is None and not gave_empty_text


def _range_of(cell: Any) -> _Range:
    from openpyxl.worksheet.cell_range import CellRange  # slow to import, and rarely needed

    if isinstance(cell.value, str):
        return _Range(
            text=cell.value, places=range(cell.column - 1, cell.column), last_row=cell.row
        )
    filled: Any = CellRange(cell.value.ref)
    places = range(filled.min_col - 1, min(filled.max_col, MAX_COLUMNS))
    return _Range(
        text=getattr(cell.value, "text", "=TABLE()"), places=places, last_row=filled.max_row
    )


def _mark_formula(cells: list[object], row_number: int, formula: _Range) -> None:
    from openpyxl.utils import get_column_letter

    for place in formula.places:
        if cell_at(cells, place) in (None, 0, "0"):
            cells.extend([None] * (place + 1 - len(cells)))
            cells[place] = Formula(f"{get_column_letter(place + 1)}{row_number}", formula.text)
