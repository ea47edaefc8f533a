"""A user's function and its options as one object, packed so that any worker can use them.

In the worker they stand to one another as they do here: an option that the function also holds is
the very same object, and a function's globals are those of its module.
"""

import copy
import io
import pickle
import random
import sys
from collections.abc import Callable, Collection
from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time
from functools import cache, lru_cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from instances import InputError
from minlp.user_code.ownership import imports_in, is_a_librarys, is_users_own

_PRINTABLE = (type(None), bool, int, float, str, date, datetime, time, np.float64, np.str_)
_CACHED_FUNCTION: Any = type(lru_cache(print))
_GENERATORS = (random.Random, np.random.Generator, np.random.RandomState, np.random.BitGenerator)
# `from random import choice` gives a method of one of these.
_GLOBAL_GENERATORS = ((random, "_inst"), (np.random.mtrand, "_rand"))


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

    is_plain: bool
    """Whether it holds only options, and their record tells them from any others."""
    pickled: bytes = field(repr=False)
    imports: frozenset[str] = field(repr=False)

    def opened(self) -> Contents:
        """Unpack it. Its modules become this process's, so a process opens only one parcel."""
        unpickler = pickle.Unpickler(io.BytesIO(self.pickled))
        _modules, function = unpickler.load()
        held = {id(each): each for each in unpickler.memo.copy().values()}
        options = unpickler.load()
        kinds = (*_GENERATORS, getattr(sys.modules.get("torch"), "Generator", ()))
        generators = [each for each in unpickler.memo.copy().values() if isinstance(each, kinds)]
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
    imported: list[ModuleType] = []
    while True:  # until the modules that its functions import have brought no others
        file = io.BytesIO()
        with closing(_Pickler(file, files)) as pickler:
            pickler.dump((imported, function))
            pickler.dump(options)
        loaded = [sys.modules.get(name) for name in sorted(pickler.imports) if with_imported]
        found = [module for module in loaded if module and _travels(module, files)]
        if found == imported:
            is_plain = function is None and all(map(_is_printable, options.values()))
            return Parcel(is_plain, file.getvalue(), frozenset(pickler.imports))
        imported = found


def _travels(module: ModuleType, files: Collection[Path]) -> bool:
    is_loaded = sys.modules.get(module.__name__) is module
    return is_loaded and is_users_own(module) and _file_of(module) not in files


def _file_of(module: ModuleType) -> Path | None:
    file = getattr(module, "__file__", None)
    return None if file is None or module.__name__ == "__main__" else Path(file).resolve()


def options_on_record(options: dict[str, Any]) -> dict[str, Any]:
    """Options as the store shows them. One that JSON cannot hold has its name."""
    values = {}
    for key, given in options.items():
        value = given.item() if isinstance(given, np.generic) else given
        if not _is_printable(value):
            value = f"<{getattr(value, '__name__', type(value).__name__)}>"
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
    """Takes a user's modules along as it meets them, and keeps shared what cloudpickle copies."""

    def __init__(self, file: io.BytesIO, files: Collection[Path]) -> None:
        super().__init__(file)
        self.imports: set[str] = set()
        """The names of all modules that its functions import when they run."""
        self._files = files
        self._modules: set[ModuleType] = set()
        self._registered = cloudpickle.list_registry_pickle_by_value()

    def close(self) -> None:
        """Leave cloudpickle's registry as it was."""
        for module in self._modules:
            if module.__name__ not in self._registered:
                cloudpickle.unregister_pickle_by_value(module)

    def _take_along(self, value: Any) -> None:
        module = value
        if not isinstance(value, ModuleType):
            module = sys.modules.get(getattr(value, "__module__", ""))
        if module and module not in self._modules and _travels(module, self._files):
            self._modules.add(module)
            cloudpickle.register_pickle_by_value(module)
            self.globals_ref[id(vars(module))] = _Globals(module)

    def reducer_override(self, value: Any) -> Any:
        # The worker's generators get seeded, and a notebook's streams have sockets inside.
        for module, name in (*_GLOBAL_GENERATORS, (sys, "stdout"), (sys, "stderr")):
            if value is getattr(module, name):
                return getattr, (module, name)
        if isinstance(value, ModuleType) or callable(value):
            self._take_along(value)
        if isinstance(value, FunctionType) and not is_a_librarys(value):
            self.imports.update(imports_in(value.__code__, value.__globals__.get("__package__")))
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
