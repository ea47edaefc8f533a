"""Spares the commands that solve one instance a slow import that they have no use for."""

import sys
from importlib import import_module


def load_numba_without_scipy() -> None:
    """Load numba, which would import SciPy to look for a BLAS. None of our kernels needs one."""
    if "scipy" in sys.modules:
        return
    sys.modules["scipy"] = None  # type: ignore[assignment]
    try:
        import_module("numba.np.arraymath")
    finally:
        del sys.modules["scipy"]
