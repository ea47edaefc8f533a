"""The array files of a grid, each opened once for all its draws."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from instances.fields import READING_KEYS
from instances.files import DrawsInFile, is_calibrated, load_draws


class ArrayFiles:
    """Keeps the file last asked for, since a grid takes its files in turn and they are large."""

    def __init__(self) -> None:
        self._key: object = None
        self._draws: DrawsInFile | None = None

    def draws(self, path: Path, point: Mapping[str, Any]) -> DrawsInFile | None:
        """The draws in a file as a point reads it, or None if it is no array file."""
        key = path, [point.get(each) for each in READING_KEYS], is_calibrated(point)
        if key != self._key:
            self._draws = load_draws(path, point)
            self._key = key
        return self._draws
