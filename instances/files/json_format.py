"""The instance file. It is written in the lowest version that can hold the link."""

import json
import math
from collections.abc import Iterable
from typing import Annotated, Any, NotRequired

from pydantic import FailFast, TypeAdapter, with_config
from typing_extensions import TypedDict

from instances.diagnostics import InputError, shown
from instances.fields import (
    BURST_KEYS,
    CHANNEL_KEYS,
    EQUIPMENT_KEYS,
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
_LATER_COLUMNS = [key for key in CHANNEL_KEYS if FIELDS[key].version > 1]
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
    file = validated(_SHAPE, content, _KEYS)
    channels = file["channels"]
    base: dict[str, Any] = {"name": content.get("name", name)}
    if "radio" in file:
        base["radio"] = Radio(**file["radio"])
    for key in () if "radios" in file else ("front_ends", "radio"):
        if key not in file:
            raise InputError(f"the key {key!r} is missing")
    for key, value in content.items():
        if key in FIELDS or key in EQUIPMENT_KEYS:
            _check_is_in_version(key, file["format_version"])
            base[key] = value
    for key in _equipment_keys(file):
        _check_is_in_version(key, file["format_version"])
    base["gain_db"] = [channel["gain_db"] for channel in channels]
    centers = [channel.get("center_mhz") for channel in channels]
    base["center_mhz"] = centers if set(centers) - {None} else None
    for key in _LATER_COLUMNS:
        if any(key in channel for channel in channels):
            _check_is_in_version(key, file["format_version"])
            base[key] = [channel.get(key) for channel in channels]
    changes = reading.settings | {"index": [channel["index"] for channel in channels]}
    if base["center_mhz"] is None:
        changes["raster_mhz"] = reading.take("raster_mhz")
    if any(channel.get("noise_dbm") is None for channel in channels):
        reading.take("noise_dbm_per_hz")
    own_mw = [channel.get("max_power_mw") for channel in channels]
    if None in own_mw:
        reading.take("max_power_mw")
    of_link = checked_value(FIELDS["max_power_mw"], (base | changes).get("max_power_mw"))
    changes["max_power_mw"] = [of_link if limit is None else limit for limit in own_mw]
    return assembled(base, changes)


def _check_is_in_version(key: str, version: int) -> None:
    if FIRST_VERSIONS[key] > version:
        raise InputError(f"{key} needs format_version {FIRST_VERSIONS[key]}; change the version")


def _equipment_keys(file: dict[str, Any]) -> list[str]:
    tables = [file, *(radio for radio in file.get("radios", ()) if isinstance(radio, dict))]
    return [key for key in (*EQUIPMENT_KEYS, *BURST_KEYS) if any(key in each for each in tables)]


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
    later_fields = fields_in_use(instance)
    equipment = equipment_of(instance)
    keys = [*(field.key for field in later_fields), *_equipment_keys(equipment)]
    version = max((FIRST_VERSIONS[key] for key in keys), default=1)
    head: dict[str, Any] = {"format_version": version, "name": instance.name}
    columns = {}
    for field in FIELDS.values():
        is_written = field.version == 1 or field in later_fields
        if is_written and field.holder is Holder.LINK:
            head[field.key] = getattr(instance, field.key)
        elif is_written and field.holder is Holder.CHANNEL:
            columns[field.key] = getattr(instance, field.key)
    if instance.is_on_grid and not look_like_wifi(instance.index, instance.channel_width_mhz):
        del columns["center_mhz"]
    has_one_limit = limits.min() == limits.max() < math.inf
    if has_one_limit:
        del columns["max_power_mw"]
        head["max_power_mw"] = float(limits[0])
    if "radios" not in equipment:
        head["radio"] = stated_keys(instance.radio)
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    members = [_member_json(key, value) for key, value in equipment.items()]
    members.append(_member_json("channels", [_channel(columns, row) for row in rows]))
    opening = json.dumps(head, indent=2, ensure_ascii=False).removesuffix("\n}")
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
