"""The channels of a link: their columns, checked and put in order of frequency."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from instances.compiling.kernels import Floats, Ints
from instances.diagnostics.errors import ChannelError, InputError
from instances.diagnostics.notes import InputWarning, numbered
from instances.problem.float_columns import float_column, is_masked
from instances.problem.ranges import MAX_CHANNELS, MAX_INDEX, RANGES, checked_number, out_of_range
from instances.problem.rounded_centers import Digits, digits_of, placements

# Centres typed to a few decimals may put neighbours slightly nearer or farther than one width.
SPACING_TOLERANCE = 1e-6
NULL_GAIN_DB = -np.inf
_INSTEAD_OF_NAN = {
    "gain_db": "to leave out a channel whose gain is NaN, make it -inf or mask it "
    "(numpy.ma.masked_invalid)",
    "center_mhz": "fill in what is NaN or masked, or leave center_mhz out",
    "max_power_mw": "for no limit, give inf",
}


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

    def taken(self, positions: Ints) -> "Columns":
        """The channels at some positions, in that order."""
        return Columns(
            self.indexes[positions],
            self.center_mhz[positions],
            self.gain_db[positions],
            self.max_power_mw[positions],
        )


class _Given(NamedTuple):
    """A user's columns as floats of one length, with their values still unchecked."""

    indexes: Floats
    center_mhz: Floats | None
    gain_db: Floats
    max_power_mw: Floats

    def taken(self, positions: Ints) -> "_Given":
        centers = None if self.center_mhz is None else self.center_mhz[positions]
        return _Given(
            self.indexes[positions], centers, self.gain_db[positions], self.max_power_mw[positions]
        )


def checked_columns(
    index: ArrayLike | None,
    center_mhz: ArrayLike | None,
    gain_db: ArrayLike,
    max_power_mw: ArrayLike | None,
    width_mhz: float,
    center_digits: Callable[[], Digits] | None = None,
) -> tuple[Columns, list[InputWarning]]:
    """Check a user's columns and sort them, with a note on what was left out or adjusted.

    The positions of errors and notes refer to the order given. `center_digits` is asked how the
    centres were printed, if they overlap; without it their values must show that.
    """
    given = _as_floats(index, center_mhz, gain_db, max_power_mw)
    notes = _masked_limit_notes(max_power_mw)
    is_null = given.gain_db == NULL_GAIN_DB
    null_count = np.count_nonzero(is_null)  # faster than any() on a short array
    if null_count == 0:
        columns, spacing_notes = _checked(given, width_mhz, center_digits)
        return columns, notes + spacing_notes
    if null_count == is_null.size:
        raise InputError(
            "every channel is a null subcarrier (-inf dB, a linear 0 or masked); "
            "give at least one with a gain"
        )
    kept = np.flatnonzero(~is_null)
    with _traced_back(kept):
        columns, spacing_notes = _checked(given.taken(kept), width_mhz, center_digits)
    return columns, [_null_note(given.indexes, is_null), *notes, *spacing_notes]


def _as_floats(
    index: ArrayLike | None,
    center_mhz: ArrayLike | None,
    gain_db: ArrayLike,
    max_power_mw: ArrayLike | None,
) -> _Given:
    gains = float_column("gain_db", gain_db, masked_as=NULL_GAIN_DB)
    count = gains.size
    if count == 0:
        raise InputError("there are no channels; give at least one")
    if count > MAX_CHANNELS:
        raise InputError(f"there are {count:,} channels; the limit is {MAX_CHANNELS:,}")
    if index is None:
        indexes = np.arange(1, count + 1, dtype=np.float64)
    else:
        indexes = float_column("index", index, masked_as=np.nan, count=count)
    centers = None
    if center_mhz is not None:
        centers = float_column("center_mhz", center_mhz, masked_as=np.nan, count=count)
    return _Given(indexes, centers, gains, _limits(max_power_mw, count))


def _limits(max_power_mw: ArrayLike | None, count: int) -> Floats:
    is_infinite = isinstance(max_power_mw, float) and max_power_mw == np.inf
    if max_power_mw is None or is_infinite:
        return np.full(count, np.inf)
    if np.isscalar(max_power_mw):
        return np.full(count, checked_number("max_power_mw", max_power_mw))
    return float_column("max_power_mw", max_power_mw, masked_as=np.inf, count=count)


def _masked_limit_notes(max_power_mw: ArrayLike | None) -> list[InputWarning]:
    has_mask = is_masked(max_power_mw)
    if isinstance(max_power_mw, list | tuple):
        has_mask = type(np.ma.masked) in map(type, max_power_mw)
    if has_mask:
        return [InputWarning("a channel whose max_power_mw is masked has no power limit")]
    return []


def _null_note(numbers: Floats, is_null: NDArray[np.bool_]) -> InputWarning:
    """Name the null subcarriers. They need no index, but may not take another channel's."""
    has_index = np.flatnonzero(~np.isnan(numbers))
    with _traced_back(has_index):
        _indexes(numbers[has_index])
    nulls = numbers[is_null]
    what = "1 null subcarrier is" if nulls.size == 1 else f"{nulls.size:,} null subcarriers are"
    message = f"{what} left out"
    if not np.isnan(nulls).any():
        message += f": {numbered('channel', nulls.astype(np.int64).tolist())}"
    return InputWarning(message, np.flatnonzero(is_null).tolist())


@contextmanager
def _traced_back(positions: Ints) -> Iterator[None]:
    """Let an error among the channels at some positions point into the whole list."""
    try:
        yield
    except ChannelError as error:
        raise ChannelError(str(error), *positions[list(error.positions)].tolist()) from None


def _checked(
    given: _Given, width_mhz: float, center_digits: Callable[[], Digits] | None
) -> tuple[Columns, list[InputWarning]]:
    indexes = _indexes(given.indexes)
    limits = given.max_power_mw
    _check_range("gain_db", given.gain_db, indexes)
    if np.count_nonzero(limits != np.inf):
        _check_range("max_power_mw", np.where(limits == np.inf, 1.0, limits), indexes)
    if given.center_mhz is None:
        centers: Floats = indexes.astype(np.float64) * width_mhz
    else:
        centers = given.center_mhz
        _check_range("center_mhz", centers, indexes)
    columns = Columns(indexes, centers, given.gain_db, limits)
    if _are_apart(centers, width_mhz).all():
        return columns, []
    order = np.argsort(centers, kind="stable")
    with _traced_back(order):
        return _without_overlap(columns.taken(order), width_mhz, center_digits)


def _indexes(numbers: Floats) -> Ints:
    whole = (np.abs(numbers) <= MAX_INDEX) & (numbers == np.rint(numbers))
    if np.count_nonzero(whole) < whole.size:
        at = int(whole.argmin())
        rule = f"a whole number within ±{MAX_INDEX:,}"
        found = "NaN or masked" if np.isnan(numbers[at]) else f"{numbers[at]:g}"
        raise ChannelError(f"a channel's index must be {rule}, not {found}", at)
    indexes = numbers.astype(np.int64)
    if np.count_nonzero(indexes[1:] <= indexes[:-1]):
        _check_unique(indexes)
    return indexes


def _check_unique(indexes: Ints) -> None:
    order = np.argsort(indexes, kind="stable")
    repeats = np.flatnonzero(np.diff(indexes[order]) == 0)
    if repeats.size:
        first, again = order[repeats[0] : repeats[0] + 2].tolist()
        raise ChannelError(f"channel {indexes[again]} appears twice", again, first)


def _check_range(key: str, column: Floats, indexes: Ints) -> None:
    low, high = RANGES[key]
    if low <= column.min() and column.max() <= high:
        return
    at = int(((column >= low) & (column <= high)).argmin())
    fault = out_of_range(key, float(column[at]))
    if np.isnan(column[at]):
        fault += f"; {_INSTEAD_OF_NAN[key]}"
    raise ChannelError(f"channel {indexes[at]}: {fault}", at)


def _are_apart(centers: Floats, width_mhz: float) -> NDArray[np.bool_]:
    return centers[1:] - centers[:-1] >= width_mhz * (1 - SPACING_TOLERANCE)


def _without_overlap(
    columns: Columns, width_mhz: float, center_digits: Callable[[], Digits] | None
) -> tuple[Columns, list[InputWarning]]:
    """Sorted columns as they are, or with their centres moved if rounding made them overlap."""
    centers = columns.center_mhz
    if _are_apart(centers, width_mhz).all():
        return columns, []
    digits = center_digits() if center_digits else digits_of(map(repr, centers.tolist()))
    for placed in placements(centers, columns.indexes, width_mhz, digits):
        order = np.argsort(placed, kind="stable")
        if _are_apart(placed[order], width_mhz).all():
            note = InputWarning(
                "the centres overlap only by their rounding, and are moved by up to "
                f"{np.abs(placed - centers).max():.2g} MHz to fit a width of {width_mhz:.8g} MHz"
            )
            return columns._replace(center_mhz=placed).taken(order), [note]
    raise _overlap_error(columns, width_mhz)


def _overlap_error(columns: Columns, width_mhz: float) -> ChannelError:
    """Blame the nearest two, since others may overlap by no more than their rounding."""
    distances = np.diff(columns.center_mhz)
    low = int(distances.argmin())
    high = low + 1
    return ChannelError(
        f"channels {columns.indexes[low]} and {columns.indexes[high]} overlap: their centres are "
        f"{distances[low]:.8g} MHz apart and each is {width_mhz:.8g} MHz wide; "
        "check the centres and channel_width_mhz (--width)",
        high,
        low,
    )
