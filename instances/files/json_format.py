"""The instance file. It is written in the lowest version that can hold the link."""

import json
import math
from collections.abc import Iterable
from typing import Annotated, Any, NotRequired

import numpy as np
from pydantic import FailFast, TypeAdapter, with_config
from typing_extensions import TypedDict

from instances.compiling import Ints
from instances.diagnostics import InputError, shown
from instances.fields import (
    CHANNEL_KEYS,
    EQUIPMENT_KEYS,
    EQUIPMENT_VERSION,
    FIELDS,
    LINK_KEYS,
    RADIO_KEYS,
    Holder,
    keys_of,
)
from instances.files.gains import check_gains, is_calibrated
from instances.files.schema import STRICT, check_version, validated
from instances.files.tables.assumptions import tell_of_made_up_centers, tell_of_settings
from instances.files.tables.centers import on_raster
from instances.problem import (
    Instance,
    Radio,
    apply_settings,
    equipment_of,
    fields_in_use,
    with_own_limits,
)

FORMAT_VERSION = max(EQUIPMENT_VERSION, *(field.version for field in FIELDS.values()))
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


def from_json(text: str, name: str, settings: dict[str, Any]) -> Instance:
    """The instance in a file's text; `name` serves if it has none."""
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
    base["index"] = [channel["index"] for channel in channels]
    base["gain_db"] = [channel["gain_db"] for channel in channels]
    base["center_mhz"] = _centers(channels)
    for key in _LATER_COLUMNS:
        if any(key in channel for channel in channels):
            _check_is_in_version(key, file["format_version"])
            base[key] = [channel.get(key) for channel in channels]
    own_limits = [channel.get("max_power_mw") for channel in channels]
    if is_calibrated(settings):  # else the link warns of its gains, and a saved one must open
        check_gains(np.array(base["gain_db"]), "db", {**settings, "gain_unit": "db"})
    has_centers = base["center_mhz"] is not None
    if not has_centers:
        base = on_raster(base, settings.get("raster_mhz"))
    of_link = {key: value for key, value in settings.items() if key != "raster_mhz"}
    link = Instance(**with_own_limits(apply_settings(base, of_link), own_limits))
    tell_of_settings(settings, own_limits, ["noise", "center"] if has_centers else ["noise"], link)
    if not has_centers and not _has_neighbours(link.index):
        tell_of_made_up_centers(settings, link)
    return link


def _has_neighbours(index: Ints) -> bool:
    """Whether two numbers are one apart, and so bear out the format's centres of index × width."""
    return bool((np.diff(np.sort(index)) == 1).any())


def _check_is_in_version(key: str, version: int) -> None:
    needed = EQUIPMENT_VERSION if key in EQUIPMENT_KEYS else FIELDS[key].version
    if needed > version:
        raise InputError(f"{key} needs format_version {needed}; change the version")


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


def _centers(channels: list[dict[str, Any]]) -> list[float | None] | None:
    centers = [channel.get("center_mhz") for channel in channels]
    if all(center is None for center in centers):
        return None
    if None in centers:
        bare = channels[centers.index(None)]["index"]
        raise InputError(f"channel {bare:g} has no center_mhz; give it for all channels or none")
    return centers


def to_json(instance: Instance) -> str:
    """The file's text, with a line per channel."""
    limits = instance.max_power_mw
    later_fields = fields_in_use(instance)
    version = max((field.version for field in later_fields), default=1)
    if instance.is_extended:
        version = max(version, EQUIPMENT_VERSION)
    head: dict[str, Any] = {"format_version": version, "name": instance.name}
    columns = {}
    for field in FIELDS.values():
        is_written = field.version == 1 or field in later_fields
        if is_written and field.holder is Holder.LINK:
            head[field.key] = getattr(instance, field.key)
        elif is_written and field.holder is Holder.CHANNEL:
            columns[field.key] = getattr(instance, field.key)
    has_default_centers = np.array_equal(
        instance.center_mhz, instance.index * instance.channel_width_mhz
    )
    if has_default_centers:
        del columns["center_mhz"]
    has_one_limit = limits.min() == limits.max() < math.inf
    if has_one_limit:
        del columns["max_power_mw"]
        head["max_power_mw"] = float(limits[0])
    if not instance.has_own_radios:
        head["radio"] = vars(instance.radio)
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    members = [_member_json(key, value) for key, value in equipment_of(instance).items()]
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
