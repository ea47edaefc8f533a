"""A live function or value, packed so that a worker on any machine can use it."""

import io
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime, time
from functools import lru_cache
from types import ModuleType
from typing import Any

import cloudpickle
import numpy as np

from benchmarks.methods.fingerprints import Fingerprint, is_a_librarys, standard_stream_name
from benchmarks.methods.seeding import GLOBAL_GENERATORS
from instances import InputError
from instances.diagnostics import shown

_PLAIN = (type(None), bool, int, float, str, date, datetime, time, np.float64, np.str_)
_CACHED_FUNCTION: Any = type(lru_cache(print))


@dataclass(frozen=True)
class Parcel:
    """An object's pickle and the digest of its content. `imports` are those of its functions."""

    description: str
    digest: str
    pickled: bytes = field(repr=False)
    imports: frozenset[str] = field(repr=False)
    holds_generator: bool = field(repr=False)

    def opened(self) -> Any:
        """A new copy of the object."""
        return pickle.loads(self.pickled)

    def __str__(self) -> str:
        return f"{self.description} #{self.digest[:16]}"


class _Pickler(cloudpickle.CloudPickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        """Mend what cloudpickle would copy though it is shared, or look for in vain."""
        if id(value) in GLOBAL_GENERATORS:  # the worker's own is the one that gets seeded
            return getattr, GLOBAL_GENERATORS[id(value)]
        if stream := standard_stream_name(value):
            return getattr, (sys, stream)
        if isinstance(value, _CACHED_FUNCTION) and not is_a_librarys(value):
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def packed(value: object, what: str) -> Parcel:
    """Pack an object with all that it uses of the user's own modules, as they are in memory."""
    file = io.BytesIO()
    try:
        fingerprint = Fingerprint(value)
        with _pickling_by_value(fingerprint.modules):
            _Pickler(file).dump(value)
    except Exception as error:  # any object's own __reduce__ may raise anything
        raise InputError(
            f"{what} cannot be sent to a worker ({type(error).__name__}: {error}); open files, "
            "locks and the like inside the method, or name it as file.py:function"
        ) from None
    description = getattr(value, "__name__", type(value).__name__)
    imports = frozenset(fingerprint.imports)
    return Parcel(
        str(description), fingerprint.digest, file.getvalue(), imports, fingerprint.holds_generator
    )


def storable(options: dict[str, Any]) -> dict[str, Any]:
    """Options that a store can tell apart: a value that JSON cannot hold goes in a parcel."""
    values = {}
    for key, given in options.items():
        value = given.item() if isinstance(given, np.generic) else given
        values[key] = value if _is_plain(value) else packed(value, f"the option {shown(key)}")
    return values


def _is_plain(value: object) -> bool:
    """A subclass, such as an enum, is not: a worker could not find the class by its name."""
    if type(value) in (list, tuple):
        assert isinstance(value, Iterable)
        return all(map(_is_plain, value))
    if type(value) is dict:
        return all(type(key) in (str, np.str_) and _is_plain(each) for key, each in value.items())
    return type(value) in _PLAIN


@contextmanager
def _pickling_by_value(modules: Iterable[ModuleType]) -> Iterator[None]:
    registered = cloudpickle.list_registry_pickle_by_value()
    added = [
        module
        for module in modules
        if module.__name__ not in registered and sys.modules.get(module.__name__) is module
    ]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
