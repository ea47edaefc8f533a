"""A suite's `methods` as setups by label. A sweep gives one for each combination of its values."""

import itertools
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from benchmarks.methods import Setup, make_setup, name_of
from benchmarks.suites.file import MethodTable, SuiteTable
from instances import InputError
from instances.diagnostics.errors import one_line

DEFAULT_TIME_LIMIT = 600.0
MAX_SWEPT = 1_000
_LONGEST_VALUE = 40  # characters, in a label


def suite_setup(
    method: Any, options: dict[str, Any] | None, suite: SuiteTable, folder: Path
) -> Setup:
    """A method under a suite's limits."""
    time_limit = suite.get("time_limit", DEFAULT_TIME_LIMIT)
    return make_setup(method, options, time_limit, suite.get("memory_limit_mb"), folder)


def setups_by_label(
    tables: Iterable[MethodTable], suite: SuiteTable, folder: Path
) -> dict[str, Setup]:
    """The setups of some entries of `methods`. Files are looked for in `folder`."""
    setups = {}
    for table in tables:
        for label, options in _swept(table):
            if label in setups:
                raise InputError(
                    f"{label!r} is listed twice; remove one, or give each its own label"
                )
            setups[label] = suite_setup(table["name"], options, suite, folder)
    return setups


def _swept(table: MethodTable) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each label of an entry, as `anneal(steps=100)`, with its options."""
    label = table.get("label", name_of(table["name"]))
    fixed = table.get("options", {})
    sweep = table.get("sweep", {})
    if not sweep:
        yield label, fixed
        return
    if both := sorted(fixed.keys() & sweep.keys()):
        raise InputError(f"{label}: {both[0]!r} is in both options and sweep; keep one")
    count = math.prod(map(len, sweep.values()))
    if count > MAX_SWEPT:
        raise InputError(f"{label}: the sweep has {count:,} points, and the limit is {MAX_SWEPT:,}")
    for point in itertools.product(*map(enumerate, sweep.values())):
        chosen = dict(zip(sweep, point, strict=True))
        words = ", ".join(f"{key}={_word(*choice)}" for key, choice in chosen.items())
        options = {key: value for key, (_, value) in chosen.items()}
        yield one_line(f"{label}({words})"), fixed | options


def _word(place: int, value: object) -> str:
    """A value in a label; its place in the list, if it has no short text of its own."""
    text = str(getattr(value, "__name__", value))
    if len(text) > _LONGEST_VALUE or text.startswith("<"):
        return f"#{place + 1}"
    return text
