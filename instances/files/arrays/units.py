"""What an array's values mean, and their gains in dB."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.compiling.kernels import Floats
from instances.diagnostics.errors import ChannelError, InputError, unknown
from instances.files.arrays.choices import role_and_unit
from instances.files.arrays.variables import Variable

_UNITS = ("db", "power", "amplitude", "loss_db")
_UNITS_BY_NAME = {
    ("gain", "db"): "db",
    ("gain", "linear"): "power",
    ("loss", "db"): "loss_db",
    ("loss", ""): "loss_db",
}
_NULLS = {"db": "-inf", "loss_db": "inf", "power": "0", "amplitude": "0"}
_DB_PER_DECADE = {"power": 10, "amplitude": 20}


def chosen_unit(gains: Variable, given: object) -> str:
    """The unit as given, or as the variable's name states it. Complex values are amplitudes."""
    unit = _UNITS_BY_NAME.get(role_and_unit(gains))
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
            "db, power (|h|²), amplitude (|h|) or loss_db"
        )
    return unit


def gains_db(values: NDArray[Any], unit: str) -> Floats:
    """One draw's gains, with -inf for a null subcarrier. A fault comes with its position."""
    with np.errstate(all="ignore"):
        if values.dtype.kind == "c":
            numbers = np.abs(values.astype(np.complex128))
        else:
            numbers = values.astype(np.float64)
        if unit in _DB_PER_DECADE:
            gains = _DB_PER_DECADE[unit] * np.log10(numbers)
        else:
            gains = -numbers if unit == "loss_db" else numbers
    is_valid = gains < np.inf
    if is_valid.all():
        return gains
    position = int(is_valid.argmin())
    value = numbers[position]
    if -np.inf < value < 0:
        fault = f"{value:g} is negative, which no {unit} is; if these are in dB, give gain_unit db"
    else:
        found = "NaN" if np.isnan(value) else "infinite"
        fault = f"the value is {found}; fill it in, or make it {_NULLS[unit]} for a null subcarrier"
    raise ChannelError(fault, position)
