"""A user's method as source code, so that it can be told from another version and be shipped.

The code is the method's file and the modules beside it that it imports, directly or not.
"""

import ast
import hashlib
import inspect
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from instances import InputError
from instances.diagnostics import OUR_PACKAGES, located, unknown
from instances.files import read_bytes
from minlp.user_code.parcels import Parcel, packed
from minlp.user_code.source_files import (
    MAX_SOURCE_BYTES,
    bound_names,
    file_of,
    is_in_a_library,
    parsed,
    with_imports,
)

_IMPORTING = "SPANBENCH_IMPORTING"  # in the environment, so that a worker's own workers see it


class UserCodeError(InputError):
    """A user's method cannot be run as it stands, on any instance."""


class _Runaway(BaseException):
    """Not an `Exception`, so that it passes the handlers of the script that it has to stop."""


@dataclass(frozen=True)
class UserCode:
    """A function, and the files that define it by their paths below `root`; `entry` holds it."""

    root: str
    entry: str
    function: str
    files: dict[str, bytes]
    module: str | None
    """The name to import, for `module:function`."""
    is_installed: bool
    parcel: Parcel
    """The options, and the function itself if it was given live. It then has no `entry`."""
    source: str = ""
    """The text of a function that was given live, if Python has it."""

    def identity(self) -> list[object]:
        """Its source text, by which an edit shows. Where its files lie is not part of that."""
        digests = {name: _digest(source) for name, source in self.files.items()}
        return [digests.pop(self.entry, self.source), self.function, digests]

    def origin(self) -> tuple[Path, bytes]:
        """What is equal only for the very same file or function, with the same options."""
        return Path(self.root, self.entry).resolve(), self.parcel.pickled


@contextmanager
def importing(code: UserCode) -> Iterator[None]:
    """Note that a method's file is being imported, for `find_code` to see a script's runaway."""
    before = os.environ.get(_IMPORTING, "")
    os.environ[_IMPORTING] = f"{before} {_digest(code.files[code.entry])}"
    try:
        yield
    except _Runaway as runaway:
        raise UserCodeError(str(runaway)) from None
    finally:
        os.environ[_IMPORTING] = before


def _digest(source: bytes) -> str:
    return hashlib.sha256(source).hexdigest()


def _refuse_runaway(method: str, source: bytes) -> None:
    """Raise if importing a method's file asks for that method, which would import it again."""
    if _digest(source) in os.environ.get(_IMPORTING, ""):
        raise _Runaway(
            f"importing the file of {method} runs that method, which would start workers without "
            'end; put the lines that call spanbench under `if __name__ == "__main__":`'
        )


def find_code(method: str, options: dict[str, Any], folder: Path) -> UserCode:
    """The code of `file.py:function` or `module:function`, without running any of it."""
    where, _, function = method.rpartition(":")
    module = None
    if where.endswith(".py"):
        entry = (folder / Path(where).expanduser()).absolute()
        root = entry.parent
    else:
        module = where
        root, entry = _module_file(module, folder)
    with located(where):
        source = read_bytes(entry, MAX_SOURCE_BYTES)
        _check_defines(parsed(source), function)
    _refuse_runaway(method, source)
    is_installed = module is not None and is_in_a_library(root)
    only_package = where.split(".")[0] if is_installed else None
    files = with_imports(root, entry, only_package)
    entry_name = entry.relative_to(root).as_posix()
    parcel = packed(method, None, options, [(root / name).resolve() for name in files])
    _, late_files = _late_imports(parcel)
    return UserCode(
        str(root), entry_name, function, late_files | files, module, is_installed, parcel
    )


def live_code(function: Callable[..., Any], name: str, options: dict[str, Any]) -> UserCode:
    """A function as it is in memory."""
    parcel = packed(name, function, options)
    root, files = _late_imports(parcel)
    return UserCode(root, "", name, files, None, False, parcel, _source_of(function))


def _source_of(function: Callable[..., Any]) -> str:
    while isinstance(function, partial):
        function = function.func
    try:
        return inspect.getsource(function if inspect.isroutine(function) else type(function))
    except (OSError, TypeError):  # as for one that was typed at a prompt
        return ""


def _late_imports(parcel: Parcel) -> tuple[str, dict[str, bytes]]:
    """The folder and the files of the user's that a parcel's functions import when they run."""
    roots = []
    files: dict[str, bytes] = {}
    for module in sorted(parcel.imports):
        try:
            root, entry = _module_file(module, Path())
        except InputError:  # built into Python, one of ours, or a name within a module
            continue
        if not is_in_a_library(root):
            roots.append(str(root))
            files |= with_imports(root, entry, only_package=None)
    return min(roots, default=""), files


def _module_file(module: str, folder: Path) -> tuple[Path, Path]:
    """The folder that holds a module's top-level package, and the module's file."""
    parts = module.split(".")
    if parts[0] in OUR_PACKAGES:
        raise InputError(
            f"{parts[0]!r} is a package of spanbench; name your file, as {module}.py:..."
        )
    if parts[0] == "__main__":
        raise InputError("a worker cannot import __main__; pass the function itself, not its name")
    if all(part.isidentifier() for part in parts):
        for root in (folder.absolute(), *map(Path, sys.path), *_editable_root(parts[0])):
            if entry := file_of(root.absolute(), parts):
                return root.absolute(), entry
    raise InputError(f"there is no module {module!r} in {folder.absolute()} or on Python's path")


def _editable_root(package: str) -> list[Path]:
    """Where a package lives that an import hook, rather than the path, provides."""
    spec = find_spec(package)
    if spec is None or not spec.has_location or not spec.origin:
        return []
    folder = Path(spec.origin).parent
    is_package = spec.submodule_search_locations is not None
    return [folder.parent if is_package else folder]


def _check_defines(tree: ast.Module, function: str) -> None:
    nodes = list(ast.walk(tree))
    if any(isinstance(node, ast.AsyncFunctionDef) and node.name == function for node in nodes):
        raise InputError(f"{function} is async; a method must be a plain function")
    if {function, "*"}.isdisjoint(bound_names(tree)):
        functions = [node.name for node in nodes if isinstance(node, ast.FunctionDef)]
        if not functions:
            functions = ["(it defines none)"]
        raise InputError(unknown("function", function, functions))
