"""A digest of a Python object that is the same in every process, and changes with its content.

A function counts with its bytecode, its defaults, its closure and the globals that it uses, but not
with its name, file or line numbers. A pickle would not do: it holds those, the order of sets and
random identifiers, which all change when a notebook restarts. An installed library counts by name.
What this misses, such as a data file, is left to replay.
"""

import dis
import hashlib
import pickle
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from itertools import accumulate
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any, TypeVar

import cloudpickle
import numpy as np
from numpy.typing import NDArray

from instances.diagnostics import OUR_PACKAGES
from minlp.user_code.generators import GLOBAL_GENERATORS
from minlp.user_code.source_files import is_in_a_library

_ATOMS = (type(None), type(...), bool, int, float, complex, str)
_CODE_PARTS = (
    "co_argcount",
    "co_posonlyargcount",
    "co_kwonlyargcount",
    "co_flags",
    "co_code",
    "co_exceptiontable",
    "co_consts",
    "co_names",
    "co_varnames",
    "co_freevars",
)
_BOOKKEEPING = {
    "__builtins__",
    "__cached__",
    "__dict__",
    "__doc__",  # a dataclass's shows its defaults, some by their address in memory
    "__file__",
    "__firstlineno__",
    "__loader__",
    "__path__",
    "__slotnames__",
    "__spec__",
    "__warningregistry__",
    "__weakref__",
    "_abc_impl",
}


class Fingerprint:
    """The `digest` of an object, and the modules of the user's own that it needs.

    `with_imported` counts those too that its functions import when they run, if they are loaded.
    """

    def __init__(self, value: object, *, with_imported: bool = False) -> None:
        self.modules: set[ModuleType] = set()
        """Those that it holds, or holds a part of."""
        self.imports: set[str] = set()
        """The names of all modules that its functions import when they run."""
        self.imported: set[ModuleType] = set()
        """Those of them that count."""
        self._hash = hashlib.sha256()
        self._seen: dict[int, tuple[int, object]] = {}
        self._add(value)
        while with_imported and (modules := self._loaded_imports() - self.imported):
            self.imported |= modules
            self._add_all(sorted(modules, key=lambda module: module.__name__))
        self.digest = self._hash.hexdigest()

    def _loaded_imports(self) -> set[ModuleType]:
        loaded = [sys.modules.get(name) for name in self.imports]
        return {module for module in loaded if module is not None and is_users_own(module)}

    def _add(self, value: Any) -> None:
        if type(value) in _ATOMS:
            self._write(repr(value).encode(errors="surrogatepass"))
        elif isinstance(value, bytes):
            self._write(b"bytes" + value)
        elif type(value) is tuple:
            self._add_all(value)
        elif id(value) in self._seen:
            self._write(b"again %d" % self._seen[id(value)][0])
        else:
            self._seen[id(value)] = (len(self._seen), value)  # kept alive, so its id stays its own
            self._add_all(self._parts(value))

    def _add_all(self, parts: Iterable[object]) -> None:
        self._write(b"(")
        for part in parts:
            self._add(part)
        self._write(b")")

    def _write(self, content: bytes) -> None:
        self._hash.update(b"%d:" % len(content) + content)

    def _parts(self, value: Any) -> Iterable[object]:
        """What an object's content consists of."""
        if isinstance(value, ModuleType):
            return self._module_parts(value)
        if isinstance(value, FunctionType | type):
            return self._definition_parts(value)
        if isinstance(value, CodeType):
            return [getattr(value, part) for part in _CODE_PARTS]
        if isinstance(value, set | frozenset):
            return ["set", *self._sorted_digests(value)]
        if type(value) in (dict, MappingProxyType):
            return ["dict", *value.items()]
        if type(value) is list:
            return ["list", *value]
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return _array_parts(value)
        if (numbers := _tensor_values(value)) is not None:
            return [type(value), str(value.dtype), numbers]
        if stream := standard_stream_name(value):
            return ["stream", stream]
        if isinstance(value, TypeVar):  # cloudpickle would give it a random identifier
            return ["type variable", value.__name__]
        if isinstance(value, property):
            return ["property", value.fget, value.fset]
        if isinstance(value, cached_property):
            return ["cached property", value.func]
        if wrapped := _wrapped_function(value):
            self._note_module(value)
            return [type(value).__name__, wrapped, *_compiler_options(value)]
        if id(value) in GLOBAL_GENERATORS:  # each run seeds it anew, so its state is no content
            return ["global generator", type(value)]
        return self._reduced(value)

    def _module_parts(self, module: ModuleType) -> Iterable[object]:
        if not is_users_own(module):
            return ["module", module.__name__]
        self.modules.add(module)
        return ["module", *_without_bookkeeping(vars(module))]

    def _definition_parts(self, definition: FunctionType | type) -> Iterable[object]:
        if is_a_librarys(definition):
            return [definition.__module__, definition.__qualname__]
        self._note_module(definition)
        if isinstance(definition, type):
            return ["class", definition.__bases__, *_without_bookkeeping(vars(definition))]
        namespace = definition.__globals__
        names = self._names_used(definition.__code__, namespace.get("__package__"))
        return [
            definition.__code__,
            definition.__defaults__,
            definition.__kwdefaults__,
            _without_bookkeeping(vars(definition)),
            *_closure_values(definition),
            *[(name, namespace[name]) for name in sorted(names) if name in namespace],
        ]

    def _note_module(self, definition: object) -> None:
        module = sys.modules.get(getattr(definition, "__module__", ""))
        if module is not None and is_users_own(module):
            self.modules.add(module)

    def _names_used(self, code: CodeType, package: str | None) -> set[str]:
        """The globals that some code reads, in its inner functions too. Notes its imports."""
        names = set()
        module = ""
        instructions = [
            each for each in dis.get_instructions(code) if each.opname != "EXTENDED_ARG"
        ]
        for place, instruction in enumerate(instructions):
            if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                names.add(instruction.argval)
            elif instruction.opname == "IMPORT_NAME":
                level = instructions[place - 2].argval  # loaded before the names to import
                module = _absolute_name(instruction.argval, level, package)
                self.imports.update(accumulate(module.split("."), "{}.{}".format))
            elif instruction.opname == "IMPORT_FROM":
                self.imports.add(f"{module}.{instruction.argval}")
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                names |= self._names_used(constant, package)
        return names

    def _sorted_digests(self, members: Iterable[object]) -> list[str]:
        """Each member is taken on its own, since a set's order differs between processes."""
        outer_hash = self._hash
        outer_seen = self._seen
        digests = []
        for member in members:
            self._hash = hashlib.sha256()
            self._seen = dict(outer_seen)
            self._add(member)
            digests.append(self._hash.hexdigest())
        self._hash = outer_hash
        self._seen = outer_seen
        return sorted(digests)

    def _reduced(self, value: Any) -> Iterable[object]:
        """What cloudpickle would store of any other object."""
        reducers = cloudpickle.CloudPickler.dispatch_table
        try:
            if type(value) in reducers:
                reduced = reducers[type(value)](value)
            else:
                reduced = value.__reduce_ex__(4)
        except (TypeError, pickle.PicklingError):  # packing it will say so
            return [type(value)]
        if isinstance(reduced, str):
            return [getattr(value, "__module__", None), reduced]
        return [tuple(part) if isinstance(part, Iterator) else part for part in reduced]


def is_users_own(module: ModuleType) -> bool:
    """Whether a module is Python source that is neither installed nor part of spanbench."""
    if module.__name__.split(".")[0] in OUR_PACKAGES:
        return False
    file = getattr(module, "__file__", None)
    if isinstance(file, str):
        return file.endswith(".py") and not is_in_a_library(Path(file))
    folders = vars(module).get("__path__", [])  # of a package without an __init__.py
    return any(not is_in_a_library(Path(folder)) for folder in folders)


def standard_stream_name(value: object) -> str | None:
    """Its name in `sys`, if it is an output stream. A notebook has its own, with sockets inside."""
    for name in ("stdout", "stderr"):
        if value is getattr(sys, name):
            return name
    return None


def _array_parts(array: NDArray[Any]) -> list[object]:
    if array.dtype.names:  # the bytes between its fields may be anything
        return ["records", *[(name, array[name]) for name in array.dtype.names]]
    return ["array", str(array.dtype), array.shape, array.tobytes()]


def _tensor_values(value: Any) -> NDArray[Any] | None:
    """The numbers of another library's array, whose pickle may hold its address in memory."""
    if hasattr(type(value), "__dlpack__") and not isinstance(value, np.ndarray):
        with suppress(Exception):  # as for a sparse one
            return np.array(value.tolist())
    return None


def _absolute_name(module: str, level: int, package: str | None) -> str:
    """The module that an import with so many leading dots means."""
    if level == 0 or not package:
        return module
    base = package.rsplit(".", level - 1)[0]
    return f"{base}.{module}" if module else base


def _wrapped_function(value: object) -> object:
    """What a wrapper of numba's or functools' holds; None for anything else."""
    if not callable(value) and not isinstance(value, classmethod):
        return None
    if isinstance(value, partial | MethodType) or not is_a_librarys(type(value)):
        return None  # it may pass for the function that it wraps, but holds more
    return getattr(value, "py_func", getattr(value, "__wrapped__", None))


def _compiler_options(wrapper: Any) -> list[object]:
    """What numba was told about a function, such as `fastmath` or a signature."""
    options = [getattr(wrapper, "targetoptions", None), str(getattr(wrapper, "locals", None))]
    if not getattr(wrapper, "_can_compile", True):  # otherwise its signatures grow with its use
        options.append(str(wrapper.signatures))
    if getattr(wrapper, "_frozen", False):  # the same, for a ufunc
        options.append(wrapper.types)
    return options


def is_a_librarys(definition: Any) -> bool:
    """Whether its name alone finds it in an installed module."""
    module = sys.modules.get(definition.__module__)
    if module is None or module.__name__ == "__main__" or is_users_own(module):
        return False
    if isinstance(definition, type):
        return "<locals>" not in definition.__qualname__
    found: object = module
    for name in definition.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is definition


def _closure_values(function: FunctionType) -> Iterator[object]:
    cells = () if function.__closure__ is None else function.__closure__
    for cell in cells:
        try:
            yield cell.cell_contents
        except ValueError:  # not assigned yet
            yield None


def _without_bookkeeping(namespace: Any) -> list[tuple[str, object]]:
    return [(name, namespace[name]) for name in sorted(namespace) if name not in _BOOKKEEPING]
