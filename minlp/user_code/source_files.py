"""Python files read without running them: what they define, and what they import."""

import ast
import sysconfig
from collections.abc import Iterator
from pathlib import Path

from instances import InputError
from instances.diagnostics import OUR_PACKAGES, located
from instances.files import read_bytes

MAX_SOURCE_BYTES = 16 * 2**20
OUR_ROOT = Path(__file__).parents[2]


def is_in_a_library(path: Path) -> bool:
    """Whether a file or folder belongs to Python itself or to an installed package."""
    libraries = [sysconfig.get_path(kind) for kind in ("purelib", "platlib", "stdlib")]
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return is_installed or any(path.is_relative_to(library) for library in libraries)


def file_of(root: Path, parts: list[str]) -> Path | None:
    """The file of a dotted name, given as its parts, if `root` holds one."""
    place = root.joinpath(*parts)
    candidates = place / "__init__.py", place.with_name(f"{place.name}.py")
    return next(filter(Path.is_file, candidates), None)


def parsed(source: bytes) -> ast.Module:
    """A module's syntax tree."""
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise InputError(f"this is not valid Python: {error}".replace("<unknown>, ", "")) from None


def option_names(tree: ast.Module, function: str) -> list[str] | None:
    """A function's keywords after its first parameter; None if it may take others too."""
    if sum(name in (function, "*") for name in bound_names(tree)) != 1:
        return None
    for node in tree.body:
        if isinstance(node, ast.FunctionDef) and node.name == function:
            if node.decorator_list or node.args.kwarg:
                return None
            positional = node.args.args if node.args.posonlyargs else node.args.args[1:]
            return [each.arg for each in (*positional, *node.args.kwonlyargs)]
    return None


def bound_names(tree: ast.Module) -> Iterator[str]:
    """Every name that a module binds; `*` if it imports all of another's."""
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.alias):
            yield node.name if node.asname is None else node.asname
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id


def with_imports(root: Path, entry: Path, only_package: str | None) -> dict[str, bytes]:
    """A file and those in `root` that it imports, directly or not, by their paths below `root`."""
    files: dict[str, bytes] = {}
    waiting = [entry]
    while waiting:
        path = waiting.pop()
        name = path.relative_to(root)
        if name.as_posix() in files:
            continue
        package = list(name.parts[:-1])
        with located(path):
            source = read_bytes(path, MAX_SOURCE_BYTES)
            modules = [package, *_imported_names(parsed(source), package)]
        files[name.as_posix()] = source
        for parts in modules:
            if not parts or only_package not in (None, parts[0]):
                continue
            found = [file_of(root, parts[: depth + 1]) for depth in range(len(parts))]
            if parts[0] not in OUR_PACKAGES:
                waiting.extend(filter(None, found))
            elif set(found) - {None, path} and not root.samefile(OUR_ROOT):
                raise InputError(
                    f"{name} imports {parts[0]!r}, which is a package of spanbench and a module of "
                    f"yours in {root}; rename yours, as to my_{parts[0]}"
                )
    return dict(sorted(files.items()))


def _imported_names(tree: ast.Module, package: list[str]) -> Iterator[list[str]]:
    """The dotted names, as parts, that a module may import."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.Call) and _is_import_call(node):
            yield str(ast.literal_eval(node.args[0])).split(".")
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            if node.module:
                base += node.module.split(".")
            yield from ([*base, alias.name] for alias in node.names)


def _is_import_call(call: ast.Call) -> bool:
    """Whether it is `import_module` or `__import__`, of a name that is spelt out."""
    called = getattr(call.func, "attr", getattr(call.func, "id", None))
    if called not in ("import_module", "__import__") or not call.args:
        return False
    name = call.args[0]
    return isinstance(name, ast.Constant) and str(name.value).replace(".", "_").isidentifier()
