"""The instance file. Version 2 adds the link's own limits, and is written only for those."""

import json
import math
from collections.abc import Iterable
from typing import Annotated, Any, NotRequired

import numpy as np
from pydantic import FailFast, TypeAdapter, with_config
from typing_extensions import TypedDict

from instances.diagnostics.errors import InputError, shown
from instances.files.schema import STRICT, check_version, validated
from instances.problem.instance import Instance
from instances.problem.radio import Radio
from instances.problem.settings import LIMIT_KEYS, LINK_KEYS, RADIO_KEYS, arguments, with_own_limits

FORMAT_VERSION = 2


@with_config(STRICT)
class _Radio(TypedDict):
    alpha1_mw: float
    alpha2_mw_per_msps: float
    beta1_mw: float
    beta2_mw_per_msps: float
    k_pa: float


@with_config(STRICT)
class _Channel(TypedDict):
    index: float
    center_mhz: NotRequired[float | None]
    gain_db: float
    max_power_mw: NotRequired[float | None]


@with_config(STRICT)
class _File(TypedDict):
    format_version: int
    name: NotRequired[str]
    demand_mbps: float
    front_ends: float
    channel_width_mhz: float
    noise_dbm_per_hz: float
    max_power_mw: NotRequired[float | None]
    max_span_mhz: NotRequired[float | None]
    max_total_power_mw: NotRequired[float | None]
    radio: _Radio
    channels: Annotated[list[_Channel], FailFast()]


_SHAPE = TypeAdapter(_File)
_KEYS = {"": _File.__annotations__, "radio": RADIO_KEYS, "channels": _Channel.__annotations__}


def from_json(text: str, name: str, settings: dict[str, Any]) -> Instance:
    """The instance in a file's text; `name` serves if it has none."""
    content = _parsed(text)
    check_version(content, FORMAT_VERSION)
    file = validated(_SHAPE, content, _KEYS)
    for key in LIMIT_KEYS:
        if key in content and file["format_version"] == 1:
            raise InputError(f"{key} needs format_version 2; change the version")
    channels = file["channels"]
    base: dict[str, Any] = {"name": name}
    for key in (*LINK_KEYS, *LIMIT_KEYS, "name"):
        if key in content:
            base[key] = content[key]
    base["radio"] = Radio(**file["radio"])
    base["index"] = [channel["index"] for channel in channels]
    base["gain_db"] = [channel["gain_db"] for channel in channels]
    base["center_mhz"] = _centers(channels)
    own_limits = [channel.get("max_power_mw") for channel in channels]
    return Instance(**with_own_limits(arguments(base, settings), own_limits))


def _parsed(text: str) -> dict[str, Any]:
    try:
        content = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"this is not valid JSON: {error.msg} ({place})") from None
    except RecursionError:
        raise InputError("this is nested too deeply: an instance has three levels") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number in this file has too many digits") from None
    if not isinstance(content, dict):
        raise InputError(f"an instance file holds one JSON object, not {shown(content)}")
    return content


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if key in content:
            raise InputError(f"the key {shown(key)} appears twice in one object; keep one")
        if value == math.inf:
            raise InputError(f"{shown(key)} is infinite; give a number, or leave a limit out")
        content[key] = value
    return content


def _centers(channels: list[_Channel]) -> list[float | None] | None:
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
    head = {
        "format_version": FORMAT_VERSION if instance.has_link_limits else 1,
        "name": instance.name,
    }
    head |= {key: getattr(instance, key) for key in LINK_KEYS if key != "max_power_mw"}
    head |= {key: getattr(instance, key) for key in LIMIT_KEYS if getattr(instance, key) < math.inf}
    columns = {
        "index": instance.index,
        "center_mhz": instance.center_mhz,
        "gain_db": instance.gain_db,
        "max_power_mw": limits,
    }
    has_default_centers = np.array_equal(
        instance.center_mhz, instance.index * instance.channel_width_mhz
    )
    if has_default_centers:
        del columns["center_mhz"]
    has_one_limit = limits.min() == limits.max() < math.inf
    if has_one_limit:
        del columns["max_power_mw"]
        head["max_power_mw"] = float(limits[0])
    head["radio"] = vars(instance.radio)
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    channels = ",\n    ".join(_channel_json(columns, row) for row in rows)
    opening = json.dumps(head, indent=2, ensure_ascii=False).removesuffix("\n}")
    return f'{opening},\n  "channels": [\n    {channels}\n  ]\n}}\n'


def _channel_json(keys: Iterable[str], row: Iterable[float]) -> str:
    """JSON has no infinity, so a channel without a limit goes without the key."""
    return json.dumps({key: cell for key, cell in zip(keys, row, strict=True) if cell != math.inf})
