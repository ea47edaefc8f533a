"""Writes a report's files. What an earlier report wrote is replaced; what a user wrote is kept."""

import hashlib
import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from instances.files import writing

_MANIFEST = ".written.json"
_log = logging.getLogger("spanbench")


class ReportFolder:
    """Knows its own files by their digests, which it keeps in a manifest."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._written: set[str] = set()
        self._digests: dict[str, list[str]] = {}
        with suppress(OSError, ValueError, TypeError):
            self._digests = dict(json.loads((folder / _MANIFEST).read_bytes()))

    @contextmanager
    def file(self, name: str) -> Iterator[Path]:
        """A draft that becomes the named file. A user's file of that name is moved aside."""
        path = self._folder / name
        with writing(path, overwrite=True) as draft:
            yield draft
            self._prepare_to_replace(name, new_digest=_digest(draft))
        self._written.add(name)

    def write_text(self, name: str, text: str) -> None:
        """Write a UTF-8 file."""
        with self.file(name) as draft:
            draft.write_text(text, encoding="utf-8", newline="\n")

    def drop_stale(self) -> None:
        """Remove our own tables and figures that this report has not renewed."""
        for path in [*self._folder.glob("tables/*"), *self._folder.glob("figures/*")]:
            name = path.relative_to(self._folder).as_posix()
            if name in self._written:
                continue
            our_digests = self._digests.pop(name, [])
            if _digest(path) in our_digests:
                path.unlink()
        self._save_manifest()

    def _prepare_to_replace(self, name: str, new_digest: str) -> None:
        path = self._folder / name
        old_digest = _digest(path)
        if old_digest in self._digests.get(name, []):
            # Both are noted before the swap, so that either is known as ours after a kill.
            self._digests[name] = [new_digest, old_digest]
        else:
            if old_digest and old_digest != new_digest:
                _set_aside(path)
            self._digests[name] = [new_digest]
        self._save_manifest()

    def _save_manifest(self) -> None:
        with writing(self._folder / _MANIFEST, overwrite=True) as draft:
            draft.write_text(json.dumps(self._digests), encoding="utf-8")


def _digest(path: Path) -> str:
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _set_aside(path: Path) -> None:
    number = 1
    while (kept := path.with_stem(f"{path.stem}.edited-{number}")).exists():
        number += 1
    path.rename(kept)
    _log.warning("%s was not as we wrote it, so it is kept as %s", path, kept.name)
