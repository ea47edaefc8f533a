"""The settings `radios` and `mcs` as files: JSON for either, or a table of levels."""

import csv
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from instances.diagnostics import InputError, located, shown
from instances.files.tables.numbers import decimal_mark, number
from instances.files.text import decoded, read_bytes
from instances.problem import BUILT_IN, checked_levels, checked_radios

_CHECKS = {"radios": checked_radios, "mcs": checked_levels}
_MOST_BYTES = 16 * 2**20
_HEADINGS = ("snr_db", "bits_per_hz")
_DELIMITERS = "\t;,"


def with_equipment_read(settings: Mapping[str, Any], folder: Path = Path()) -> dict[str, Any]:
    """The settings, with what a file holds in place of its name. Paths start from `folder`."""
    read = dict(settings)
    for key, check in _CHECKS.items():
        given = settings.get(key)
        if not isinstance(given, str | os.PathLike) or given == BUILT_IN:
            continue
        if not os.path.lexists(folder / given):
            raise InputError(f"{key} must be {BUILT_IN} or a file, and there is no file {given}")
        with located(given):
            read[key] = check(_entries(key, decoded(read_bytes(folder / given, _MOST_BYTES))))
    return read


def _entries(key: str, text: str) -> object:
    if not text.lstrip().startswith(("[", "{")):
        if key == "radios":
            raise InputError("expected JSON: a list with an object for each radio")
        return _levels_in_table(text)
    from instances.files.json_format import parsed  # pydantic is slow to import

    content = parsed(text)
    if not isinstance(content, dict):
        return content
    if content.keys() != {key}:
        raise InputError(f"expected a list, or an object with the one key {key!r}")
    return content[key]


def _levels_in_table(text: str) -> list[list[float | None]]:
    """The two columns by their headings. Any others only describe the levels."""
    lines = text.strip().split("\n")
    delimiter = next((mark for mark in _DELIMITERS if mark in lines[0]), ",")
    try:
        header, *rows = [
            [cell.strip() for cell in row] for row in csv.reader(lines, delimiter=delimiter)
        ]
    except csv.Error as error:
        raise InputError(f"this is no table: {error}") from None
    headings = ["_".join(re.findall("[a-z]+", heading.lower())) for heading in header]
    if any(headings.count(heading) != 1 for heading in _HEADINGS):
        raise InputError(
            f"row 1 must have the headings snr_db and bits_per_hz once each, not {shown(lines[0])}"
        )
    places = [headings.index(heading) for heading in _HEADINGS]
    mark = decimal_mark([cell for row in rows for cell in row], delimiter)
    levels = []
    for row_number, row in enumerate(rows, 2):
        if not any(row):
            continue
        with located(f"row {row_number}"):
            if len(row) <= max(places) or any(row[len(header) :]):
                raise InputError(f"it has {len(row)} cells under {len(header)} headings")
            levels.append([number(row[place], "", mark) for place in places])
    return levels
