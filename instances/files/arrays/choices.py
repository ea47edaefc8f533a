"""Which variable of a file holds the gains, and along which axis. Nothing is guessed."""

from collections.abc import Mapping
from typing import Any

from instances.diagnostics import InputError, shown, unknown
from instances.fields import FIELDS, READING_KEYS
from instances.files.arrays.variables import Entry, Unusable, Variable
from instances.files.tables.headers import GAIN_UNITS, OPTIONAL_ROLES, meaning
from instances.problem import checked_count

_MOST_LISTED = 10
_COLUMN_ROLES = ("index", "center", *OPTIONAL_ROLES)
_POWERS = ("power_mw", "system_power_mw", "transmit_power_mw", "circuit_power_mw", "lower_bound_mw")
_SAVED_BESIDE_GAINS = {*FIELDS, *READING_KEYS, *_POWERS, "front_end", "seed"} - {"gain_db"}


def role_and_unit(variable: Variable) -> tuple[str, str]:
    """What a variable's name would say as a table's heading; empty where it says nothing."""
    found = meaning(variable.own_name)
    return ("", "") if found is None else found


def unit_by_name(variable: Variable) -> str | None:
    """The unit of gains that a variable's name states."""
    return GAIN_UNITS.get(role_and_unit(variable))


def may_hold_gains(variable: Variable) -> bool:
    """Whether a variable is an array, and not one that we know as something else."""
    is_known = is_column(variable) or variable.name in _SAVED_BESIDE_GAINS
    return variable.size > 1 and not is_known


def is_column(variable: Variable) -> bool:
    """Whether a variable has the name and the form of the indexes, centres, limits or noise."""
    role, _ = role_and_unit(variable)
    has_form = variable.is_vector or role in OPTIONAL_ROLES  # which may differ between draws
    return role in _COLUMN_ROLES and has_form and not variable.is_complex


def chosen_variable(entries: list[Entry], keys: Mapping[str, Any]) -> Variable:
    """The variable that the keys name, or else the only one that they can mean."""
    if keys.get("variable") is not None:
        return _variable_named(entries, keys["variable"])
    variables = [entry for entry in entries if isinstance(entry, Variable)]
    candidates = _candidates(variables, keys)
    if len(candidates) == 1:
        return candidates[0]
    if candidates:
        titles = [each.title for each in candidates[:_MOST_LISTED]]
        if len(candidates) > _MOST_LISTED:
            titles.append("...")
        raise InputError(
            f"several variables could hold the gains: {', '.join(titles)}; "
            "name one with variable (--variable)"
        )
    unusable = [entry.sentence for entry in entries if isinstance(entry, Unusable)]
    if unusable:
        raise InputError("; and ".join(unusable[:3]))
    if len(variables) == 1:
        return variables[0]
    raise InputError("the file holds no array of gains; save one")


def _candidates(variables: list[Variable], keys: Mapping[str, Any]) -> list[Variable]:
    """A name with a unit wins, as in a table, but not over a variable that fits the keys."""
    arrays = [each for each in variables if may_hold_gains(each)]
    if not arrays:  # one draw of one channel
        return [each for each in variables if unit_by_name(each)]
    named = [each for each in arrays if unit_by_name(each) and role_and_unit(each)[1]]
    if not named:
        return arrays
    return [each for each in arrays if each in named or _is_rival(each, named[0], keys)]


def _is_rival(other: Variable, named: Variable, keys: Mapping[str, Any]) -> bool:
    if other.is_complex:
        return True
    axis = keys.get("channel_axis")
    if isinstance(axis, int) and not _has_long_axis(other, axis):
        return False
    if keys.get("gain_unit") is None:
        asks_for_a_matrix = axis is not None or keys.get("draw") is not None
        return asks_for_a_matrix and other.size > named.size
    unit = str(keys["gain_unit"]).lower()
    has_negatives = bool((other.values() < 0).any())
    return unit != unit_by_name(named) or has_negatives == (unit == "db")


def _has_long_axis(variable: Variable, axis: int) -> bool:
    return -len(variable.shape) <= axis < len(variable.shape) and variable.shape[axis] > 1


def _variable_named(entries: list[Entry], name: object) -> Variable:
    if not isinstance(name, str):
        raise InputError(f"variable must be a name, not {shown(name)}")
    names = [entry.name for entry in entries if entry.name]
    if not names:
        raise InputError("the file holds no named variables; leave variable (--variable) out")
    for entry in entries:
        if entry.name != name:
            continue
        if isinstance(entry, Unusable):
            raise InputError(entry.sentence)
        return entry
    raise InputError(unknown("variable", name, names, most=_MOST_LISTED))


def chosen_axis(gains: Variable, columns: list[Variable], given: object) -> int:
    """The axis of the channels: as given, the only long one, or the one as long as the centres."""
    shape = gains.shape if gains.shape else (1,)
    if given is not None:
        name = "channel_axis, which counts from 0,"
        with_sign = checked_count(name, given, len(shape) - 1, least=-len(shape))
        return with_sign % len(shape)
    long_axes = [axis for axis, length in enumerate(shape) if length > 1]
    if len(long_axes) <= 1:
        return long_axes[0] if long_axes else 0
    center_counts = {each.size for each in columns if role_and_unit(each)[0] == "center"}
    matching = [axis for axis in long_axes if shape[axis] in center_counts]
    if len(matching) == 1:
        return matching[0]
    choices = [
        f"{axis} for {gains.size // shape[axis]:,} draws of {shape[axis]:,} channels"
        for axis in long_axes
    ]
    raise InputError(
        f"the channels could lie along more than one axis of {gains.title}; "
        f"give channel_axis (--channel-axis) as {', or '.join(choices)}{if_parts(gains)}"
    )


def may_hold_parts(gains: Variable, channel_axis: int | None = None) -> bool:
    """Whether an axis of a real array may hold the real and the imaginary parts of a response."""
    pair_axes = [axis for axis, length in enumerate(gains.shape) if length == 2]
    if gains.is_complex or gains.is_vector or pair_axes in ([], [channel_axis]):
        return False
    values = gains.values()
    return bool((values < 0).any() and (values > 0).any())


def if_parts(gains: Variable) -> str:
    """The end of a refusal whose advice would be wrong for real and imaginary parts."""
    if not may_hold_parts(gains):
        return ""
    return f"; but {advice_on_parts(gains)}"


def advice_on_parts(gains: Variable) -> str:
    """What to do if an axis of two holds real and imaginary parts."""
    axis = "last axis" if gains.shape[-1] == 2 else f"axis {gains.shape.index(2)}"
    return (
        f"if its {axis} holds real and imaginary parts, save them as one complex array, "
        "real + 1j * imaginary"
    )
