"""The grid of a DataFrame or a dict of columns."""

from collections.abc import Mapping
from typing import Any

from instances.diagnostics import InputError, shown
from instances.files.tables.grid import MASKED, Grid
from instances.problem import is_masked, is_missing


def frame_grid(table: Any) -> Grid:
    """The table with its header as row 1, as a spreadsheet would count."""
    if not hasattr(table, "items"):
        raise InputError(f"expected a DataFrame or a dict of columns, not {shown(table)}")
    index_names = getattr(getattr(table, "index", None), "names", [])
    has_plain_rows = list(index_names) == [None]  # whose labels are only what pandas counted
    levels = [place for place, name in enumerate(index_names) if name not in table]
    if levels and not has_plain_rows:
        table = table.reset_index(levels)
    headings = [str(heading) for heading, _ in table.items()]
    try:
        columns = [
            map(_cell, column) for column in _by_position([each for _, each in table.items()])
        ]
        rows = list(enumerate(zip(*columns, strict=True), 2))
    except (TypeError, ValueError):
        raise InputError("the columns must all be lists of the same length") from None
    return Grid(headings=headings, rows=rows)


def _by_position(columns: list[Any]) -> list[Any]:
    """Each column's cells in order. pandas' `to_dict` gives them by their rows' labels."""
    labelled = [column for column in columns if isinstance(column, Mapping)]
    labels = {label: None for column in labelled for label in column}
    return [map(each.get, labels) if isinstance(each, Mapping) else each for each in columns]


def _cell(value: object) -> object:
    if is_masked(value):
        return MASKED
    return None if is_missing(value) else value
