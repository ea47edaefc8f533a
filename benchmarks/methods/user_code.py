"""A user's method as source code, so that it can be told from another version and be shipped.

The code is the method's file and the modules beside it that it imports, directly or not.
"""

import ast
import hashlib
import os
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from instances import InputError
from instances.diagnostics.errors import located, unknown
from instances.diagnostics.name_clashes import OUR_PACKAGES
from instances.files.text import read_bytes

_MOST_BYTES = 16 * 2**20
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

    def can_share(self, other: "UserCode") -> bool:
        """Whether one process can import both: a module's name must mean the same to each."""
        common = self.files.keys() & other.files.keys()
        return self.root == other.root and all(self.files[n] == other.files[n] for n in common)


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


def find_code(method: str, folder: Path) -> UserCode:
    """The code of `file.py:function` or `module:function`, without running any of it."""
    where, _, function = method.rpartition(":")
    if where.endswith(".py"):
        entry, module = (folder / Path(where).expanduser()).absolute(), None
        root = entry.parent
    else:
        module, (root, entry) = where, _module_file(where, folder)
    with located(where):
        source = read_bytes(entry, _MOST_BYTES)
        _check_defines(parsed(source), function)
    _refuse_runaway(method, source)
    libraries = [sysconfig.get_path(kind) for kind in ("purelib", "platlib", "stdlib")]
    is_installed = bool(module) and any(map(root.is_relative_to, libraries))
    files = _with_imports(
        root, entry, within=module.split(".")[0] if module and is_installed else ""
    )
    return UserCode(
        str(root), entry.relative_to(root).as_posix(), function, files, module, is_installed
    )


def _module_file(module: str, folder: Path) -> tuple[Path, Path]:
    """The folder that holds a module's top-level package, and the module's file."""
    parts = module.split(".")
    if parts[0] in OUR_PACKAGES:
        raise InputError(
            f"{parts[0]!r} is a package of spanbench; name your file, as {module}.py:..."
        )
    if all(part.isidentifier() for part in parts):
        for root in (folder.absolute(), *map(Path, sys.path), *_editable_root(parts[0])):
            if entry := _file_of(root.absolute(), parts):
                return root.absolute(), entry
    raise InputError(f"there is no module {module!r} in {folder.absolute()} or on Python's path")


def _editable_root(package: str) -> list[Path]:
    """Where a package lives that an import hook, rather than the path, provides."""
    spec = find_spec(package)
    if spec is None or not spec.has_location or not spec.origin:
        return []
    return [Path(spec.origin).parents[1 if spec.submodule_search_locations else 0]]


def _file_of(root: Path, parts: list[str]) -> Path | None:
    place = root.joinpath(*parts)
    candidates = place / "__init__.py", place.with_name(f"{place.name}.py")
    return next(filter(Path.is_file, candidates), None)


def parsed(source: bytes) -> ast.Module:
    """A module's syntax tree."""
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise InputError(f"this is not valid Python: {error}".replace("<unknown>, ", "")) from None


def defined_names(tree: ast.Module) -> set[str]:
    """Every name that a module binds; `*` if it imports all of another's."""
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.alias):
            names.add(node.name if node.asname is None else node.asname)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
    return names


def _check_defines(tree: ast.Module, function: str) -> None:
    nodes = list(ast.walk(tree))
    if any(isinstance(node, ast.AsyncFunctionDef) and node.name == function for node in nodes):
        raise InputError(f"{function} is async; a method must be a plain function")
    if defined_names(tree).isdisjoint({function, "*"}):
        functions = [node.name for node in nodes if isinstance(node, ast.FunctionDef)]
        raise InputError(unknown("function", function, functions or ["(it defines none)"]))


def _with_imports(root: Path, entry: Path, within: str) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    waiting = [entry]
    while waiting:
        path = waiting.pop()
        name = path.relative_to(root)
        if name.as_posix() in files:
            continue
        with located(path):
            source = files[name.as_posix()] = read_bytes(path, _MOST_BYTES)
            modules = [list(name.parts[:-1]), *_imported(parsed(source), list(name.parts[:-1]))]
        for parts in modules:
            if parts and parts[0] not in OUR_PACKAGES and within in ("", parts[0]):
                found = (_file_of(root, parts[: depth + 1]) for depth in range(len(parts)))
                waiting.extend(filter(None, found))
    return dict(sorted(files.items()))


def _imported(tree: ast.Module, package: list[str]) -> Iterator[list[str]]:
    """The dotted names, as parts, that a module may import."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.Call) and _is_import_call(node):
            yield str(ast.literal_eval(node.args[0])).split(".")
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            base = base + (node.module.split(".") if node.module else [])
            yield from ([*base, alias.name] for alias in node.names)


def _is_import_call(call: ast.Call) -> bool:
    """Whether it is `import_module` or `__import__`, of a name that is spelt out."""
    called = getattr(call.func, "attr", None) or getattr(call.func, "id", None)
    name = call.args[0].value if call.args and isinstance(call.args[0], ast.Constant) else ""
    return called in ("import_module", "__import__") and str(name).replace(".", "_").isidentifier()
