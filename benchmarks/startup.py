"""Spares a process that runs only our own methods a slow import that it has no use for."""

import sys
from importlib import import_module


def load_numba_without_scipy() -> None:
    """Load numba, which would import SciPy to look for a BLAS. None of our kernels needs one."""
    if "scipy.linalg" in sys.modules:
        return
    loaded = sys.modules.get("scipy")
    sys.modules["scipy"] = None  # type: ignore[assignment]
    try:
        import_module("numba.np.arraymath")
    finally:
        del sys.modules["scipy"]
        if loaded is not None:
            sys.modules["scipy"] = loaded
