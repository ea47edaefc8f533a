"""Our packages have everyday names, which a user's own file or folder can hide.

This file needs only the standard library. The other packages run it by its path, because an
import of it is just what a user's `instances.py` would break.
"""

import sys
import warnings
from importlib.util import find_spec
from pathlib import Path

OUR_PACKAGES = ("instances", "greedy", "minlp", "benchmarks")


def refuse_hidden(*packages: str) -> None:
    """Raise `ImportError` if one of some packages of ours, which we need, is hidden."""
    for package in packages:
        if clash := _clash(package):
            raise ImportError(clash, name=package)


def warn_of_hidden(*packages: str) -> None:
    """Warn of each hidden one: a program may not need it, but will not get it if it does."""
    for package in packages:
        if clash := _clash(package):
            warnings.warn(clash, stacklevel=1)


def _clash(package: str) -> str | None:
    """What hides a package, and the way out; None if importing it gives ours."""
    if package in sys.modules:
        origin = getattr(sys.modules[package], "__file__", None)
    else:
        origin = getattr(find_spec(package), "origin", None)
    ours = Path(__file__).resolve().parents[2] / package / "__init__.py"
    if origin is None or Path(origin).resolve() == ours:
        return None
    theirs = Path(origin)
    if theirs.name == "__init__.py":
        theirs = theirs.parent
    return (
        f"{theirs} hides spanbench's package {package!r}; rename it, as to my_{theirs.name}, or "
        "move it out of the folder that your program runs from"
    )
