"""A caller's matrix of gains. It is checked and converted in parts, and never copied whole."""

import zlib
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from instances.compiling import Floats, Ints
from instances.diagnostics import InputError, located, shown
from instances.problem import NULL_GAIN_DB, RANGES, Instance, out_of_range, require_instance
from instances.schedules import Labels, as_array, column_order, labels_of

Matrix = NDArray[Any]

_CHECKED_CELLS = 2**16  # at a time


@dataclass(frozen=True, eq=False)
class Gains:
    """A caller's draws × channels, which are in range or null, with the labels that they had."""

    link: Instance
    gain_db: Matrix
    order: Ints
    """For each column, the position of its channel in the link."""
    labels: Labels

    @property
    def index(self) -> Ints:
        """Each column's channel."""
        return self.link.index[self.order]

    @property
    def is_in_order(self) -> bool:
        """Whether the columns rise in frequency, as the link's channels do."""
        return bool((np.diff(self.order) > 0).all())

    def by_frequency(self, values: Matrix) -> Matrix:
        """Some rows with the caller's columns, in the order of the link's channels."""
        return values if self.is_in_order else values.take(np.argsort(self.order), axis=-1)


def checked_gains(link: Instance, gain_db: ArrayLike, index: ArrayLike | None) -> Gains:
    """A caller's matrix, whose columns are the channels in `index` or else those of the link."""
    require_instance(link)
    values = _as_array(gain_db)
    _check_shape(values.shape, link.index.size)
    labels = labels_of(gain_db)
    with located("gain_db"):
        order = column_order(link, index, labels)
    gains = Gains(link=link, gain_db=values, order=order, labels=labels)
    if values.dtype.kind == "c":
        raise InputError("gain_db is complex; for a response h, give 20 * numpy.log10(abs(h))")
    if values.dtype.kind not in "iuf":
        _check_numbers(gains, np.asarray(gain_db, object))
    rows = 1 + _CHECKED_CELLS // link.index.size
    for first in range(0, len(values), rows):
        _check_range(gains, as_floats(values[first : first + rows]), first)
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


def _check_numbers(gains: Gains, cells: Matrix) -> None:
    is_masked = np.ma.getmaskarray(gains.gain_db)
    for (row, column), value in np.ndenumerate(cells):
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not is_number and not is_masked[row, column]:
            raise _error(gains, row, column, f"gain_db must be a number, not {shown(value)}")
        if isinstance(value, int) and abs(value) > 2**63:  # which may not fit a float
            raise _error(gains, row, column, out_of_range("gain_db", value))


def _check_range(gains: Gains, part: Floats, first_row: int) -> None:
    """Gains of 0 dB or more pass only with a link that has such gains, by its calibration."""
    low, high = RANGES["gain_db"]
    is_low = part <= high if gains.link.gain_db.max() >= 0 else part < 0
    is_valid = ((part >= low) & is_low) | (part == NULL_GAIN_DB)
    if is_valid.all():
        return
    row, column = np.argwhere(~is_valid)[0].tolist()
    value = float(part[row, column])
    fault = f"{out_of_range('gain_db', value)}; a null subcarrier is -inf or masked"
    if 0 <= value <= high:
        fault = (
            f"no radio path has a gain of {value:g} dB; negate path losses, convert ratios to dB, "
            "add the path's mean gain to normalised ones, or give the link a mean_gain_db of 0"
        )
    raise _error(gains, first_row + row, column, fault)


def _error(gains: Gains, row: int, column: int, fault: str) -> InputError:
    return InputError(f"row {row}, column {column} (channel {gains.index[column]}): {fault}")
