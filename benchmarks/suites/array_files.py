"""The array files of a grid, each opened once for all its draws."""

from pathlib import Path

from instances.fields import READING_KEYS
from instances.files import DrawsInFile, Reading, load_draws


class ArrayFiles:
    """Keeps the file last asked for, since a grid takes its files in turn and they are large."""

    def __init__(self) -> None:
        self._key: object = None
        self._draws: DrawsInFile | None = None

    def draws(self, path: Path, reading: Reading) -> DrawsInFile | None:
        """The draws in a file as a point reads it, or None if it is no array file."""
        key = path, [reading.keys.get(each) for each in (*READING_KEYS, "channel_width_mhz")]
        if key != self._key:
            self._draws = load_draws(path, reading)
            self._key = key
        return self._draws
