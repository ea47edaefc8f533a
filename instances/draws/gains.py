"""A caller's matrix of gains. It is checked and converted in parts, and never copied whole."""

import zlib
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from instances.compiling import Floats
from instances.diagnostics import InputError, located, shown, tell
from instances.problem import NULL_GAIN_DB, RANGES, Instance, gain_warning, out_of_range
from instances.schedules import as_array, check_order, labels_of

Matrix = NDArray[Any]

_CHECKED_CELLS = 2**16  # at a time


def checked_gains(link: Instance, gain_db: ArrayLike) -> Matrix:
    """The gains as an array of draws × channels, if each is in range or a null."""
    gains = _as_array(gain_db)
    _check_shape(gains.shape, link.index.size)
    with located("gain_db"):
        check_order(link, labels_of(gain_db))
    if gains.dtype.kind == "c":
        raise InputError("gain_db is complex; for a response h, give 20 * numpy.log10(abs(h))")
    if gains.dtype.kind not in "iuf":
        _check_numbers(link, gains, np.asarray(gain_db, object))
    highest_db = np.full(link.index.size, NULL_GAIN_DB)
    rows = 1 + _CHECKED_CELLS // link.index.size
    for first in range(0, len(gains), rows):
        part = as_floats(gains[first : first + rows])
        _check_range(link, part, first)
        highest_db = np.maximum(highest_db, part.max(axis=0))
    if highest_db.max() >= 0:
        tell(gain_warning(link.index[highest_db >= 0], highest_db.max()))
    return gains


def checksum_of(gains: Matrix) -> int:
    """A checksum of checked gains, by which a later change to them shows."""
    checksum = 0
    rows = 1 + _CHECKED_CELLS // gains.shape[1]
    for first in range(0, len(gains), rows):
        checksum = zlib.crc32(as_floats(gains[first : first + rows]).tobytes(), checksum)
    return checksum


def as_floats(gains: Matrix) -> Floats:
    """Some rows of checked gains, with -inf for what is masked."""
    if isinstance(gains, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(gains), NULL_GAIN_DB, as_floats(gains.filled(0)))
    return np.asarray(gains, np.float64)


def _as_array(gain_db: Any) -> Matrix:
    is_list = isinstance(gain_db, list | tuple)
    has_masked_rows = is_list and any(isinstance(row, np.ma.MaskedArray) for row in gain_db)
    try:
        if has_masked_rows or isinstance(gain_db, np.ma.MaskedArray):
            return np.ma.asarray(gain_db)
        return as_array(gain_db)
    except ValueError:
        raise InputError("the rows of gain_db must all have one number per channel") from None


def _check_shape(shape: tuple[int, ...], channels: int) -> None:
    if len(shape) == 2 and shape[1] == channels:
        return
    message = f"gain_db must be a matrix of draws × {channels:,} channels, not of shape {shape}"
    if shape == (channels,):
        message += "; for a single draw, give [gain_db]"
    elif len(shape) == 2 and shape[0] == channels:
        message += "; if each column is a draw, give gain_db.T"
    raise InputError(message)


def _check_numbers(link: Instance, gains: Matrix, cells: Matrix) -> None:
    is_masked = np.ma.getmaskarray(gains)
    for (row, column), value in np.ndenumerate(cells):
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not is_number and not is_masked[row, column]:
            raise _error(link, row, column, f"gain_db must be a number, not {shown(value)}")
        if isinstance(value, int) and abs(value) > 2**63:  # which may not fit a float
            raise _error(link, row, column, out_of_range("gain_db", value))


def _check_range(link: Instance, part: Floats, first_row: int) -> None:
    low, high = RANGES["gain_db"]
    is_valid = ((part >= low) & (part <= high)) | (part == NULL_GAIN_DB)
    if is_valid.all():
        return
    row, column = np.argwhere(~is_valid)[0].tolist()
    fault = out_of_range("gain_db", float(part[row, column]))
    raise _error(link, first_row + row, column, f"{fault}; a null subcarrier is -inf or masked")


def _error(link: Instance, row: int, column: int, fault: str) -> InputError:
    return InputError(f"row {row}, column {column} (channel {link.index[column]}): {fault}")
