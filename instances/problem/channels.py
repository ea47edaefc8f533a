"""The channels of a link: their columns, checked and put in order of frequency."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Flags, Floats, Ints
from instances.diagnostics import ChannelError, InputError, Note, numbered
from instances.fields import CHANNEL_KEYS, FIELDS
from instances.problem.calibration import calibrated
from instances.problem.float_columns import float_column, is_missing
from instances.problem.ranges import (
    MAX_CHANNELS,
    MAX_INDEX,
    RANGES,
    checked_number,
    checked_value,
    out_of_range,
)
from instances.problem.rounded_centers import Written, placements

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
    "center_mhz": "fill in what is missing, NaN or masked, or leave center_mhz out everywhere",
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


class Checked(NamedTuple):
    """A user's columns by rising frequency, with a note on what was left out or mended."""

    columns: Columns
    notes: list[Note]
    were_in_order: bool
    all_indexes: NDArray[Any]
    """As given, with those of the channels that are left out."""


def checked_columns(given: Mapping[str, Any], width_mhz: float) -> Checked:
    """The channels among some arguments of `Instance`, calibrated, checked and sorted.

    The positions of errors and notes refer to the order given. A reader adds `written_centers`,
    which show how the centres were rounded; without those, their values must show that.
    """
    columns = _as_floats(given)
    is_null = columns["gain_db"] == NULL_GAIN_DB
    is_absent = is_null | (columns["max_power_mw"] == 0) if "max_power_mw" in columns else is_null
    if np.count_nonzero(is_absent) == 0:  # faster than any() on a short array
        return _check_and_sort(columns, given, width_mhz)
    if is_absent.all():
        raise InputError(
            "every channel is a null subcarrier (-inf dB, a linear 0 or masked) or closed (a limit "
            "of 0 mW); give at least one that can be used"
        )
    has_index = np.flatnonzero(~np.isnan(columns["index"]))
    with _traced_back(has_index):  # an absent channel needs none, but may not take another's
        _checked_indexes(columns["index"][has_index])
    kept = np.flatnonzero(~is_absent)
    with _traced_back(kept):
        checked = _check_and_sort(_take(columns, kept), given, width_mhz)
    notes = [
        _note_on_absent(kind, columns["index"], is_such)
        for kind, is_such in [
            ("null subcarrier", is_null),
            ("closed channel", is_absent & ~is_null),
        ]
        if is_such.any()
    ]
    return checked._replace(notes=notes + checked.notes, all_indexes=columns["index"])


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


def _note_on_absent(kind: str, numbers: Floats, is_absent: Flags) -> Note:
    absent = numbers[is_absent]
    what = f"1 {kind} is" if absent.size == 1 else f"{absent.size:,} {kind}s are"
    message = f"{what} left out"
    if not np.isnan(absent).any():
        message += f": {numbered('channel', absent.astype(np.int64).tolist())}"
    return Note(message, np.flatnonzero(is_absent).tolist())


@contextmanager
def _traced_back(positions: Ints) -> Iterator[None]:
    """Let an error among the channels at some positions point into the whole list."""
    try:
        yield
    except ChannelError as error:
        raise ChannelError(str(error), *positions[list(error.positions)].tolist()) from None


def _check_and_sort(columns: Columns, settings: Mapping[str, Any], width_mhz: float) -> Checked:
    """Every column, with defaults for those not given, by rising frequency."""
    indexes = _checked_indexes(columns["index"])
    columns = columns | {"index": indexes}
    if settings.get("mean_gain_db") is not None:
        columns["gain_db"] = calibrated(columns["gain_db"], settings["mean_gain_db"])
    for key, column in columns.items():
        if key != "index":
            _check_range(key, column, indexes)
    if settings.get("raster_mhz") is not None:
        if "center_mhz" in columns:
            raise InputError("raster_mhz (--raster) has no effect beside centres; leave it out")
        columns["center_mhz"] = indexes * checked_number("raster_mhz", settings["raster_mhz"])
    if "center_mhz" not in columns:
        columns["center_mhz"] = indexes * width_mhz
    for key, default in _DEFAULTS.items():
        if key not in columns:
            columns[key] = np.full(indexes.size, default)
    if _are_apart(columns["center_mhz"], width_mhz):
        return Checked(columns=columns, notes=[], were_in_order=True, all_indexes=indexes)
    order = np.argsort(columns["center_mhz"], kind="stable")
    written = settings.get("written_centers")
    with _traced_back(order):
        by_center, notes = _without_overlap(_take(columns, order), width_mhz, written)
    were_in_order = np.array_equal(by_center["index"], indexes)
    return Checked(columns=by_center, notes=notes, were_in_order=were_in_order, all_indexes=indexes)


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
    elif key == "gain_db" and column[at] > 0:
        fault += "; negate path losses, or calibrate raw gains with mean_gain_db (--mean-gain)"
    raise ChannelError(f"channel {indexes[at]}: {fault}", at)


def _are_apart(centers: Floats, width_mhz: float) -> bool:
    return bool((centers[1:] - centers[:-1] >= width_mhz * (1 - SPACING_TOLERANCE)).all())


def _without_overlap(
    columns: Columns, width_mhz: float, written: Written | None
) -> tuple[Columns, list[Note]]:
    """Sorted columns as they are, or with their centres moved if rounding made them overlap."""
    centers = columns["center_mhz"]
    if _are_apart(centers, width_mhz):
        return columns, []
    written = written or (map(repr, centers.tolist()), 1.0)
    for placed in placements(centers, columns["index"], width_mhz, written):
        order = np.argsort(placed, kind="stable")
        if _are_apart(placed[order], width_mhz):
            note = Note(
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
