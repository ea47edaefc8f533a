"""The settings `radios` and `mcs` as files: JSON for either, or a table of levels."""

import os
from pathlib import Path

from instances.diagnostics import InputError, located
from instances.files.headings import LEVELS
from instances.files.levels import levels_in
from instances.files.reading import Reading
from instances.files.tables import table_in
from instances.files.text import decoded, is_json, read_bytes
from instances.problem import BUILT_IN, checked_levels, checked_radios

_CHECKS = {"radios": checked_radios, "mcs": checked_levels}


def read_equipment(reading: Reading, folder: Path = Path()) -> None:
    """Put what a file holds in place of its name among the settings. Paths start from `folder`."""
    for key, check in _CHECKS.items():
        given = reading.settings.get(key)
        if not isinstance(given, str | os.PathLike) or given == BUILT_IN:
            continue
        if not os.path.lexists(folder / given):
            raise InputError(f"{key} must be {BUILT_IN} or a file, and there is no file {given}")
        with located(given):
            entries = _entries(key, read_bytes(folder / given), reading)
            if not reading.questions:
                reading.settings[key] = check(entries)
        reading.questions = [f"in {given}, {question}" for question in reading.questions]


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
