"""What a user says about some files, and what the files still leave open.

A reader never assumes. It notes a question and goes on, so that one refusal can list them all.
"""

import json
import shlex
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.diagnostics import LIST_MARK, InputError, one_line, shown, unknown
from instances.fields import FLAGS, NAMING_KEYS, READING_FLAGS, READING_KEYS, SETTINGS
from instances.files.headings import CHANNELS, LEVELS, Meaning, Vocabulary, squashed, unit_in

_FLAGS = FLAGS | READING_FLAGS
_LONGEST_NAME = 100
_IF_IDLE = {
    "max_power_mw": "every channel has a limit of its own",
    "noise_dbm_per_hz": "every channel has noise of its own",
    "gain_unit": "it goes only with a table or an array file",
    "center_unit": "it goes only with a column or a variable of centres",
    "raster_mhz": "it goes only with channel numbers that have no centres",
    "channel_order": "it goes only with a table or an array file",
} | dict.fromkeys(
    ["variable", "channel_axis", "draw"], "it goes only with an .npy, .npz or .mat file"
)


class Column(NamedTuple):
    """The column or variable that has a role. The unit is empty while it is open."""

    name: str
    unit: str
    values: NDArray[Any] = np.empty((0, 0))
    """Once it is read: draws × channels, with NaN for none."""
    texts: Sequence[str] = ()
    """A table's values with the digits that they had."""


class Reading:
    """The keys of `load`. Readings of a suite's files share the set of what has had an effect."""

    def __init__(self, keys: Mapping[str, Any], used: set[object] | None = None) -> None:
        for key in keys:
            if key not in (*SETTINGS, *READING_KEYS, "name", "radio"):
                raise InputError(unknown("setting", key, (*SETTINGS, *READING_KEYS)))
        self.keys = keys
        self.settings = {key: value for key, value in keys.items() if key not in READING_KEYS}
        self.questions: list[str] = []
        self._used = set() if used is None else used
        self._ignore = _checked_ignore(keys.get("ignore"))
        self._columns = _checked_columns(keys.get("columns"))

    def take(self, key: str) -> Any:
        """The value of a key, or None. It has then had its effect."""
        self._used.add(key)
        return self.keys.get(key)

    def choice(self, key: str, valid: Sequence[str]) -> str:
        """Which of some words a key gives; empty if it is not given."""
        given = self.take(key)
        if given is not None and str(given).lower() not in valid:
            raise InputError(unknown(key, str(given), valid))
        return "" if given is None else str(given).lower()

    def ignored(self, names: Collection[str]) -> set[str]:
        """Those of a file's names that `ignore` has."""
        return {name for given in self._ignore for name in self._matches("ignore", given, names)}

    def named(self, names: Collection[str], vocabulary: Vocabulary) -> dict[str, Meaning]:
        """What `columns` says of a file's names."""
        meanings = {}
        for key, given in self._columns.items():
            for name in self._matches(key, given, names) if key in vocabulary.keys else ():
                units = unit_in(key), unit_in(name)
                if all(units) and units[0] != units[1] and units != ("db", "dbm"):
                    raise InputError(f"{shown(name)} is in another unit than {key}; correct one")
                meanings[name] = vocabulary.keys[key]
                if (meanings[name].role, CHANNELS.meaning_of(name).role) == ("gain", "skipped"):
                    raise InputError(f"{shown(name)} is no magnitude of a transmission; save that")
        return meanings

    def role_of(self, name: str, vocabulary: Vocabulary) -> str:
        """The role that a cell would have as a heading; empty for none."""
        for key, given in self._columns.items():
            if key in vocabulary.keys and squashed(given) == squashed(name):
                return vocabulary.keys[key].role
        return vocabulary.meaning_of(name).role

    def sorted_out(
        self,
        by_name: Mapping[str, Meaning],
        vocabulary: Vocabulary,
        kept: Iterable[str] = (),
    ) -> tuple[dict[str, Column], list[str]]:
        """By role, the names to read; and the names that nothing accounts for.

        `by_name` has what each name says of itself. Those in `kept` are read even if ignored.
        """
        named = self.named(by_name, vocabulary)
        named_roles = {meaning.role for meaning in named.values()}
        ignored = self.ignored(by_name).difference(named, kept)
        found: dict[str, Column] = {}
        unread = []
        for name, own in by_name.items():
            meaning = named.get(name, own)
            if name in ignored or meaning.role == "skipped":
                continue
            if not meaning.role or (meaning.role in named_roles and name not in named):
                unread.append(name)
            elif first := found.get(meaning.role):
                both = f"both {shown(first.name)} and {shown(name)} could give the {meaning.role}"
                self.ask(
                    both, f"skip the wrong one with {ignoring([first.name])} or {ignoring([name])}"
                )
            else:
                found[meaning.role] = Column(name, meaning.unit)
        return found, unread

    def ask(self, what: str, way_out: str) -> None:
        """Note something that is left open."""
        self.questions.append(f"{what}: {way_out}")

    def check_answered(self) -> None:
        """Refuse to go on if anything is left open."""
        if len(self.questions) > 1:
            count = f"{len(self.questions)} things must be stated"
            raise InputError(LIST_MARK.join([count, *self.questions]))
        if self.questions:
            raise InputError(self.questions[0])

    def idle(self) -> list[str]:
        """A sentence on each key, and each name in one, that has had no effect so far."""
        sentences = [
            f"{key} ({_FLAGS[key].name}) has no effect, since {reason}; leave it out"
            for key, reason in _IF_IDLE.items()
            if self.keys.get(key) is not None and key not in self._used
        ]
        names = [*self._columns.items(), *(("ignore", name) for name in self._ignore)]
        return sentences + [
            f"{NAMING_KEYS[key == 'ignore']} names {shown(name)}, but there is no such column or "
            "variable; spell it out in full, or leave it out"
            for key, name in names
            if (key, name) not in self._used
        ]

    def check_used(self) -> None:
        """Refuse keys without effect."""
        self.questions += self.idle()
        self.check_answered()

    def _matches(self, key: str, given: str, names: Collection[str]) -> list[str]:
        """The name as it is given, or else those that differ only in case and punctuation."""
        similar = [name for name in names if name and squashed(name) == squashed(given)]
        if similar:
            self._used.add((key, given))
        return [given] if given in similar else similar


def giving(key: str, values: str = "") -> str:
    """How to give a key, as in `channel_width_mhz (--width MHZ)`."""
    flag = _FLAGS[key]
    return f"{key} ({flag.name} {values or flag.metavar})"


def ignoring(names: Iterable[str]) -> str:
    """The key and the flags that skip some names, ready to paste."""
    printable = [one_line(name[:_LONGEST_NAME]) for name in names]
    flags = " ".join(f"--ignore {shlex.quote(name)}" for name in printable)
    return f"ignore={json.dumps(printable, ensure_ascii=False)} ({flags})"


def naming(key: str, name: str = "NAME") -> str:
    """The key and the flag that say what a column holds, ready to paste."""
    name = one_line(name[:_LONGEST_NAME])
    flag = shlex.quote(f"{key}={name}")
    return f"columns={json.dumps({key: name}, ensure_ascii=False)} (--column {flag})"


def _checked_ignore(given: object) -> list[str]:
    names = [given] if isinstance(given, str) else () if given is None else given
    if not isinstance(names, list | tuple | set) or not all(isinstance(n, str) for n in names):
        raise InputError(f"ignore must be a name or a list of names, not {shown(given)}")
    return sorted(names)


def _checked_columns(given: object) -> Mapping[str, str]:
    columns = {} if given is None else given
    if not isinstance(columns, Mapping) or not all(isinstance(n, str) for n in columns.values()):
        raise InputError(f"columns must give names by key, as gain_db to 'H', not {shown(given)}")
    valid = [*CHANNELS.keys, *LEVELS.keys]
    for key in columns:
        if key not in valid:
            raise InputError(unknown("key of columns", str(key), valid, most=16))
    if len(set(columns.values())) < len(columns):
        raise InputError(f"columns gives one name to two keys in {shown(given)}; correct one")
    return columns
