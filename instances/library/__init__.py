"""The library: frozen, named instances with their optima or records. A rule chose each version.

The manifest says how to draw each one. Its digest shows that the draw is the frozen one.
"""

import fnmatch
import hashlib
import json
import os
from collections.abc import Callable
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

import numpy as np

from instances.diagnostics import InputError
from instances.families import generate
from instances.fields import Holder, keys_of
from instances.judging import Answer, Result, judge
from instances.library import rule, rule_2, rule_3
from instances.problem import Instance, apply_settings, equipment_text, fields_in_use, value_of
from instances.schedules import FrontEnd, Schedule


class Version(NamedTuple):
    """One of the library's versions."""

    whole: str
    """The word for all of it, wherever several instances can be named."""
    prefix: str
    manifest: str
    draw: Callable[..., Instance]


VERSIONS = {
    1: Version(whole="library", prefix=rule.PREFIX, manifest="version-1.jsonl", draw=generate),
    2: Version(
        whole="library-2", prefix=rule_2.PREFIX, manifest="version-2.jsonl", draw=rule_2.draw
    ),
    3: Version(whole="library-3", prefix=rule_3.PREFIX, manifest="version-3.jsonl", draw=generate),
}
_DIGEST_LENGTH = 16
_DIGESTED_KEYS = (
    *keys_of(Holder.LINK, 1, 2),
    *keys_of(Holder.RADIO, 1),
    *keys_of(Holder.CHANNEL, 1),
)


class Entry(NamedTuple):
    """A line of the manifest."""

    name: str
    class_name: str
    family: str
    seed: int
    parameters: dict[str, Any]
    digest: str
    optimum_mw: float | None
    """None for an open instance."""
    record: dict[str, Any] | None = None
    """Where a proof is slow or unknown: the best schedule's `front_ends`, `system_power_mw` and
    `method`, and the best `lower_bound_mw` with the method that it was `proved_by`."""


@cache
def entries(version: int = 1) -> dict[str, Entry]:
    """A version's manifest by name, class after class."""
    text = resources.files(__name__).joinpath(VERSIONS[version].manifest).read_text("utf-8")
    listed = [Entry(**json.loads(line)) for line in text.splitlines()]
    return {entry.name: entry for entry in listed}


@cache
def all_entries() -> dict[str, Entry]:
    """Those of every version."""
    return {name: entry for version in VERSIONS for name, entry in entries(version).items()}


def version_of(name: str) -> int:
    """The version that has an instance of this name."""
    return next(version for version in VERSIONS if name in entries(version))


def matching(pattern: str) -> list[str]:
    """The names that a word such as `library-2`, or a pattern such as `lib1-uhf-*`, stands for.

    A pattern must spell out the prefix, so that `*` keeps meaning the built-in instances.
    """
    for number, version in VERSIONS.items():
        if pattern == version.whole:
            return list(entries(number))
        if pattern.startswith(version.prefix):
            return fnmatch.filter(entries(number), pattern)
    return []


def expanded(sources: list[str]) -> list[str]:
    """The sources, with the library's names in place of a pattern that is no file."""
    names = []
    for source in sources:
        matches = [] if os.path.isfile(source) else matching(source)  # noqa: PTH113 (never raises)
        names += matches if matches else [source]
    return names


def drawn(name: str, settings: dict[str, Any]) -> Instance:
    """One of `all_entries`, with some settings changed."""
    entry = all_entries()[name]
    instance = VERSIONS[version_of(name)].draw(
        entry.family, entry.seed, name=name, **entry.parameters
    )
    if digest(instance) != entry.digest:
        raise InputError(
            f"{name} as drawn here differs from the frozen instance; reinstall spanbench, or load "
            "the file that `spanbench convert` writes of it on another machine"
        )
    return instance.replace(**settings) if settings else instance


def entry_of(instance: Instance) -> Entry | None:
    """Its line of the manifest, if this is an instance of the library with nothing changed."""
    entry = all_entries().get(instance.name)
    return entry if entry is not None and digest(instance) == entry.digest else None


def optimum_mw(instance: Instance) -> float | None:
    """The shipped optimum, likewise."""
    entry = entry_of(instance)
    return None if entry is None else entry.optimum_mw


def record_of(instance: Instance) -> Result | None:
    """The shipped schedule and bound, likewise, as the checker finds them."""
    entry = entry_of(instance)
    if entry is None or entry.record is None:
        return None
    schedule = Schedule(FrontEnd(**each) for each in entry.record["front_ends"])
    message = "" if entry.optimum_mw else "it is open, and the library's record is the reference"
    answer = Answer(schedule, entry.record["lower_bound_mw"], message=message)
    return judge(entry.record["method"], instance, answer, 0.0, 0.0)


def digest(instance: Instance) -> str:
    """The start of a SHA-256 of all its numbers as little-endian doubles, in no file's format.

    A field that came after the library counts only where it is in use, as do `radios` and `mcs`.
    """
    later_keys = [field.key for field in fields_in_use(instance) if field.version > 2]
    values = [value_of(instance, key) for key in (*_DIGESTED_KEYS, *later_keys)]
    numbers = np.hstack(values).astype("<f8")
    return hashlib.sha256(numbers.tobytes() + equipment_text(instance).encode()).hexdigest()[
        :_DIGEST_LENGTH
    ]
