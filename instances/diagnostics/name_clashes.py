"""Our packages have everyday names, which a user's own file or folder can hide.

This file needs only the standard library. The other packages run it by its path, because an
import of it is just what a user's `instances.py` would break.
"""

import sys
from importlib.util import find_spec
from pathlib import Path

OUR_PACKAGES = ("instances", "greedy", "minlp", "benchmarks")


def refuse_hidden(*packages: str) -> None:
    """Raise `ImportError` if one of some packages of ours, which we need, is hidden."""
    for package in packages:
        if package in sys.modules:
            origin = getattr(sys.modules[package], "__file__", None)
        else:
            origin = getattr(find_spec(package), "origin", None)
        ours = Path(__file__).resolve().parents[2] / package / "__init__.py"
        if origin is None or Path(origin).resolve() == ours:
            continue
        theirs = Path(origin)
        if theirs.name == "__init__.py":
            theirs = theirs.parent
        raise ImportError(
            f"{theirs} hides spanbench's package {package!r}; rename it, as to my_{theirs.name}, "
            "or move it out of the folder that your program runs from",
            name=package,
        )
