"""What an array's values mean: the gains' unit, and the columns saved beside them."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Floats
from instances.diagnostics import (
    ChannelError,
    DoubtWarning,
    InputError,
    located,
    shown,
    tell,
    unknown,
)
from instances.files.arrays.choices import (
    advice_on_parts,
    if_parts,
    may_hold_parts,
    role_and_unit,
    unit_by_name,
)
from instances.files.arrays.variables import Variable
from instances.files.tables.headers import NOISE_ROLES, OPTIONAL_ROLES, check_one_noise
from instances.files.tables.values import CONVERTERS, center_digits
from instances.problem import Digits

_UNITS = ("db", "power", "amplitude", "loss_db")
_NULLS = {"db": "-inf", "loss_db": "inf", "power": "0", "amplitude": "0"}
_DB_PER_DECADE = {"power": 10, "amplitude": 20}


def chosen_unit(gains: Variable, given: object) -> str:
    """The unit as given, or as the variable's name states it. Complex values are amplitudes."""
    unit = unit_by_name(gains)
    if given is not None:
        unit = str(given).lower()
        if unit not in _UNITS:
            raise InputError(unknown("gain_unit", str(given), _UNITS))
    if gains.is_complex and unit not in (None, "amplitude"):
        raise InputError(
            f"{gains.title} cannot have the unit {unit}, since complex values are a frequency "
            "response; save real values, or give gain_unit (--gain-unit) as amplitude"
        )
    if gains.is_complex:
        return "amplitude"
    if unit is None:
        raise InputError(
            f"nothing says what the values of {gains.title} are; give gain_unit (--gain-unit) as "
            f"db, power (|h|²), amplitude (|h|) or loss_db{if_parts(gains)}"
        )
    return unit


def check_for_parts(gains: Variable, unit: str, channel_axis: int) -> None:
    """Refuse values that may be the parts of complex ones, or warn if they can be read as dB."""
    if unit_by_name(gains) or not may_hold_parts(gains, channel_axis):
        return
    if unit in _DB_PER_DECADE:
        raise InputError(
            f"{gains.title} has negative values, which no {unit} has; {advice_on_parts(gains)}"
        )
    tell(DoubtWarning(f"{gains.title} is read in dB, but {advice_on_parts(gains)}"))


def as_db(values: NDArray[Any], unit: str) -> Floats:
    """Values as gains in dB, unchecked: -inf for a null subcarrier, NaN for what is no gain."""
    with np.errstate(all="ignore"):
        numbers = _as_reals(values)
        if unit in _DB_PER_DECADE:
            return _DB_PER_DECADE[unit] * np.log10(numbers)
        return -numbers if unit == "loss_db" else numbers


def _as_reals(values: NDArray[Any]) -> Floats:
    if values.dtype.kind == "c":
        return np.abs(values.astype(np.complex128))
    return values.astype(np.float64)


def gains_db(values: NDArray[Any], unit: str) -> Floats:
    """A flat array's gains, with -inf for a null subcarrier. A fault comes with its position."""
    gains = as_db(values, unit)
    is_valid = gains < np.inf
    if is_valid.all():
        return gains
    position = int(is_valid.argmin())
    value = _as_reals(values[position])
    if -np.inf < value < 0:
        fault = (
            f"{value:g} is negative, which no {unit} is; save a response as complex values, real "
            "and imaginary parts together, and give gain_unit db only if these are in dB"
        )
    else:
        found = "NaN" if np.isnan(value) else "infinite"
        fault = f"the value is {found}; fill it in, or make it {_NULLS[unit]} for a null subcarrier"
    raise ChannelError(fault, position)


def columns_by_role(columns: list[Variable], gains: Variable, channels: int) -> dict[str, Variable]:
    """By role, the indexes, centres, power limits and noise that have a value for each channel."""
    by_role: dict[str, Variable] = {}
    for column in columns:
        role, unit = role_and_unit(column)
        is_per_channel = column.is_vector and column.size == channels
        is_per_gain = role in OPTIONAL_ROLES and column.shape == gains.shape
        if not is_per_channel and not is_per_gain:
            continue
        if role in by_role:
            raise InputError(
                f"{shown(by_role[role].name)} and {shown(column.name)} could both be the "
                f"channels' {role}; save only one of them"
            )
        if role == "limit" and not unit:
            raise InputError(
                f"{shown(column.name)} could be in mW, W or dBm; rename it, as to max_power_mw"
            )
        by_role[role] = column
    check_one_noise({role: column.name for role, column in by_role.items()})
    return by_role


def convert_column(column: Variable, values: NDArray[Any], stated_unit: str = "") -> list[Any]:
    """A column's values in the instance's unit. A channel without a value of its own has None."""
    role, own_unit = role_and_unit(column)
    unit = stated_unit if stated_unit else own_unit
    convert = CONVERTERS[role]
    with located(shown(column.name)), np.errstate(all="ignore"):
        numbers = values.astype(np.float64).ravel().tolist()
        if role == "limit":
            return [convert(each, unit) if each < math.inf else None for each in numbers]
        if role in NOISE_ROLES:
            return [None if math.isnan(each) else convert(each, unit) for each in numbers]
        return [convert(each, unit) for each in numbers]


def digits_as_saved(centers: Variable, unit: str) -> Digits:
    """How finely the centres were saved, which their values in MHz no longer show."""
    return center_digits(unit, centers.values().ravel().tolist(), ".")
