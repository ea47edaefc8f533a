"""The notes on an array file's variables that are not read."""

from collections.abc import Container, Mapping
from typing import Any

from instances.diagnostics import Assumption, DoubtWarning, Remark, shown, tell
from instances.files.arrays.choices import is_column, may_hold_gains, role_and_unit
from instances.files.arrays.saving import RESULT_NAMES, SAVED_KEYS
from instances.files.arrays.variables import Entry, Variable
from instances.files.tables.assumptions import tell_of_doubts
from instances.files.tables.headers import OPTIONAL_ROLES, mentions_noise


def tell_of_unread(
    unread: list[Entry],
    gains: Variable,
    channels: int,
    roles_read: Container[str],
    keys: Mapping[str, Any],
) -> None:
    """Warn of each variable that may have been meant to count, and then name them all."""
    variables = [each for each in unread if isinstance(each, Variable)]
    doubtful_names = []
    for variable in variables:
        role, _ = role_and_unit(variable)
        _, _, name = variable.name.rpartition(".")
        if is_column(variable) and (variable.size > 1 or role in OPTIONAL_ROLES):
            tell(DoubtWarning(f"{variable.title} is not read, since it does not fit the gains"))
        elif _could_be_a_column(variable, gains, channels) or name in SAVED_KEYS:
            doubtful_names.append(name)
        elif keys.get("variable") is None and _is_a_larger_matrix(variable, gains):
            way_out = "state it with variable (--variable)"
            tell(Assumption.of(f"the gains in {gains.title}, not {variable.title}", way_out))
    tell_of_doubts(doubtful_names, roles_read, keys)
    if unused := [each.name for each in unread if each.name not in RESULT_NAMES]:
        tell(Remark(f"no use for the variables {shown(unused)}"))


def _could_be_a_column(variable: Variable, gains: Variable, channels: int) -> bool:
    if mentions_noise(variable.name) and variable.size == gains.size > 1:
        return True
    return variable.size == channels > 1


def _is_a_larger_matrix(variable: Variable, gains: Variable) -> bool:
    return may_hold_gains(variable) and not variable.is_vector and variable.size > gains.size
