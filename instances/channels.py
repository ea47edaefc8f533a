"""The channels of a link: their columns, checked and put in order of frequency."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from instances.compiled import Floats, Ints
from instances.errors import ChannelError, InputError, shown
from instances.limits import MAX_CHANNELS, MAX_INDEX, RANGES, checked_number, out_of_range

# Centres typed to a few decimals may put neighbours slightly nearer or farther than one width.
SPACING_TOLERANCE = 1e-6


@dataclass(frozen=True, slots=True)
class Channel:
    """One channel. `max_power_mw` is None where it has no limit."""

    index: int
    center_mhz: float
    gain_db: float
    max_power_mw: float | None


class Columns(NamedTuple):
    """One entry per channel, by rising frequency. An infinite power limit means none."""

    indexes: Ints
    center_mhz: Floats
    gain_db: Floats
    max_power_mw: Floats


def checked_columns(
    index: ArrayLike | None,
    center_mhz: ArrayLike | None,
    gain_db: ArrayLike,
    max_power_mw: ArrayLike | None,
    width_mhz: float,
) -> Columns:
    """Check a user's columns and sort them. An error's positions refer to the order given."""
    gains = _column("gain_db", gain_db)
    count = gains.size
    if not 0 < count <= MAX_CHANNELS:
        raise InputError(
            f"there are {count:,} channels; the limit is {MAX_CHANNELS:,}"
            if count
            else "there are no channels; give at least one"
        )
    indexes = _indexes(index, count)
    _check_range("gain_db", gains, indexes)
    limits = _limits(max_power_mw, indexes)
    if center_mhz is None:
        centers: Floats = indexes.astype(np.float64) * width_mhz
    else:
        centers = _column("center_mhz", center_mhz, count)
        _check_range("center_mhz", centers, indexes)
    columns = Columns(indexes, centers, gains, limits)
    if _are_apart(centers, width_mhz).all():
        return columns
    return _sorted_by_frequency(columns, width_mhz)


def _column(key: str, values: ArrayLike, count: int | None = None) -> Floats:
    try:
        given = np.asarray(values)
        if given.dtype.kind not in "iufO":
            raise TypeError
        column = given.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{key} must hold real numbers, not {shown(values)}") from None
    if column.ndim != 1:
        raise InputError(f"{key} must be a flat list with one number per channel")
    if count is not None and column.size != count:
        raise InputError(f"{key} has {column.size} values for {count} channels")
    return column


def _indexes(index: ArrayLike | None, count: int) -> Ints:
    if index is None:
        return np.arange(1, count + 1, dtype=np.int64)
    numbers = _column("index", index, count)
    whole = (np.abs(numbers) <= MAX_INDEX) & (numbers == np.rint(numbers))
    if not whole.all():
        at = int(whole.argmin())
        rule = f"a whole number within ±{MAX_INDEX:,}"
        raise ChannelError(f"a channel's index must be {rule}, not {numbers[at]:g}", at)
    indexes = numbers.astype(np.int64)
    if not (indexes[1:] > indexes[:-1]).all():
        _check_unique(indexes)
    return indexes


def _check_unique(indexes: Ints) -> None:
    order = np.argsort(indexes, kind="stable")
    repeats = np.flatnonzero(np.diff(indexes[order]) == 0)
    if repeats.size:
        first, again = order[repeats[0] : repeats[0] + 2].tolist()
        raise ChannelError(f"channel {indexes[again]} appears twice", again, first)


def _limits(max_power_mw: ArrayLike | None, indexes: Ints) -> Floats:
    if max_power_mw is None or (isinstance(max_power_mw, float) and max_power_mw == np.inf):
        return np.full(indexes.size, np.inf)
    if np.isscalar(max_power_mw):
        return np.full(indexes.size, checked_number("max_power_mw", max_power_mw))
    limits = _column("max_power_mw", max_power_mw, indexes.size)
    _check_range("max_power_mw", np.where(limits == np.inf, 1.0, limits), indexes)
    return limits


def _check_range(key: str, column: Floats, indexes: Ints) -> None:
    low, high = RANGES[key]
    inside = (column >= low) & (column <= high)
    if not inside.all():
        at = int(inside.argmin())
        raise ChannelError(f"channel {indexes[at]}: {out_of_range(key, float(column[at]))}", at)


def _are_apart(centers: Floats, width_mhz: float) -> NDArray[np.bool_]:
    return centers[1:] - centers[:-1] >= width_mhz * (1 - SPACING_TOLERANCE)


def _sorted_by_frequency(columns: Columns, width_mhz: float) -> Columns:
    order = np.argsort(columns.center_mhz, kind="stable")
    index, centers, gains, limits = columns
    apart = _are_apart(centers[order], width_mhz)
    if not apart.all():
        low, high = order[apart.argmin() :][:2].tolist()
        raise ChannelError(
            f"channels {index[low]} and {index[high]} overlap: their centres are "
            f"{centers[high] - centers[low]:.8g} MHz apart and each is {width_mhz:.8g} MHz wide",
            high,
            low,
        )
    return Columns(index[order], centers[order], gains[order], limits[order])
