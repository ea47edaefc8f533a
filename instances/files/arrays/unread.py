"""The variables of an array file that are not read."""

import math
from collections.abc import Mapping
from typing import Any

from instances.diagnostics import Assumption, tell
from instances.files.arrays.choices import is_column, may_hold_gains
from instances.files.arrays.saving import SAVED_KEYS
from instances.files.arrays.variables import Entry, Variable
from instances.files.unread import stated_value, tell_of_unread


def tell_of_variables(
    unread: list[Entry], gains: Variable, channels: int, keys: Mapping[str, Any]
) -> None:
    """Warn of each with a value for each channel, or with a name that is read in another form."""
    with_numbers = []
    others = []
    for entry in unread:
        is_per_channel = channels in entry.shape or math.prod(entry.shape) == gains.size
        if (is_per_channel or _has_known_name(entry)) and not _repeats_a_setting(entry, keys):
            with_numbers.append(entry.name)
        else:
            others.append(entry.name)
        if keys.get("variable") is None and _is_a_larger_matrix(entry, gains):
            way_out = "state it with variable (--variable)"
            tell(Assumption.of(f"the gains in {gains.title}, not {entry.name!r}", way_out))
    tell_of_unread(with_numbers, others)


def _has_known_name(entry: Entry) -> bool:
    return isinstance(entry, Variable) and (is_column(entry) or entry.own_name in SAVED_KEYS)


def _repeats_a_setting(entry: Entry, keys: Mapping[str, Any]) -> bool:
    if not isinstance(entry, Variable):
        return False
    value = stated_value(entry.own_name, keys)
    return isinstance(value, int | float) and bool((entry.values() == value).all())


def _is_a_larger_matrix(entry: Entry, gains: Variable) -> bool:
    if not isinstance(entry, Variable):
        return False
    return may_hold_gains(entry) and not entry.is_vector and entry.size > gains.size
