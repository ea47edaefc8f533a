"""The columns of a table, and the sheets of a workbook, that are not read."""

import itertools
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from instances.diagnostics import InputError
from instances.files.tables.grid import Formula, is_empty
from instances.files.tables.labels import are_row_numbers
from instances.files.tables.numbers import number
from instances.files.unread import stated_value, tell_of_unread

_AMOUNT = re.compile(r"(?i)\W*(\d|(true|false|t|f|yes|no)\W*$)")  # as 20 MHz, or a mask


def column_names(headings: list[str]) -> list[str]:
    """Each column's heading, or a name such as `column 1` where it has none."""
    return [heading.strip() or f"column {place}" for place, heading in enumerate(headings, 1)]


def tell_of_columns(
    headings: list[str], unread: Mapping[int, list[object]], mark: str, keys: Mapping[str, Any]
) -> None:
    """Tell of the columns at some places, given their cells."""
    names = column_names(headings)
    with_numbers = []
    others = []
    for place, cells in unread.items():
        name = names[place]
        if is_empty(headings[place]) and (are_row_numbers(cells) or all(map(is_empty, cells))):
            continue
        if any(map(_is_amount, cells)) and not _all_equal(cells, mark, stated_value(name, keys)):
            with_numbers.append(name)
        else:
            others.append(name)
    tell_of_unread(with_numbers, others)


def tell_of_sheets(sheets: Mapping[str, Iterable[object]], channels: int) -> None:
    """Warn of each sheet whose cells hold enough numbers for one on each channel."""
    with_numbers = []
    for title, cells in sheets.items():
        amounts = list(itertools.islice(filter(_is_amount, cells), channels))
        if len(amounts) == channels:
            with_numbers.append(title)
    tell_of_unread(with_numbers, [])


def _is_amount(cell: object) -> bool:
    return isinstance(cell, Formula) or _AMOUNT.match(str(cell)) is not None


def _all_equal(cells: list[object], mark: str, value: object) -> bool:
    with suppress(InputError):
        return value is not None and all(number(cell, "", mark) == value for cell in cells)
    return False
