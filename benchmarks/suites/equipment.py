"""A suite's `radios` and `mcs`. Tables and names need a word for each, so a list gets a label."""

import hashlib
from pathlib import Path
from typing import Any

from instances.files import Reading, read_equipment
from instances.problem import checked_levels, checked_radios

CHECKS = {"radios": checked_radios, "mcs": checked_levels}
_DIGEST_LENGTH = 4


def labelled(
    key: str, given: Any, folder: Path, naming: dict[str, Any], used: set[object]
) -> dict[str, Any]:
    """Each of a key's values by its label. A value is a built-in name, a file, or a list."""
    values = {}
    for value in given if _is_axis(key, given) else [given]:
        if isinstance(value, str):
            reading = Reading({key: value} | naming, used)
            read_equipment(reading, folder)
            reading.check_answered()
            values[value] = reading.settings[key]
        else:
            checked = CHECKS[key](value)
            digest = hashlib.sha256(repr(checked).encode()).hexdigest()[:_DIGEST_LENGTH]
            noun = "radios" if key == "radios" else "levels"
            values[f"{len(checked)}-{noun}-{digest}"] = checked
    return values


def _is_axis(key: str, given: Any) -> bool:
    """Whether a list holds several values, and not the radios or the levels of one."""
    if not isinstance(given, list) or not given:
        return False
    first = given[0]
    if key == "mcs" and isinstance(first, list):
        return bool(first) and isinstance(first[0], list | dict)
    return isinstance(first, str | list)
