"""The result store: one SQLite file in the output folder, opened with care.

It keeps SQLite's rollback journal rather than a write-ahead log: that works on a cluster's network
file system, and leaves a single file to copy.
"""

import errno
import os
import re
import shutil
import sqlite3
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import filelock

from benchmarks.store.views import add_views
from instances import InputError
from instances.diagnostics import shown
from instances.files import writing

FILE_NAME = "store.sqlite"
SCHEMA_VERSION = 4
_BLANK = 0
_MIGRATIONS = ("schema.sql", "version-2.sql", "version-3.sql", "version-4.sql")
"""Each starts from the version that is its place here."""
_APPLICATION_ID = int.from_bytes(b"span")
_LOCK_NAME = ".lock"
_HARMLESS = {_LOCK_NAME, ".DS_Store", "Thumbs.db", "desktop.ini", "lost+found"}

Store = sqlite3.Connection

_NO_LOCKS_ERRNOS = {errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP}


@contextmanager
def reading(folder: str | os.PathLike[str], *, is_redacted: bool = True) -> Iterator[Store]:
    """A consistent view of a folder's store. A run may be under way in it."""
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"expected the path of a folder of results, not {shown(folder)}")
    path = Path(folder, FILE_NAME)
    if not os.path.isfile(path):  # noqa: PTH113
        raise InputError(
            f"{folder} holds no results of a run; name the folder that `spanbench run` wrote"
        )
    _require_locks(path.parent)
    with explaining_errors(path), closing(_connect(path)) as store:
        version = _version(store, path)
        if version == _BLANK or not _has_suite(store):
            raise InputError(f"{folder} holds no results yet; run the suite again")
        for table in re.findall(r"(?ms)^CREATE (TABLE .*?^\);)", _steps_from(version)):
            store.execute(f"CREATE TEMP {table}")  # which an older store lacks, and is not given
        store.execute("BEGIN")
        add_views(store, is_redacted=is_redacted)
        yield store


@contextmanager
def running(folder: Path) -> Iterator[Store]:
    """A folder's store, made if need be, for the one run that may write to it."""
    path = folder / FILE_NAME
    is_new = not os.path.lexists(folder)
    with explaining_errors(path):
        _check_is_ours(folder)
        folder.mkdir(parents=True, exist_ok=True)
        _require_locks(folder)
        lock = filelock.FileLock(folder / _LOCK_NAME, timeout=0)
        with lock, closing(_connect(path)) as store:
            _upgrade(store, _version(store, path))
            try:
                yield store
            except InputError:
                store.rollback()
                if is_new and not _has_suite(store):  # refused before any of it was stored
                    store.close()
                    shutil.rmtree(folder, ignore_errors=True)
                raise


@contextmanager
def creating(folder: Path) -> Iterator[Store]:
    """A new store, which the folder gets whole or not at all."""
    path = folder / FILE_NAME
    if os.path.lexists(path):
        raise InputError(f"{folder} already holds results; name a new folder")
    is_new = not os.path.lexists(folder)
    try:
        with explaining_errors(path):
            _check_is_ours(folder)
            with writing(path, overwrite=False) as draft, closing(_connect(draft)) as store:
                store.execute("PRAGMA journal_mode = MEMORY")
                _upgrade(store, _BLANK)
                with store:
                    yield store
    finally:
        if is_new:
            with suppress(OSError):  # as it is unless the folder is empty
                folder.rmdir()


def named_rows(
    store: Store, query: str, parameters: Sequence[Any] | Mapping[str, Any] = ()
) -> Iterator[dict[str, Any]]:
    """A query's rows, each by the names of its columns."""
    cursor = store.cursor()
    cursor.row_factory = sqlite3.Row
    return map(dict, cursor.execute(query, parameters))


def insert(store: Store, table: str, row: Mapping[str, Any], on_conflict: str = "ABORT") -> int:
    """Add a row by the names of its columns, and return its id."""
    columns = '", "'.join(row)
    places = ", ".join("?" * len(row))
    statement = f'INSERT OR {on_conflict} INTO {table} ("{columns}") VALUES ({places})'
    return store.execute(statement, list(row.values())).lastrowid or 0


def id_of(store: Store, table: str, row: Mapping[str, Any]) -> int:
    """The id of the row that has this one's `key`. It is added if there is none."""
    found = store.execute(f"SELECT id FROM {table} WHERE key = ?", [row["key"]]).fetchone()
    return insert(store, table, row) if found is None else int(found[0])


def _has_suite(store: Store) -> bool:
    return store.execute("SELECT 1 FROM suite").fetchone() is not None


def _connect(path: Path) -> Store:
    # By its path and not by a URI, in which SQLite refuses the server of a Windows network path.
    return sqlite3.connect(path.absolute(), timeout=120)


def _check_is_ours(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; name a new folder for the results")
    if not folder.exists():
        return
    names = {entry.name for entry in folder.iterdir()} - _HARMLESS
    names = {name for name in names if not name.startswith(".draft-")}  # of a merge that was killed
    if names and FILE_NAME not in names:
        raise InputError(
            f"{folder} holds other files, such as {min(names)!r}, and no results of ours; "
            "name a new or empty folder"
        )


def _version(store: Store, path: Path) -> int:
    """The database's schema version. Raises if it is another program's, or too new."""
    (application,) = store.execute("PRAGMA application_id").fetchone()
    (version,) = store.execute("PRAGMA user_version").fetchone()
    if not application and not store.execute("SELECT 1 FROM sqlite_master").fetchone():
        return _BLANK
    if application != _APPLICATION_ID:
        raise InputError(f"{path} is not a spanbench store; name another folder")
    if version > SCHEMA_VERSION:
        raise InputError(
            f"{path} has schema version {version}, newer than this release reads "
            f"({SCHEMA_VERSION}); upgrade spanbench"
        )
    return int(version)


def _upgrade(store: Store, version: int) -> None:
    """Give a store the newest tables, all at once or not at all."""
    if version == SCHEMA_VERSION:
        return
    marks = f"PRAGMA application_id = {_APPLICATION_ID}; PRAGMA user_version = {SCHEMA_VERSION};"
    store.executescript(f"BEGIN;\n{_steps_from(version)}\n{marks} COMMIT;")


def _steps_from(version: int) -> str:
    paths = [Path(__file__).with_name(name) for name in _MIGRATIONS[version:]]
    return "\n".join(path.read_text("utf-8") for path in paths)


@contextmanager
def explaining_errors(path: Path) -> Iterator[None]:
    """Turn what SQLite and the disk raise into errors that name the store at `path`."""
    try:
        yield
    except filelock.Timeout:
        raise InputError(
            f"{path.parent} is in use by another run; wait for it, or name another folder"
        ) from None
    except (sqlite3.DatabaseError, OSError) as error:
        cause = getattr(error, "sqlite_errorname", "")
        is_of_disk = cause.startswith(("SQLITE_FULL", "SQLITE_IOERR")) and "LOCK" not in cause
        if is_of_disk or "No space" in str(error):
            raise InputError(
                f"{path} cannot be written: the disk is full or failing ({error}); what was stored "
                "is safe, so free some space and try again; a run goes on with resume (--resume)"
            ) from None
        if cause.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
            raise InputError(f"{path} is damaged or not a spanbench store ({error})") from None
        raise InputError(f"{path} cannot be used: {error}") from None


def _require_locks(folder: Path) -> None:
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
            if error.errno in _NO_LOCKS_ERRNOS:
                raise InputError(
                    f"{folder} is on a file system that does not support file locks, which keep a "
                    "store whole; use a folder on a local disk, and copy the results afterwards"
                ) from None
