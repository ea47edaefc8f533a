"""The instance file. It is written in the lowest version that can hold the link."""

import itertools
import json
import math
from collections.abc import Iterable
from typing import Annotated, Any, NotRequired

from pydantic import FailFast, TypeAdapter, with_config
from typing_extensions import TypedDict

from instances.diagnostics import InputError, shown
from instances.fields import (
    CHANNEL_KEYS,
    FIELDS,
    FIRST_VERSIONS,
    LINK_KEYS,
    RADIO_KEYS,
    Holder,
    keys_of,
)
from instances.files.reading import Reading
from instances.files.schema import STRICT, check_version, validated
from instances.problem import (
    Instance,
    Radio,
    assembled,
    checked_value,
    equipment_of,
    fields_in_use,
    look_like_wifi,
    stated_keys,
)

FORMAT_VERSION = max(FIRST_VERSIONS.values())
_ALWAYS_WRITTEN = keys_of(Holder.LINK, 1)
_ENCODER = json.JSONEncoder(ensure_ascii=False)
_OPTIONAL = NotRequired[float | None]


def _table(name: str, types: dict[str, Any]) -> Any:
    """The shape of a JSON object with these keys and no others."""
    return with_config(STRICT)(TypedDict(name, types))  # type: ignore[operator]


_CHANNEL = dict.fromkeys(CHANNEL_KEYS, _OPTIONAL) | {"index": float, "gain_db": float}
_FILE = {
    "format_version": int,
    "name": NotRequired[str],
    **dict.fromkeys(_ALWAYS_WRITTEN, float),
    "max_power_mw": _OPTIONAL,
    **{key: _OPTIONAL for key in LINK_KEYS if key not in _ALWAYS_WRITTEN},
    "front_ends": NotRequired[float],
    "radio": NotRequired[_table("Radio", dict.fromkeys(RADIO_KEYS, float))],
    "radios": NotRequired[list[Any]],
    "mcs": NotRequired[list[Any]],
    "mcs_per": NotRequired[str],
    "channels": Annotated[list[_table("Channel", _CHANNEL)], FailFast()],  # type: ignore[misc]
}
_SHAPE: TypeAdapter[dict[str, Any]] = TypeAdapter(_table("File", _FILE))
_KEYS = {"": _FILE, "radio": RADIO_KEYS, "channels": CHANNEL_KEYS}


def from_json(text: str, name: str, reading: Reading) -> Instance:
    """The instance in a file's text, as it was written; `name` serves if it has none."""
    content = parsed(text)
    if not isinstance(content, dict):
        raise InputError(f"an instance file holds one JSON object, not {shown(content)}")
    check_version(content, FORMAT_VERSION)
    validated(_SHAPE, content, _KEYS)
    for key, version in _first_versions(content).items():
        if version > content["format_version"]:
            raise InputError(f"{key} needs format_version {version}; change the version")
    for key in () if "radios" in content else ("front_ends", "radio"):
        if key not in content:
            raise InputError(f"the key {key!r} is missing")
    channels = content.pop("channels")
    columns = {key: [channel.get(key) for channel in channels] for key in CHANNEL_KEYS}
    if None in columns["noise_dbm"]:
        reading.take("noise_dbm_per_hz")
    if None in columns["max_power_mw"]:
        reading.take("max_power_mw")
    given_mw = (content | reading.settings).get("max_power_mw")
    of_link = checked_value(FIELDS["max_power_mw"], given_mw)
    limits_mw = [of_link if limit is None else limit for limit in columns.pop("max_power_mw")]
    changes = reading.settings | {"index": columns.pop("index"), "max_power_mw": limits_mw}
    base = {"name": name, "gain_db": columns.pop("gain_db")} | content
    base |= {key: column for key, column in columns.items() if set(column) - {None}}
    if "radio" in base:
        base["radio"] = Radio(**content["radio"])
    if "center_mhz" not in base:
        changes["raster_mhz"] = reading.take("raster_mhz")
    return assembled(base, changes)


def _first_versions(content: dict[str, Any]) -> dict[str, int]:
    """For each key of a file, its radios and its channels, the first version that has it."""
    radios = [radio for radio in content.get("radios", ()) if isinstance(radio, dict)]
    keys = dict.fromkeys(itertools.chain(content, *radios, *content["channels"]))
    return {key: FIRST_VERSIONS.get(key, 1) for key in keys}


def parsed(text: str) -> Any:
    """The value in some JSON."""
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"this is not valid JSON: {error.msg} ({place})") from None
    except RecursionError:
        raise InputError("this is nested too deeply: an instance has at most five levels") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number in this file has too many digits") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if key in content:
            raise InputError(f"the key {shown(key)} appears twice in one object; keep one")
        if value == math.inf:
            raise InputError(f"{shown(key)} is infinite; give a number, or leave a limit out")
        content[key] = value
    return content


def to_json(instance: Instance) -> str:
    """The file's text, with a line per channel."""
    limits = instance.max_power_mw
    equipment = equipment_of(instance)
    keys = [*_ALWAYS_WRITTEN, *(field.key for field in fields_in_use(instance))]
    head = {key: getattr(instance, key) for key in ("name", *keys) if key not in CHANNEL_KEYS}
    columns = {key: getattr(instance, key) for key in CHANNEL_KEYS}
    if instance.is_on_grid and not look_like_wifi(instance.index, instance.channel_width_mhz):
        del columns["center_mhz"]
    has_one_limit = limits.min() == limits.max() < math.inf
    if has_one_limit:
        del columns["max_power_mw"]
        head["max_power_mw"] = float(limits[0])
    if "radios" not in equipment:
        head["radio"] = stated_keys(instance.radio)
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    lists = equipment | {"channels": [_channel(columns, row) for row in rows]}
    head = {"format_version": max(_first_versions(head | lists).values())} | head
    opening = json.dumps(head, indent=2, ensure_ascii=False).removesuffix("\n}")
    members = itertools.starmap(_member_json, lists.items())
    return ",\n".join([opening, *members]) + "\n}\n"


def _member_json(key: str, value: object) -> str:
    """A key of the file's object. A list has a line for each entry."""
    if not isinstance(value, list):
        return f'  "{key}": {json.dumps(value)}'
    entries = ",\n    ".join(map(_ENCODER.encode, value))
    return f'  "{key}": [\n    {entries}\n  ]'


def _channel(keys: Iterable[str], row: Iterable[float]) -> dict[str, float]:
    """JSON has no infinity, so a channel without a limit or noise of its own lacks the key."""
    return {key: cell for key, cell in zip(keys, row, strict=True) if math.isfinite(cell)}
