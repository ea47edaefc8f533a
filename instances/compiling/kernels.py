"""How hot loops are compiled: by numba, and cached on disk.

Floats follow IEEE rules: no fast-math, no exceptions.
"""

import inspect
import re
import zlib
from collections.abc import Callable
from enum import EnumMeta
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from instances.compiling import shortcuts
from instances.compiling.announcement import ANNOUNCER
from instances.compiling.caching import Kernel

Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])

# Python's own int() keeps a number's type in a kernel. Unsigned indexes need no check for wrapping.
signed = cast("Callable[[Any], int]", np.int64)
unsigned = cast("Callable[[Any], int]", np.uint64)

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "pipeline_class": shortcuts.COMPILER}
_checksums: dict[str, int] = {}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, on first use, to run without the GIL."""
    return _entry_point(function, _nrt=True)


def leaf_kernel(function: Function) -> Function:
    """Like `kernel`, for one that makes and returns no array, and whose loops are short.

    It counts no references, so it is quicker to call. Its loops are not vectorised.
    """
    return _entry_point(function, _nrt=False)


def inner(function: Function) -> Function:
    """Like `kernel`, for a function that only compiled code can call."""
    return _inner_function(function, _nrt=True)


def leaf(function: Function) -> Function:
    """Like `inner`, for one that makes and returns no array."""
    return _inner_function(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Like `leaf`, but copied into each caller: for a hot one, or one that returns a slice."""
    return _inner_function(function, inline="always")


def shared(function: Function) -> Function:
    """Leave a function as it is for Python, and let compiled code call it too."""
    _checksum_of_module(function)
    return cast("Function", register_jitable(no_cpython_wrapper=True, **_OPTIONS)(function))


def _inner_function(function: Function, **options: object) -> Function:
    _checksum_of_module(function)
    compiled = numba.njit(function, no_cpython_wrapper=True, **options, **_OPTIONS)
    shortcuts.hasten(compiled)
    return cast("Function", compiled)


def _entry_point(function: Function, **options: object) -> Function:
    # numba would not notice a change to a function or a constant of another file, and would run
    # stale code. The name is part of its cache key, so the name carries a checksum of them all.
    function.__qualname__ += f"_{_checksum_of_module(function):08x}"

    def jit(*, cache: bool) -> Any:
        compiled = numba.njit(function, nogil=True, cache=cache, **options, **_OPTIONS)
        shortcuts.hasten(compiled)
        ANNOUNCER.kernels.add(compiled)
        return compiled

    return cast("Function", Kernel(function, jit, inner=_inner_function(function, **options)))


def _checksum_of_module(function: Callable[..., Any]) -> int:
    """A checksum of a function's file, and of all that the file has imported."""
    module = function.__module__
    if module not in _checksums:
        source = Path(inspect.getfile(function)).read_text("utf-8")
        words = set(re.findall(r"\w+", source))
        imported = _describe_names(function.__globals__, words)
        _checksums[module] = zlib.crc32(f"{source}{imported}".encode())
    return _checksums[module]


def _describe_names(names: dict[str, Any], words: set[str]) -> list[object]:
    """What compiled code can take from a namespace through the words of a source file."""
    described = []
    for name in sorted(words.intersection(names)):
        value = names[name]
        if isinstance(value, ModuleType):
            described += _describe_names(vars(value), words - {name})
        else:
            described.append(_describe(value))
    return described


def _describe(value: Any) -> object:
    """A constant's value, a record's fields, or the checksum of a compiled function's file."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, EnumMeta):
        return [(member.name, member.value) for member in value]  # type: ignore[var-annotated]
    if isinstance(value, tuple):
        return [_describe(item) for item in value]
    if isinstance(value, int | float | complex | str | np.generic | np.dtype):
        return value
    return getattr(value, "_fields", None), _checksums.get(getattr(value, "__module__", ""))
