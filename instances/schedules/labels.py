"""Labels on a caller's matrix. We read by position, so labels that say otherwise are refused."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from instances.compiling import Ints
from instances.diagnostics import InputError, shown
from instances.problem import Instance, float_column
from instances.schedules.schedule import positions_of

_NUMBER = re.compile(r"(?<![^\W_])-\d+(?:\.\d+)?|\d+(?:\.\d+)?")  # in "ch-26" it has no sign
_BY_POSITION = "if their order is right as it stands, give a plain NumPy array"


class Labels(NamedTuple):
    """The labels along each axis of draws × channels. An axis without labels has none."""

    rows: tuple[Any, ...] = ()
    columns: tuple[Any, ...] = ()


def labels_of(value: Any) -> Labels:
    """The labels of a data frame, of xarray's array, or of a pandas Series as one row."""
    if hasattr(value, "dims") and hasattr(value, "to_pandas"):
        value = value.to_pandas()
    if not hasattr(value, "axes"):
        return Labels(columns=tuple(getattr(value, "columns", ())))
    if value.ndim == 1:
        return Labels(columns=tuple(value.index))
    return Labels(rows=tuple(value.index), columns=tuple(value.columns))


def labels_of_rows(rows: Sequence[Any]) -> Labels:
    """The row labels of a list of Series, which are their names, unless they all have one name."""
    names = tuple(getattr(row, "name", None) for row in rows)
    return Labels(rows=names) if len(set(names)) > 1 else Labels()


def column_order(link: Instance, index: Any, labels: Labels) -> Ints:
    """For each column of a caller's matrix, the position of its channel in the link."""
    order = np.arange(link.index.size)
    if index is not None:
        given = float_column("index", index, masked_as=np.nan)
        if not np.array_equal(np.sort(given), np.sort(link.index)):
            raise InputError(
                f"index must have each of the link's channels once, {shown(link.index.tolist())}, "
                "in the order of the columns"
            )
        order = positions_of(given.astype(np.int64), link.index)
    _check_order(link, order, labels)
    is_headed = _numbers_in(labels.columns) in _headings_of(link, order)
    is_stated = index is not None or (is_headed and not _name_no_channel(labels.columns))
    if not link.was_in_order and not is_stated:
        raise InputError(
            "the link's channels were not given by rising frequency, so say which channel each "
            "column is: give index=[...] in the order of the columns, or index=link.index if they "
            "rise in frequency"
        )
    return order


def _check_order(link: Instance, order: Ints, labels: Labels) -> None:
    """Refuse columns that are headed by the link's channels or centres, but in another order."""
    numbers = _numbers_in(labels.columns)
    if _name_no_channel(labels.columns) and (np.diff(order) < 0).any():
        return  # they only count, and the caller has stated the order
    if numbers and any(_is_shuffled(numbers, own) for own in _headings_of(link, order)):
        raise InputError(
            "its columns are the link's channels in another order; put them in the order of "
            f"link.index or state theirs with index, or {_BY_POSITION}"
        )


def check_labels(link: Instance, order: Ints, labels: Labels, of_gains: Labels) -> None:
    """Refuse the labels of some choices, unless they are the gains', the link's or a default."""
    rows = labels.rows
    is_known = rows == of_gains.rows or _counts_from(0, rows)
    if not is_known or _is_shuffled(rows, of_gains.rows):
        raise InputError(
            f"its row labels are not those of the draws; sort its rows, or {_BY_POSITION}"
        )
    _check_order(link, order, labels)
    columns = labels.columns
    is_known = columns == of_gains.columns or _numbers_in(columns) in _headings_of(link, order)
    if not (is_known or _name_no_channel(columns)) or _is_shuffled(columns, of_gains.columns):
        raise InputError(
            f"its columns, {shown(list(map(str, columns)))}, are not those of the draws; head them "
            f"by link.index, or {_BY_POSITION}"
        )


def _headings_of(link: Instance, order: Ints) -> list[tuple[float, ...]]:
    return [tuple(link.index[order].tolist()), tuple(link.center_mhz[order].tolist())]


def _numbers_in(labels: tuple[Any, ...]) -> tuple[float, ...]:
    """The last number in each label, as in `ch26`; none unless each has one."""
    found = [_NUMBER.findall(str(label)) for label in labels]
    if not all(found):
        return ()
    return tuple(float(numbers[-1]) for numbers in found)


def _is_shuffled(labels: tuple[Any, ...], others: tuple[Any, ...]) -> bool:
    return labels != others and set(labels) == set(others)


def _name_no_channel(columns: tuple[Any, ...]) -> bool:
    """Whether headings have no numbers, or only count, as 0, 1, 2 and V1, V2, V3 do."""
    numbers = _numbers_in(columns)
    if _counts_from(0, numbers):
        return True
    return _counts_from(1, numbers) and not _NUMBER.fullmatch(str(columns[0]))


def _counts_from(first: int, labels: tuple[Any, ...]) -> bool:
    return labels == tuple(range(first, first + len(labels)))
