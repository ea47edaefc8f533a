"""A file beside a user's method that has the name of one of our packages."""

import ast
import logging
from pathlib import Path

from instances import InputError
from instances.diagnostics import OUR_PACKAGES
from minlp.user_code.finding import UserCode, UserCodeError
from minlp.user_code.source_files import defined_names, imported_names, parsed

_log = logging.getLogger("spanbench")
_OUR_ROOT = Path(__file__).resolve().parents[2]


def check_for_clashes(code: UserCode) -> None:
    """Refuse code that seems to mean its own `greedy.py`, and warn if it seems to mean ours."""
    root = Path(code.root)
    if not code.files or root.resolve() == _OUR_ROOT:
        return
    for package in OUR_PACKAGES:
        for theirs in (root / f"{package}.py", root / package):
            if offered := _names_in(theirs):
                _check_importers(code, package, theirs, offered)


def _check_importers(code: UserCode, package: str, theirs: Path, offered: set[str]) -> None:
    for file, source in code.files.items():
        used = _names_used(parsed(source), list(Path(file).parts[:-1]), package)
        if used is None or Path(code.root, file) == theirs:
            continue
        clash = (
            f"{file} imports {package!r}, which always means spanbench's package and not {theirs}; "
            f"rename yours, as to my_{theirs.name}"
        )
        if used & offered:
            raise UserCodeError(clash)
        _log.warning("%s, if you mean it", clash)


def _names_in(module: Path) -> set[str]:
    """What a user's module or package offers; nothing if there is none."""
    if module.is_dir():
        return {file.stem for file in module.glob("*.py")} | _names_in(module / "__init__.py")
    try:
        return {"*"} | defined_names(parsed(module.read_bytes()))
    except (OSError, InputError):
        return set()


def _names_used(tree: ast.Module, folder: list[str], package: str) -> set[str] | None:
    """The names that some code takes from a package; None if it does not import it."""
    imports = [parts for parts in imported_names(tree, folder) if parts[0] == package]
    if not imports:
        return None
    used = {name for parts in imports for name in parts[1:2]}
    aliases = [node for node in ast.walk(tree) if isinstance(node, ast.alias)]
    bindings = {package, *(each.asname for each in aliases if each.name == package)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") in bindings:
            used.add(node.attr)
    return used
