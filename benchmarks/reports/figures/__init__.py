"""A report's figures: a module for each kind, and the `catalog` that chooses among them."""

import os
import sys
from contextlib import suppress


def _import_matplotlib() -> None:
    """Files need no backend, but the import fails if `MPLBACKEND` names one that is not here.

    A notebook sets that variable for every command that it starts. A valid one keeps its effect.
    """
    backend = os.environ.pop("MPLBACKEND")
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend


if os.environ.get("MPLBACKEND") and "matplotlib" not in sys.modules:
    _import_matplotlib()
