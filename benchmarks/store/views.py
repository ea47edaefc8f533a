"""A store as its readers see it: in the newest schema, and with nothing private in its text.

Temporary views stand in front of the tables, so that nothing is written to the store.
"""

import json
import sqlite3
from collections.abc import Iterator

from benchmarks.privacy import Redactor
from benchmarks.store.packing import Record

_TEXT = {
    "suite": ["description", "text"],
    "setups": ["options"],
    "lineup": ["label", "skipped"],
    "results": ["message"],
    "optima": ["message"],
    "notes": ["text"],
}
_NAMES = {
    "setups": ["method"],
    "points": ["group", "source", "parameters"],
    "members": ["name"],
    "environments": ["versions"],
}
"""These keep a word that happens to be a host's name."""
_LABELS = r"""
SELECT label FROM main.lineup UNION SELECT "group" FROM main.points
UNION SELECT source FROM main.points UNION SELECT name FROM main.members WHERE name GLOB '*[/\]*'
"""


def add_views(store: sqlite3.Connection, *, is_redacted: bool) -> None:
    """Put a view in front of each table that has text. Columns that it lacks are NULL."""
    redactor = redactor_of(store)
    store.create_function("redacted", 1, redactor.text, deterministic=True)
    store.create_function("without_folders", 1, redactor.without_folders, deterministic=True)
    for table in _TEXT | _NAMES:
        names = [row[1] for row in store.execute(f"PRAGMA main.table_info({table})")]
        if not names:  # an older store lacks it
            continue
        columns = [_redacted(table, name) if is_redacted else f'"{name}"' for name in names]
        if table == "results":
            columns += [f"NULL AS {field}" for field in Record._fields if field not in names]
        store.execute(f"CREATE TEMP VIEW {table} AS SELECT {', '.join(columns)} FROM main.{table}")


def redactor_of(store: sqlite3.Connection) -> Redactor:
    """The redactor that keeps a store's labels and parameters apart."""
    hosts = [host for (host,) in store.execute("SELECT DISTINCT host FROM main.environments")]
    return Redactor(hosts, _names(store))


def _names(store: sqlite3.Connection) -> Iterator[str]:
    yield from (name for (name,) in store.execute(_LABELS))
    for (text,) in store.execute(
        r"SELECT parameters FROM main.points WHERE parameters GLOB '*[/\]*'"
    ):
        yield from (value for value in json.loads(text).values() if isinstance(value, str))


def _redacted(table: str, name: str) -> str:
    column = f'"{name}"'
    if name in _TEXT.get(table, ()):
        return f"CASE WHEN {column} > '' THEN redacted({column}) ELSE {column} END AS {column}"
    if name in _NAMES.get(table, ()):
        has_slash = rf"{column} GLOB '*[/\]*'"
        return f"CASE WHEN {has_slash} THEN without_folders({column}) ELSE {column} END AS {column}"
    return column
