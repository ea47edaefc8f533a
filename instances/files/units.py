"""The units of a file's columns: asked for where a name leaves one open, and converted."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.compiling import Floats
from instances.diagnostics import InputError, shown
from instances.files.reading import Column, Reading, giving, naming

NULLS = {"db": -np.inf, "loss_db": np.inf, "power": 0.0, "amplitude": 0.0}
"""By the unit of gains, the value of a null subcarrier."""

HZ = {"hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_DB_PER_DECADE = {"power": 10, "amplitude": 20}
_POWER = re.compile(r"(dbm|mw|w)(?:per)?([\d.]*)([kmg]?hz)?")
_IF_GAINS = (
    f"give {giving('gain_unit', 'db|power|amplitude|loss_db')}, where power is |h|² and amplitude "
    f"is |h|, and for raw or normalised values also {giving('mean_gain_db')}"
)


def with_units(found: dict[str, Column], reading: Reading) -> dict[str, Column]:
    """The same, with the units that the keys state. Asks for those that stay open."""
    found = dict(found)
    if gain := found.get("gain"):
        found["gain"] = _with_unit(gain, "gain_unit", list(NULLS), reading, _IF_GAINS)
    if center := found.get("center"):
        way_out = f"give {giving('center_unit', '|'.join(HZ))}"
        found["center"] = _with_unit(center, "center_unit", list(HZ), reading, way_out)
    if (limit := found.get("limit")) and not limit.unit:
        keys = "or the same with max_power_w, max_power_dbm or max_power_dbm_per_mhz"
        way_out = f"give {naming('max_power_mw', limit.name)}, {keys}"
        reading.ask(f"the unit of {shown(limit.name)}", way_out)
    return found


def _with_unit(
    column: Column, key: str, units: list[str], reading: Reading, way_out: str
) -> Column:
    given = reading.choice(key, units)
    if given and column.unit not in ("", given):
        raise InputError(
            f"{title(column.name)} is in {column.unit}, and not in the {key} {given}; leave that "
            f"out, or say what it holds with {giving('columns')}"
        )
    if not given and not column.unit:
        reading.ask(f"the unit of {title(column.name)}", way_out)
    return Column(column.name, given or column.unit)


def title(name: str) -> str:
    """What a message calls a column or a variable. That of an .npy file has no name."""
    return shown(name) if name else "the array"


def as_db(values: NDArray[Any], unit: str) -> Floats:
    """Values as gains in dB, unchecked: -inf for a null subcarrier, NaN for what is no gain."""
    with np.errstate(all="ignore"):
        is_complex = values.dtype.kind == "c"
        numbers = np.abs(values.astype(np.complex128)) if is_complex else values.astype(np.float64)
        if unit in _DB_PER_DECADE:
            return _DB_PER_DECADE[unit] * np.log10(numbers)
        return -numbers if unit == "loss_db" else numbers


def as_mhz(values: Floats, unit: str) -> Floats:
    """Frequencies in MHz."""
    with np.errstate(over="ignore"):
        return values if unit == "mhz" else values * HZ[unit] / 1e6


def as_mw(values: Floats, unit: str, width_mhz: float) -> Floats:
    """Powers, or densities such as dBm/MHz over a channel's width, in mW."""
    match = _POWER.fullmatch(unit)
    assert match is not None
    power, count, per = match.groups()
    with np.errstate(all="ignore"):
        scale = 1000 if power == "w" else 1
        power_mw: Floats = 10 ** (values / 10) if power == "dbm" else values * scale
        return power_mw * (width_mhz * 1e6) / (float(count or 1) * HZ[per]) if per else power_mw
