"""The grid of a DataFrame or a dict of columns."""

from typing import Any

from instances.diagnostics.errors import InputError, shown
from instances.files.tables.grid import MASKED, Grid
from instances.problem.float_columns import is_masked, is_missing

_PLAIN_TYPES = {float, int, str, type(None)}


def frame_grid(table: Any) -> Grid:
    """The table with its header as row 1, as a spreadsheet would count."""
    if not hasattr(table, "items"):
        raise InputError(f"expected a DataFrame or a dict of columns, not {shown(table)}")
    index_name = getattr(getattr(table, "index", None), "name", None)
    if index_name not in (None, *table.keys()):
        table = table.reset_index()
    headings = [str(heading) for heading, _ in table.items()]
    try:
        columns = [_cells(column) for _, column in table.items()]
        rows = list(enumerate(zip(*columns, strict=True), 2))
    except (TypeError, ValueError):
        raise InputError("the columns must all be lists of the same length") from None
    return Grid(1, headings, rows)


def _cells(column: Any) -> list[object]:
    if hasattr(column, "notna"):  # pandas has several kinds of empty cell
        column = column.astype(object).where(column.notna(), None)
    values = list(column)
    if _PLAIN_TYPES.issuperset(map(type, values)):
        return values
    return [_cell(value) for value in values]


def _cell(value: object) -> object:
    if is_masked(value):
        return MASKED
    if is_missing(value):
        return None
    return value
