"""Checks of a user's numbers against their ranges."""

import math
from numbers import Real
from typing import Any, TypeGuard

import numpy as np

from instances.diagnostics import InputError, shown
from instances.fields import FIELDS, Field

MAX_CHANNELS = 2_000_000
MAX_INDEX = int(FIELDS["index"].high)
MAX_JOBS = 1_024
MAX_NAME_LENGTH = 200
_ENDLESS_SECONDS = 1e9  # a time limit of some 30 years is none

RANGES = {key: (field.low, field.high) for key, field in FIELDS.items()} | {
    "snr_db": (-50.0, 100.0),
    "bits_per_hz": (0.01, 64.0),
    "rate_factor": (0.01, 100.0),
    "raster_mhz": (1e-6, 1e6),
    "budget_mw": (1e-12, 1e15),
    "min_rate_mbps": (0.0, 1e12),
    "max_rate_mbps": (1e-6, 1e12),
    "ceiling_mw": (1e-12, 1e15),
    "distance_m": (1.0, 1e7),
    "path_loss_exponent": (0.0, 10.0),
    "variation_db": (0.0, 200.0),
    "carrier_mhz": (1.0, 1e6),
    "delay_spread_ns": (0.0, 1e6),
    "interfered": (0.0, 1.0),
    "circuit_factor": (0.0, 1e6),
    "load": (1e-6, 1.0),
}


def out_of_range(key: str, value: object) -> str:
    """Say what the value of a key should have been."""
    low, high = RANGES[key]
    kind = "a positive number" if low > 0 else "a number"
    return f"{key} must be {kind} from {low:g} to {high:g}, not {shown(value)}"


def checked_value(field: Field, value: object) -> float:
    """A field's value, if it lies in its range. None stands for a default that is infinite."""
    if field.is_count:
        return checked_count(field.key, value, int(field.high), int(field.low))
    is_default = value is None or (_is_number(value) and value == field.default)
    if is_default and field.default is not None and math.isinf(field.default):
        return field.default
    return checked_number(field.key, value)


def checked_number(key: str, value: object) -> float:
    """The value as a float, if it lies in the key's range."""
    low, high = RANGES[key]
    if _is_number(value) and low <= value <= high:
        return float(value)
    raise InputError(out_of_range(key, value))


def checked_count(key: str, value: object, most: int, least: int = 1) -> int:
    """The value as an int, if it is a whole number from `least` to `most`."""
    if _is_number(value) and least <= value <= most and value % 1 == 0:
        return int(value)
    raise InputError(f"{key} must be a whole number from {least:,} to {most:,}, not {shown(value)}")


def checked_seconds(time_limit: float | None) -> float:
    """A time limit in seconds, infinite where there is none."""
    if time_limit is None:
        return math.inf
    if _is_number(time_limit) and time_limit > 0:
        return float(time_limit) if time_limit < _ENDLESS_SECONDS else math.inf
    raise InputError(f"time_limit must be a positive number of seconds, not {shown(time_limit)}")


def checked_name(name: object) -> str:
    """A name, if it is one line of some length."""
    if isinstance(name, str) and 0 < len(name) <= MAX_NAME_LENGTH and _is_one_line(name):
        return name
    rule = f"one line of 1 to {MAX_NAME_LENGTH} characters"
    raise InputError(f"name must be {rule}, not {shown(name)}")


def listed_items(key: str, value: object, most: int) -> list[Any]:
    """The items of a list, a tuple or an array, if there are from 1 to `most`."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple) or not value:
        raise InputError(f"{key} must be a list with at least one entry, not {shown(value)}")
    if len(value) > most:
        raise InputError(f"{key} has {len(value):,} entries; the limit is {most:,}")
    return list(value)


def _is_one_line(text: str) -> bool:
    if text.isprintable():
        return True
    return not any(map(_is_control_or_surrogate, text))


def _is_control_or_surrogate(mark: str) -> bool:
    return mark < " " or "\x7f" <= mark <= "\x9f" or "\ud800" <= mark <= "\udfff"


def _is_number(value: object) -> TypeGuard[float]:
    if type(value) in (float, int):  # the usual case, and much faster to test than Real
        return True
    return isinstance(value, Real) and not isinstance(value, bool)
