"""A caller's list, array, masked array or Series as a column of floats."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from instances.compiling import Floats
from instances.diagnostics import InputError, shown

_PLAIN_TYPES = {float, int, np.float64, np.int64}


def float_column(key: str, values: ArrayLike, masked_as: float, count: int | None = None) -> Floats:
    """A copy of the values, with `masked_as` for a masked one and NaN for None or pandas' NA."""
    try:
        column = _floats(values, masked_as)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{key} must hold real numbers, not {shown(values)}") from None
    if column.ndim != 1:
        raise InputError(f"{key} must be a flat list with one number per channel")
    if count is not None and column.size != count:
        raise InputError(f"{key} has {column.size} values for {count} channels")
    return column


def is_masked(value: object) -> bool:
    """Whether a value is NumPy's `masked`, or an array with a masked entry."""
    return isinstance(value, np.ma.MaskedArray) and bool(np.ma.getmaskarray(value).any())


def is_missing(value: object) -> bool:
    """Whether a value is None or pandas' NA, which is known by name to spare the import."""
    return value is None or type(value).__name__ == "NAType"


def _floats(values: Any, masked_as: float) -> Floats:
    # np.asarray drops a mask and keeps whatever number lies under it.
    if isinstance(values, np.ma.MaskedArray):
        numbers = _floats(values.filled(0), masked_as)
        return np.where(np.ma.getmaskarray(values), masked_as, numbers)
    if isinstance(values, list | tuple) and not _PLAIN_TYPES.issuperset(map(type, values)):
        values = [_filled(value, masked_as) for value in values]
    given = np.asarray(values)
    if given.dtype.kind not in "iufO":
        raise TypeError
    if given.dtype.kind == "O" and given.ndim == 1:
        return np.array([_filled(value, masked_as) for value in given], dtype=np.float64)
    return given.astype(np.float64)


def _filled(value: Any, masked_as: float) -> Any:
    if is_masked(value) and value.ndim == 0:
        return masked_as
    if is_missing(value):
        return math.nan
    return value
