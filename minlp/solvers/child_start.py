"""Starts a solver's process without SciPy, which Pyomo would import for a second and never use."""

import sys
from pathlib import Path


def main(folder: Path) -> None:
    """Run `child.main`. Pyomo takes SciPy for absent, as it may be."""
    sys.modules["scipy"] = None  # type: ignore[assignment]
    from minlp.solvers import child

    child.main(folder)
