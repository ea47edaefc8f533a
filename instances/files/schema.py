"""Checks the shape of a parsed file with pydantic, and words what is wrong with it."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from pydantic import ConfigDict, TypeAdapter, ValidationError

from instances.diagnostics import InputError, shown, unknown

Shape = TypeVar("Shape")
STRICT = ConfigDict(strict=True, extra="forbid")


def check_version(content: Mapping[str, Any], newest: int) -> None:
    """Refuse a format that only a later release knows, before any of its keys confuse us."""
    version = content.get("format_version", newest)
    if type(version) is not int or version < 1:
        raise InputError(f"format_version must be a whole number such as 1, not {shown(version)}")
    if version > newest:
        raise InputError(
            f"format_version {shown(version)} is newer than this release reads ({newest}); "
            "upgrade spanbench"
        )


def validated(
    shape: TypeAdapter[Shape], content: object, keys: Mapping[str, Iterable[str]]
) -> Shape:
    """The content, if it has the shape. `keys` has the valid keys under each key, and under ''."""
    try:
        return shape.validate_python(content)
    except ValidationError as error:
        faults = error.errors()
    # A misspelt key is both unknown and missing, and the first says more.
    unknown_keys = [each for each in faults if each["type"] == "extra_forbidden"]
    fault = unknown_keys[0] if unknown_keys else faults[0]
    *parents, last = fault["loc"]
    if fault["type"] == "extra_forbidden":
        owner = next((step for step in reversed(parents) if isinstance(step, str)), "")
        raise InputError(_place(parents) + unknown("key", str(last), keys[owner]))
    if fault["type"] == "missing":
        raise InputError(f"{_place(parents)}the key {last!r} is missing")
    rule = fault["msg"].replace("Input should be", "expected").replace("valid ", "")
    raise InputError(f"{_place(fault['loc'])}{rule}, not {shown(fault['input'])}")


def _place(steps: Iterable[int | str]) -> str:
    words = [step if isinstance(step, str) else f"entry {step + 1}" for step in steps]
    return ", ".join(words) + ": " if words else ""
