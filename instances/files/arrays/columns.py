"""Indexes, centres and power limits saved beside the gains, under a table's headings."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.diagnostics.errors import InputError, located, shown
from instances.files.arrays.choices import role_and_unit
from instances.files.arrays.variables import Variable
from instances.files.tables.values import CONVERTERS, center_digits
from instances.problem.rounded_centers import Digits


def fitting(columns: list[Variable], gains: Variable, channels: int) -> dict[str, Variable]:
    """By role, the variables that have a value for each channel."""
    by_role: dict[str, Variable] = {}
    for column in columns:
        role, unit = role_and_unit(column)
        is_per_channel = column.is_vector and column.size == channels
        is_per_gain = role == "limit" and column.shape == gains.shape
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
    return by_role


def converted(column: Variable, values: NDArray[Any]) -> list[Any]:
    """A column's values in the instance's unit. A channel without a limit of its own has None."""
    role, unit = role_and_unit(column)
    convert = CONVERTERS[role]
    with located(shown(column.name)), np.errstate(all="ignore"):
        numbers = values.astype(np.float64).ravel().tolist()
        if role == "limit":
            return [convert(each, unit) if each < math.inf else None for each in numbers]
        return [convert(each, unit) for each in numbers]


def digits_as_saved(centers: Variable) -> Digits:
    """How finely the centres were saved, which their values in MHz no longer show."""
    _, unit = role_and_unit(centers)
    return center_digits(unit, centers.values().ravel().tolist(), ".")
