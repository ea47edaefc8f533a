"""How hot loops are compiled: by numba, and cached on disk."""

import inspect
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])

# Python's own int() keeps a number's type in a kernel. Unsigned indexes need no check for wrapping.
signed = cast("Callable[[Any], int]", np.int64)
unsigned = cast("Callable[[Any], int]", np.uint64)

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_checksums: dict[str, int] = {}


def kernel(function: Function) -> Function:
    """Compile a function on first use, to run without the GIL.

    Floats follow IEEE rules: no fast-math, no exceptions.
    """
    # numba would not notice that a function called from another file has changed, and would run
    # stale code. The name is part of its cache key, so the name carries a checksum of them all.
    function.__qualname__ += f"_{_checksum(function):08x}"
    try:
        compiled = numba.njit(function, nogil=True, cache=True, **_OPTIONS)
    except RuntimeError:  # neither the package nor the user's cache folder can be written
        compiled = numba.njit(function, nogil=True, **_OPTIONS)
    return cast("Function", compiled)


def inner(function: Function) -> Function:
    """Like `kernel`, for a function that only kernels can call.

    It needs no entry point and no cache file of its own, which halves the time to compile.
    """
    _checksum(function)
    return cast("Function", numba.njit(function, _nrt=True, no_cpython_wrapper=True, **_OPTIONS))


def leaf(function: Function) -> Function:
    """Like `inner`, for one that makes and returns no array, and so counts no references."""
    _checksum(function)
    return cast("Function", numba.njit(function, _nrt=False, no_cpython_wrapper=True, **_OPTIONS))


def inlined(function: Function) -> Function:
    """Like `inner`, for one with a single caller, into which it is copied before compiling.

    LLVM optimises a function again with each level of callers above it, which this spares.
    """
    _checksum(function)
    return cast("Function", numba.njit(function, inline="always", **_OPTIONS))


def _checksum(function: Callable[..., Any]) -> int:
    module = function.__module__
    if module not in _checksums:
        imported = {getattr(value, "__module__", "") for value in function.__globals__.values()}
        inherited = sum(_checksums.get(name, 0) for name in imported)
        source = Path(inspect.getfile(function)).read_bytes()
        _checksums[module] = zlib.crc32(source, inherited % 2**32)
    return _checksums[module]
