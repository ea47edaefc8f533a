"""A user's method as source code, so that it can be told from another version and be shipped.

The code is the method's file and the modules beside it that it imports, directly or not.
"""

import ast
import sys
import sysconfig
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from instances import InputError
from instances.errors import located, unknown
from instances.files.text import read_bytes

OUR_PACKAGES = ("benchmarks", "greedy", "instances", "minlp")
_MOST_BYTES = 16 * 2**20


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
        _check_defines(_parsed(source), function)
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


def _parsed(source: bytes) -> ast.Module:
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise InputError(f"this is not valid Python: {error}".replace("<unknown>, ", "")) from None


def _check_defines(tree: ast.Module, function: str) -> None:
    functions, others = [], set()
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef):
            functions.append(node.name)
        elif isinstance(node, ast.AsyncFunctionDef) and node.name == function:
            raise InputError(f"{function} is async; a method must be a plain function")
        elif isinstance(node, ast.alias):
            others.add(node.asname or node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            others.add(node.id)
    if function not in functions and not others & {function, "*"}:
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
            modules = [list(name.parts[:-1]), *_imported(_parsed(source), list(name.parts[:-1]))]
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
