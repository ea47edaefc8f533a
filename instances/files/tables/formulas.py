"""Finds the formulas in a workbook that were never calculated.

Libraries that write workbooks do not calculate. openpyxl saves no value with a formula. XlsxWriter
saves 0, and asks the spreadsheet to calculate on opening, which drops that request once it has.
"""

import re
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

from instances.files.tables.grid import Formula, cell_at
from instances.files.tables.headers import MAX_COLUMNS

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


def awaits_calculation(archive: zipfile.ZipFile) -> bool:
    """Whether a workbook says that its saved values are not the formulas' results."""
    names = [name for name in archive.namelist() if name.endswith("workbook.xml")]
    return any(_PENDING.search(archive.read(name)) for name in names)


def may_be_uncalculated(archive: zipfile.ZipFile, is_pending: bool) -> bool:
    """A quick look that spares most workbooks a second reading."""
    sign = _FORMULA if is_pending else _WITHOUT_VALUE
    names = [name for name in archive.namelist() if "worksheets/" in name]
    return any(sign.search(archive.read(name)) for name in names)


def with_uncalculated_formulas(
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
            _mark(cells, number, each)
        yield cells


def _is_placeholder(saved: Any, is_pending: bool) -> bool:
    if is_pending:
        return saved.value in (None, 0, "0")
    gave_empty_text = saved.data_type == "str"
    return saved.value is None and not gave_empty_text


def _range_of(cell: Any) -> _Range:
    from openpyxl.worksheet.cell_range import CellRange  # slow to import, and rarely needed

    if isinstance(cell.value, str):
        return _Range(cell.value, range(cell.column - 1, cell.column), cell.row)
    filled: Any = CellRange(cell.value.ref)
    places = range(filled.min_col - 1, min(filled.max_col, MAX_COLUMNS))
    return _Range(getattr(cell.value, "text", "=TABLE()"), places, filled.max_row)


def _mark(cells: list[object], row_number: int, formula: _Range) -> None:
    from openpyxl.utils import get_column_letter

    for place in formula.places:
        if cell_at(cells, place) in (None, 0, "0"):
            cells.extend([None] * (place + 1 - len(cells)))
            cells[place] = Formula(f"{get_column_letter(place + 1)}{row_number}", formula.text)
