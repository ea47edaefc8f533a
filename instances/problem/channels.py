"""The channels of a link: their columns, checked and put in order of frequency."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from instances.compiling import Flags, Floats, Ints
from instances.diagnostics import ChannelError, InputError, InputWarning, numbered
from instances.fields import CHANNEL_KEYS, FIELDS
from instances.problem.float_columns import float_column, is_masked, is_missing
from instances.problem.ranges import MAX_CHANNELS, MAX_INDEX, RANGES, checked_value, out_of_range
from instances.problem.rounded_centers import Digits, digits_of, placements

# Centres typed to a few decimals may put neighbours slightly nearer or farther than one width.
SPACING_TOLERANCE = 1e-6
NULL_GAIN_DB = -np.inf

Columns = dict[str, NDArray[Any]]
"""By key, a value for each channel."""

_DEFAULTS = {key: none for key in CHANNEL_KEYS if (none := FIELDS[key].default) is not None}
_MAY_BE_BLANK = ("noise_dbm",)  # NaN and None stand for the default, as a sweep has gaps
_INSTEAD_OF_NAN = {
    "gain_db": "to leave out a channel whose gain is NaN, make it -inf or mask it "
    "(numpy.ma.masked_invalid)",
    "center_mhz": "fill in what is NaN or masked, or leave center_mhz out",
    "max_power_mw": "for no limit, give inf",
}


@dataclass(frozen=True, slots=True)
class Channel:
    """One of an instance's channels.

    Attributes:
        index: Its number, by which a schedule names it.
        center_mhz: Its centre frequency, in MHz.
        gain_db: The path's gain in it, in dB.
        max_power_mw: The most power that may be emitted in it, in mW; None without a limit.
        noise_dbm: Its own noise and interference, in dBm; None where that is N0 · W.
    """

    index: int
    center_mhz: float
    gain_db: float
    max_power_mw: float | None
    noise_dbm: float | None = field(default=None, repr=False)


def checked_columns(
    given: Mapping[str, Any], width_mhz: float, center_digits: Callable[[], Digits] | None = None
) -> tuple[Columns, list[InputWarning]]:
    """A user's columns, checked and sorted, with a note on what was left out or adjusted.

    The positions of errors and notes refer to the order given. `center_digits` is asked how the
    centres were printed, if they overlap; without it their values must show that.
    """
    columns = _as_floats(given)
    notes = _masked_limit_notes(given.get("max_power_mw"))
    is_null = columns["gain_db"] == NULL_GAIN_DB
    null_count = np.count_nonzero(is_null)  # faster than any() on a short array
    if null_count == 0:
        checked, spacing_notes = _check_and_sort(columns, width_mhz, center_digits)
        return checked, notes + spacing_notes
    if null_count == is_null.size:
        raise InputError(
            "every channel is a null subcarrier (-inf dB, a linear 0 or masked); "
            "give at least one with a gain"
        )
    kept = np.flatnonzero(~is_null)
    with _traced_back(kept):
        checked, spacing_notes = _check_and_sort(_take(columns, kept), width_mhz, center_digits)
    return checked, [_null_note(columns["index"], is_null), *notes, *spacing_notes]


def _take(columns: Columns, positions: Ints) -> Columns:
    """The channels at some positions, in that order."""
    return {key: column[positions] for key, column in columns.items()}


def _as_floats(given: Mapping[str, Any]) -> Columns:
    """The gains, the indexes and the other columns that are given, with their values unchecked."""
    gains = float_column("gain_db", given["gain_db"], masked_as=NULL_GAIN_DB)
    count = gains.size
    if count == 0:
        raise InputError("there are no channels; give at least one")
    if count > MAX_CHANNELS:
        raise InputError(f"there are {count:,} channels; the limit is {MAX_CHANNELS:,}")
    columns: Columns = {"gain_db": gains, "index": np.arange(1.0, count + 1)}
    for key in CHANNEL_KEYS:
        values = given.get(key)
        if key == "gain_db" or values is None:
            continue
        if key in _MAY_BE_BLANK and _is_blank(values):
            continue
        if key in _DEFAULTS and np.isscalar(values):
            columns[key] = np.full(count, checked_value(FIELDS[key], values))
        else:
            columns[key] = float_column(key, values, _DEFAULTS.get(key, np.nan), count)
        if key in _MAY_BE_BLANK:
            columns[key][np.isnan(columns[key])] = _DEFAULTS[key]
    return columns


def _is_blank(value: object) -> bool:
    is_nan = isinstance(value, float | np.floating) and bool(np.isnan(value))
    return is_nan or value is np.ma.masked or is_missing(value)


def _masked_limit_notes(max_power_mw: ArrayLike | None) -> list[InputWarning]:
    has_mask = is_masked(max_power_mw)
    if isinstance(max_power_mw, list | tuple):
        has_mask = type(np.ma.masked) in map(type, max_power_mw)
    if has_mask:
        return [InputWarning("a channel whose max_power_mw is masked has no power limit")]
    return []


def _null_note(numbers: Floats, is_null: Flags) -> InputWarning:
    """Name the null subcarriers. They need no index, but may not take another channel's."""
    has_index = np.flatnonzero(~np.isnan(numbers))
    with _traced_back(has_index):
        _checked_indexes(numbers[has_index])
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


def _check_and_sort(
    given: Columns, width_mhz: float, center_digits: Callable[[], Digits] | None
) -> tuple[Columns, list[InputWarning]]:
    """Every column, with defaults for those not given, by rising frequency."""
    indexes = _checked_indexes(given["index"])
    for key, column in given.items():
        if key != "index":
            _check_range(key, column, indexes)
    columns: Columns = given | {"index": indexes}
    if "center_mhz" not in columns:
        columns["center_mhz"] = indexes * width_mhz
    for key, default in _DEFAULTS.items():
        if key not in columns:
            columns[key] = np.full(indexes.size, default)
    if _are_apart(columns["center_mhz"], width_mhz):
        return columns, []
    order = np.argsort(columns["center_mhz"], kind="stable")
    with _traced_back(order):
        return _without_overlap(_take(columns, order), width_mhz, center_digits)


def _checked_indexes(numbers: Floats) -> Ints:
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
    is_valid = (column >= low) & (column <= high)
    if key in _DEFAULTS:
        is_valid |= column == _DEFAULTS[key]
    if np.count_nonzero(is_valid) == column.size:
        return
    at = int(is_valid.argmin())
    fault = out_of_range(key, float(column[at]))
    if np.isnan(column[at]):
        fault += f"; {_INSTEAD_OF_NAN[key]}"
    raise ChannelError(f"channel {indexes[at]}: {fault}", at)


def _are_apart(centers: Floats, width_mhz: float) -> bool:
    return bool((centers[1:] - centers[:-1] >= width_mhz * (1 - SPACING_TOLERANCE)).all())


def _without_overlap(
    columns: Columns, width_mhz: float, center_digits: Callable[[], Digits] | None
) -> tuple[Columns, list[InputWarning]]:
    """Sorted columns as they are, or with their centres moved if rounding made them overlap."""
    centers = columns["center_mhz"]
    if _are_apart(centers, width_mhz):
        return columns, []
    digits = center_digits() if center_digits else digits_of(map(repr, centers.tolist()))
    for placed in placements(centers, columns["index"], width_mhz, digits):
        order = np.argsort(placed, kind="stable")
        if _are_apart(placed[order], width_mhz):
            note = InputWarning(
                "the centres overlap only by their rounding, and are moved by up to "
                f"{np.abs(placed - centers).max():.2g} MHz to fit a width of {width_mhz:.8g} MHz"
            )
            return _take(columns | {"center_mhz": placed}, order), [note]
    raise _overlap_error(centers, columns["index"], width_mhz)


def _overlap_error(centers: Floats, indexes: Ints, width_mhz: float) -> ChannelError:
    """Blame the nearest two, since others may overlap by no more than their rounding."""
    distances = np.diff(centers)
    low = int(distances.argmin())
    high = low + 1
    return ChannelError(
        f"channels {indexes[low]} and {indexes[high]} overlap: their centres are "
        f"{distances[low]:.8g} MHz apart and each is {width_mhz:.8g} MHz wide; "
        "check the centres and channel_width_mhz (--width)",
        high,
        low,
    )
