"""The suite file, format version 1: from TOML to checked tables."""

import re
import tomllib
from pathlib import Path
from typing import Annotated, Any, NotRequired

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, TypeAdapter, with_config
from pydantic_core import PydanticCustomError
from typing_extensions import TypedDict

from instances import InputError
from instances.files import decoded, read_bytes, schema

FORMAT_VERSION = 1
MAX_REPEATS = 1_000
MAX_BYTES = 2**20

_Positive = Annotated[float, Field(gt=0)]
_Name = Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f]*$")]
_Listed = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
_Names = Annotated[list[Annotated[str, Field(min_length=1)]], Field(min_length=1), _Listed]


def _method(value: object) -> object:
    is_name = isinstance(value, str) and re.fullmatch(r"[^\x00-\x1f]+", value)
    if is_name or callable(value):
        return value
    raise PydanticCustomError("method", "expected a method's name, or in Python a function")


@with_config(schema.STRICT)
class MethodTable(TypedDict):
    """An entry of `methods`. A plain string or a function stands for its `name`."""

    name: Annotated[Any, AfterValidator(_method)]
    label: NotRequired[_Name]
    options: NotRequired[dict[str, Any]]
    sweep: NotRequired[dict[str, Annotated[list[Any], Field(min_length=1)]]]


_Named = BeforeValidator(lambda value: value if isinstance(value, dict) else {"name": value})
_Methods = Annotated[list[Annotated[MethodTable, _Named]], Field(min_length=1), _Listed]


@with_config(ConfigDict(strict=True, extra="allow"))
class InstancesTable(TypedDict, total=False):
    """An `[[instances]]` table. Its other keys are parameters, which depend on the source."""

    files: _Names
    builtin: _Names
    family: str
    seeds: Any
    columns: dict[str, str]
    ignore: _Names
    group: _Name
    methods: _Methods


@with_config(schema.STRICT)
class SuiteTable(TypedDict):
    """The whole file."""

    format_version: NotRequired[int]
    description: NotRequired[str]
    methods: _Methods
    time_limit: NotRequired[_Positive]
    memory_limit_mb: NotRequired[Annotated[_Positive, Field(lt=1e12)]]
    repeats: NotRequired[Annotated[int, Field(ge=1, le=MAX_REPEATS)]]
    instances: Annotated[list[InstancesTable], Field(min_length=1), _Listed]


_SHAPE = TypeAdapter(SuiteTable)
_METHODS_SHAPE = TypeAdapter(list[MethodTable])
_KEYS = {"": SuiteTable.__annotations__, "methods": MethodTable.__annotations__}


def read_suite(path: Path) -> tuple[SuiteTable, str]:
    """A suite file's tables, and its text."""
    text = decoded(read_bytes(path, MAX_BYTES))
    if re.search(r"(?m)^[^#=\n.]*(\.[^#=\n.]*){20}", text):  # tomllib is quadratic in these
        raise InputError("this is nested too deeply: a key has over 20 parts")
    try:
        content = tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"this is not valid TOML: {str(error)[:200]}") from None
    except RecursionError:
        raise InputError("this is nested too deeply for a suite") from None
    return checked_suite(content), text


def checked_methods(entries: list[dict[str, Any]]) -> list[MethodTable]:
    """Entries of `methods` that come from elsewhere, if they have the right keys and types."""
    return schema.validated(_METHODS_SHAPE, entries, _KEYS)


def checked_suite(content: dict[str, Any]) -> SuiteTable:
    """A suite's tables, if they have the right keys and types."""
    schema.check_version(content, FORMAT_VERSION)
    content = {key: value for key, value in content.items() if key != "replays"}  # a former key
    return schema.validated(_SHAPE, content, _KEYS)
