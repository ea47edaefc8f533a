"""A suite given in Python, as a dict with the keys of a suite file."""

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from benchmarks.suites.file import SuiteTable, checked_suite
from benchmarks.suites.grid import MAX_INSTANCES
from instances import InputError
from instances.diagnostics import shown


def suite_from_dict(given: Mapping[str, Any]) -> tuple[SuiteTable, str]:
    """A dict's tables, and a text of it for the record."""
    try:
        table = checked_suite(_as_in_toml(given))
        return table, json.dumps(table, indent=2, default=_name_in_record, skipkeys=True)
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("this is nested too deeply for a suite") from None


def _as_in_toml(value: Any) -> Any:
    """A value with TOML's kinds of list, number and text. Options' values stay as they are."""
    if isinstance(value, Mapping):
        return {key: _value_of(key, each) for key, each in value.items()}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    items = _as_list(value)
    if isinstance(items, list):
        return [_as_in_toml(each) for each in items]
    return value


def _value_of(key: object, value: Any) -> Any:
    if not isinstance(key, str):
        raise InputError(f"a key must be text, not {shown(key)}")
    if key == "options":
        return value
    if key == "sweep" and isinstance(value, Mapping):
        return {option: _as_list(values) for option, values in value.items()}
    return _as_in_toml(value)


def _as_list(value: Any) -> Any:
    if isinstance(value, range) and value[MAX_INSTANCES:]:
        raise InputError(f"{shown(value)} has more values than the limit of {MAX_INSTANCES:,}")
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, tuple | range):
        return list(value)
    return value


def _name_in_record(value: object) -> str:
    return str(getattr(value, "__name__", type(value).__name__))
