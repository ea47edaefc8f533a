"""The settings `radios` and `mcs` as files: JSON for either, or a table of levels."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from instances.diagnostics import InputError, located
from instances.files.headings import LEVELS
from instances.files.levels import levels_in
from instances.files.reading import Reading
from instances.files.tables import table_in
from instances.files.tables.frames import frame_grid
from instances.files.text import decoded, is_json, read_bytes
from instances.problem import BUILT_IN, checked_levels, checked_radios

_CHECKS = {"radios": checked_radios, "mcs": checked_levels}
_MOST_BYTES = 16 * 2**20


def read_equipment(reading: Reading, folder: Path = Path()) -> None:
    """Put what a file holds in place of its name among the settings. Paths start from `folder`."""
    for key, check in _CHECKS.items():
        given = reading.settings.get(key)
        is_file = isinstance(given, str | os.PathLike) and given != BUILT_IN
        if not is_file and not (key == "mcs" and hasattr(given, "columns")):
            continue
        if is_file and not os.path.lexists(folder / str(given)):
            raise InputError(f"{key} must be {BUILT_IN} or a file, and there is no file {given}")
        place = given if is_file else key
        earlier = len(reading.questions)
        with located(place):
            if is_file:
                entries = _entries(key, read_bytes(folder / str(given), _MOST_BYTES), reading)
            else:
                entries = levels_in(frame_grid(given), reading)
            if len(reading.questions) == earlier:
                reading.settings[key] = check(entries)
        reading.questions[earlier:] = [f"in {place}, {q}" for q in reading.questions[earlier:]]


def with_equipment_read(keys: Mapping[str, Any], **naming: Any) -> dict[str, Any]:
    """A family's parameters, with what the files of `radios` and `mcs` hold."""
    reading = Reading({key: keys[key] for key in _CHECKS if key in keys} | naming)
    read_equipment(reading)
    reading.check_used()
    return {**keys, **reading.settings}


def _entries(key: str, data: bytes, reading: Reading) -> object:
    if not is_json(data):
        if key == "radios":
            raise InputError("expected JSON: a list with an object for each radio")
        return levels_in(table_in(data, LEVELS, reading), reading)
    from instances.files.json_format import parsed  # pydantic is slow to import

    content = parsed(decoded(data))
    if not isinstance(content, dict):
        return content
    if content.keys() != {key}:
        raise InputError(f"expected a list, or an object with the one key {key!r}")
    return content[key]
