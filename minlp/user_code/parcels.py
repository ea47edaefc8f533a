"""A user's function and its options as one object, packed so that any worker can use them.

In the worker they stand to one another as they do here: an option that the function also holds is
the very same object, and a function's globals are those of its module.
"""

import copy
import io
import pickle
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time
from functools import cache, lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from instances import InputError
from minlp.user_code.fingerprints import Fingerprint, is_a_librarys, standard_stream_name
from minlp.user_code.generators import GLOBAL_GENERATORS, is_generator

_SCALARS = (type(None), bool, int, float, str)
_PRINTABLE = (*_SCALARS, date, datetime, time, np.float64, np.str_)
_CACHED_FUNCTION: Any = type(lru_cache(print))


class Contents(NamedTuple):
    """What a parcel holds."""

    function: Any
    """None if the method is named as a file."""
    options: dict[str, Any]
    never_copied: dict[int, object]
    """By id: what the function holds too, and generators, whose copies would repeat each other."""

    def options_for_a_run(self) -> dict[str, Any]:
        """A copy of the options that a run may change."""
        return copy.deepcopy(self.options, dict(self.never_copied))


@dataclass(frozen=True)
class Parcel:
    """The pickle of a function and its options. `imports` are those of all functions in it."""

    digest: str
    """Of its content; empty if that is only options that their JSON tells apart."""
    pickled: bytes = field(repr=False)
    imports: frozenset[str] = field(repr=False)

    def opened(self) -> Contents:
        """Unpack it. Its modules become this process's, so a process opens only one parcel."""
        unpickler = pickle.Unpickler(io.BytesIO(self.pickled))
        _modules, function = unpickler.load()
        held = {id(each): each for each in unpickler.memo.copy().values()}
        options = unpickler.load()
        generators = filter(is_generator, unpickler.memo.copy().values())
        return Contents(
            function=function,
            options=options,
            never_copied=held | {id(each): each for each in generators},
        )


def packed(
    name: str,
    function: Callable[..., Any] | None,
    options: dict[str, Any],
    files: Collection[Path] = (),
) -> Parcel:
    """Pack a method with all that it uses of the user's modules, as they are in memory.

    The modules in `files` are left out, since the worker imports those.
    """
    with suppress(Exception):  # a module that is imported late can still come from its file
        return _pack(function, options, files, with_imported=True)
    try:
        return _pack(function, options, files, with_imported=False)
    except Exception as error:  # any object's own __reduce__ may raise anything
        raise InputError(
            f"{name} cannot be sent to a worker with its options ({type(error).__name__}: "
            f"{error}); open files, locks and the like inside the method, or in a file that you "
            "name as file.py:function"
        ) from None


def _pack(
    function: Callable[..., Any] | None,
    options: dict[str, Any],
    files: Collection[Path],
    *,
    with_imported: bool,
) -> Parcel:
    fingerprint = Fingerprint((function, sorted(options.items())), with_imported=with_imported)
    modules = [
        module
        for module in fingerprint.modules
        if sys.modules.get(module.__name__) is module and _file_of(module) not in files
    ]
    imported = [module for module in modules if module in fingerprint.imported]
    file = io.BytesIO()
    pickler = _Pickler(file, modules)
    with _pickling_by_value(modules):
        pickler.dump((imported, function))
        pickler.dump(options)
    is_plain = function is None and all(map(_is_flat, options.values()))
    digest = "" if is_plain else fingerprint.digest
    return Parcel(digest, file.getvalue(), frozenset(fingerprint.imports))


def _file_of(module: ModuleType) -> Path | None:
    file = getattr(module, "__file__", None)
    return None if file is None or module.__name__ == "__main__" else Path(file).resolve()


def _is_flat(value: object) -> bool:
    if type(value) is list:
        return all(map(_is_flat, value))
    return type(value) in _SCALARS


def options_on_record(options: dict[str, Any]) -> dict[str, Any]:
    """Options as the store shows them. One that JSON cannot hold has its name and a digest."""
    values = {}
    for key, given in options.items():
        value = given.item() if isinstance(given, np.generic) else given
        if not _is_printable(value):
            name = getattr(value, "__name__", type(value).__name__)
            value = f"{name} #{Fingerprint(value).digest[:16]}"
        values[key] = value
    return values


def _is_printable(value: Any) -> bool:
    if type(value) in (list, tuple):
        return all(map(_is_printable, value))
    if type(value) is dict:
        has_text_keys = all(type(key) in (str, np.str_) for key in value)
        return has_text_keys and all(map(_is_printable, value.values()))
    return type(value) in _PRINTABLE


class _Pickler(cloudpickle.CloudPickler):  # type: ignore[misc]
    """Mends what cloudpickle would copy though it is shared, or look for in vain."""

    def __init__(self, file: io.BytesIO, modules: Collection[ModuleType]) -> None:
        super().__init__(file)
        self._modules = modules
        for module in modules:
            self.globals_ref[id(vars(module))] = _Globals(module)

    def reducer_override(self, value: Any) -> Any:
        if id(value) in GLOBAL_GENERATORS:  # the worker's own is the one that gets seeded
            return getattr, GLOBAL_GENERATORS[id(value)]
        if stream := standard_stream_name(value):
            return getattr, (sys, stream)
        if isinstance(value, _CACHED_FUNCTION) and not is_a_librarys(value):
            return _cached, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, ModuleType) and value in self._modules:
            names = {key: each for key, each in vars(value).items() if key != "__builtins__"}
            if "__path__" in names:
                names["__path__"] = list(value.__path__)
            return _copy_of_module, (value.__name__,), names, None, None, _install_module
        return super().reducer_override(value)


class _Globals:
    """Stands for the globals of a module's functions, and opens as the namespace of its copy."""

    def __init__(self, module: ModuleType) -> None:
        self._module = module

    def __reduce__(self) -> tuple[Any, ...]:
        names = vars(self._module)
        place = {key: names[key] for key in ("__package__", "__file__") if key in names}
        return _namespace_of, (self._module.__name__, place)


@cache
def _copy_of_module(name: str) -> ModuleType:
    return ModuleType(name)


def _namespace_of(name: str, place: dict[str, Any]) -> dict[str, Any]:
    namespace = vars(_copy_of_module(name))
    namespace.update(place)
    return namespace


def _install_module(module: ModuleType, names: dict[str, Any]) -> None:
    """Fill in a module that came whole, and let an import of it give this one."""
    vars(module).update(names)
    if "__path__" in names:  # on another machine, its other files lie on Python's path
        folders = [str(Path(root, *module.__name__.split("."))) for root in sys.path]
        module.__path__ = [*folders, *names["__path__"]]
    sys.modules.setdefault(module.__name__, module)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


@contextmanager
def _pickling_by_value(modules: Iterable[ModuleType]) -> Iterator[None]:
    registered = cloudpickle.list_registry_pickle_by_value()
    added = [module for module in modules if module.__name__ not in registered]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
