"""Whether a folder's file system has the locks that a store needs."""

import errno
import sys
import tempfile
from pathlib import Path

from instances import InputError

_UNSUPPORTED = {errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP}


def no_locks(folder: Path) -> InputError:
    """The error for a file system without locks."""
    return InputError(
        f"{folder} is on a file system that does not support file locks, which keep a store "
        "whole; use a folder on a local disk, and copy the results over afterwards"
    )


def require_locks(folder: Path) -> None:
    """Raise if locks fail there. SQLite would blame the disk, or wait as if for another run."""
    if sys.platform == "win32":
        return
    import fcntl

    try:
        probe = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
    except OSError:  # a folder that may only be read
        return
    with probe:
        try:
            fcntl.lockf(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)  # SQLite's kind
        except OSError as error:
            if error.errno in _UNSUPPORTED:
                raise no_locks(folder) from None
