"""A link's `radios`, `mcs` and `mcs_per`: checked, and in JSON's types."""

import json
import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, NamedTuple, TypeVar

import numpy as np

from instances.diagnostics import InputError, located, shown, unknown
from instances.fields import RADIO_KEYS
from instances.problem.radio import OWN_KEYS, Radio, stated_keys
from instances.problem.ranges import checked_number, listed_items
from instances.problem.wifi import wifi7_levels, wifi7_radios

Entry = TypeVar("Entry")
_MOST_ENTRIES = 64  # radios, or levels
BUILT_IN = "wifi7"
PER_CHANNEL = "channel"
PER_FRONT_END = "front-end"


class Level(NamedTuple):
    """A modulation and code: the SNR that it needs, in dB, and the bit/s/Hz that it carries."""

    snr_db: float
    bits_per_hz: float


def is_built_in(given: object) -> bool:
    """Whether `radios` or `mcs` is given as the built-in name."""
    return isinstance(given, str) and given == BUILT_IN


def checked_radios(given: object) -> tuple[Radio, ...]:
    """A built-in name's radios, or those of a list. An entry is a `Radio` or its keys."""
    return wifi7_radios() if is_built_in(given) else _entries("radios", given, _as_radio)


def checked_levels(given: object) -> tuple[Level, ...]:
    """A built-in name's levels, or those of a list, by rising SNR.

    A level that carries nothing, or no more than one with less SNR, is never used and is left out.
    """
    if is_built_in(given):
        given = wifi7_levels()
    if hasattr(given, "itertuples"):  # a DataFrame
        given = list(given.itertuples())
    if isinstance(given, np.ndarray) and given.dtype.names:
        given = list(given.ravel())
    levels = _entries("mcs", given, _as_level)
    useful = []
    most_bits = 0.0
    for level in sorted(levels, key=lambda each: (each.snr_db, -each.bits_per_hz)):
        if level.bits_per_hz > most_bits:
            useful.append(level)
            most_bits = level.bits_per_hz
    if not useful:
        raise InputError("mcs: no level has a rate; give at least one")
    return tuple(useful)


def checked_mcs_per(given: object, *, has_levels: bool) -> str:
    """What has one level."""
    if given not in (PER_CHANNEL, PER_FRONT_END):
        raise InputError(unknown("mcs_per", str(given), [PER_CHANNEL, PER_FRONT_END]))
    if given == PER_FRONT_END and not has_levels:
        raise InputError("mcs_per says what shares a level, but there are none; give mcs (--mcs)")
    return str(given)


def equipment_of(link: Any) -> dict[str, Any]:
    """Those of the three keys that an `Instance` uses, as an instance file has them."""
    equipment: dict[str, Any] = {}
    if link.has_own_radios:
        equipment["radios"] = [_in_json_types(radio) for radio in link.radios]
    if link.mcs is not None:
        equipment["mcs"] = [level._asdict() for level in link.mcs]
        equipment["mcs_per"] = link.mcs_per
    return equipment


def _in_json_types(radio: Radio) -> dict[str, Any]:
    keys = stated_keys(radio)
    if "patterns" in keys:
        keys["patterns"] = [pattern._asdict() for pattern in keys["patterns"]]
    return keys


def equipment_text(link: Any) -> str:
    """The same as one line of JSON; empty for a link without them."""
    equipment = equipment_of(link)
    return json.dumps(equipment) if equipment else ""


def _entries(key: str, given: object, checked: Callable[[object], Entry]) -> tuple[Entry, ...]:
    if isinstance(given, str):
        raise InputError(
            f"{key} must be {BUILT_IN!r} or a list, not {shown(given)}; only instances.load, "
            "from_table, a suite and a command also take a file"
        )
    entries = []
    for number, entry in enumerate(listed_items(key, given, _MOST_ENTRIES), 1):
        with located(f"{key}, entry {number}"):
            entries.append(checked(entry))
    return tuple(entries)


def _as_radio(entry: object) -> Radio:
    if isinstance(entry, Radio):
        return entry
    if not isinstance(entry, Mapping):
        raise InputError(f"expected an instances.Radio or its keys, not {shown(entry)}")
    for key in entry:
        if key not in (*RADIO_KEYS, *OWN_KEYS):
            raise InputError(unknown("key", str(key), [*RADIO_KEYS, *OWN_KEYS]))
    missing = [key for key in RADIO_KEYS if key not in entry]
    if missing:
        raise InputError(f"state all that the radio draws; it lacks {', '.join(missing)}")
    return Radio(**entry)


def _as_level(entry: object) -> Level:
    values = []
    if isinstance(entry, np.void):  # named fields may come in either order
        entry = dict(zip(entry.dtype.names or (), entry.item(), strict=False))
    if isinstance(entry, Mapping):
        if entry.keys() == set(Level._fields):
            values = [entry[key] for key in Level._fields]
    elif all(hasattr(entry, key) for key in Level._fields):
        values = [getattr(entry, key) for key in Level._fields]
    elif not isinstance(entry, str) and hasattr(entry, "__len__") and len(entry) == 2:
        values = listed_items("a level", entry, 2)
    if not values:
        raise InputError(f"a level is a pair of snr_db and bits_per_hz, not {shown(entry)}")
    snr_db, bits_per_hz = values
    if isinstance(bits_per_hz, Real) and bits_per_hz == 0:
        return Level(-math.inf, 0.0)
    return Level(checked_number("snr_db", snr_db), checked_number("bits_per_hz", bits_per_hz))
