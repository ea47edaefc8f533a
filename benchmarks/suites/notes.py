"""The notes on a suite's input, each once however many instances it came with."""

from pathlib import Path
from typing import NamedTuple

from benchmarks.wording import counted
from instances.diagnostics import Note


class _Entry(NamedTuple):
    note: Note
    files: dict[Path, None]


class Notes:
    """Gathers notes. One that several files give stands once, with the first of them."""

    def __init__(self) -> None:
        self._entries: dict[str, _Entry] = {}

    def add(self, note: Note, file: Path | None = None, topic: str = "") -> None:
        """Keep a note, unless there is one with its words or on its topic."""
        entry = self._entries.setdefault(topic if topic else str(note), _Entry(note, {}))
        if file is not None:
            entry.files[file] = None

    def merged(self) -> list[Note]:
        """Each note, after the files that gave it."""
        notes = []
        for note, files in self._entries.values():
            if files:
                place = str(next(iter(files)))
                if len(files) > 1:
                    place += f" and {counted(len(files) - 1, 'more file')}"
                note = Note(f"{place}: {note}")
            notes.append(note)
        return notes
