"""A file beside a user's method that has the name of one of our packages."""

import ast
import logging
from pathlib import Path

from instances import InputError
from instances.diagnostics import OUR_PACKAGES
from minlp.user_code.finding import UserCode, UserCodeError
from minlp.user_code.source_files import defined_names, parsed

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
        used = _names_used(parsed(source), package)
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


def _names_used(tree: ast.Module, package: str) -> set[str] | None:
    """The names that some code takes from a package; None if it does not import it."""
    used: set[str] = set()
    bindings: set[str] = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                top, *below = alias.name.split(".")
                if top == package:
                    bindings.add(top if alias.asname is None else alias.asname)
                    used.update(below[:1])
        elif isinstance(node, ast.ImportFrom) and node.module and node.level == 0:
            top, *below = node.module.split(".")
            if top == package:
                used.update(below[:1] if below else [alias.name for alias in node.names])
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in bindings:
            used.add(node.attr)
    return used if used or bindings else None
