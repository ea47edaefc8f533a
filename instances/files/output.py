"""The one way a file is written: whole or not at all, and never over another unasked."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from instances.diagnostics import InputError


def refuse_to_replace(path: Path, overwrite: bool) -> None:
    """Raise unless the path is free or may be replaced."""
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on an over-long name)
        raise InputError(f"{path} is a folder; name a file")
    if not overwrite and os.path.lexists(path):
        raise InputError(
            f"{path} already exists; choose another name, or give overwrite=True (--overwrite)"
        )


@contextmanager
def writing(path: Path, *, overwrite: bool) -> Iterator[Path]:
    """A draft beside `path` to write to. It takes that name once the block has succeeded."""
    refuse_to_replace(path, overwrite)
    draft = path.with_name(f".draft-{secrets.token_hex(6)}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        refuse_to_replace(path, overwrite)
        draft.replace(path)
    except OSError as error:
        reason = error.strerror if error.strerror else error
        raise InputError(f"{path} cannot be written: {reason}") from None
    finally:
        with suppress(OSError):
            draft.unlink()
