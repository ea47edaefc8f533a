"""A kernel as Python calls it. numba's cache only saves time, so no fault of it stops a call."""

import functools
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.extending import typeof_impl

# No kernel raises these itself, so a call that does has not begun, and can be made again.
_CACHE_FAULTS = (OSError, EOFError, pickle.UnpicklingError)


class Kernel:
    """Calls a function's compiled form. Compiled code that names it gets its `inner` form."""

    def __init__(self, function: Callable[..., Any], jit: Callable[..., Any], inner: Any) -> None:
        functools.update_wrapper(self, function)
        self.inner = inner
        self._name = function.__qualname__
        self._jit = jit
        try:
            self._compiled = jit(cache=True)
        except RuntimeError:  # neither the package nor the user's cache folder can be written
            self._compiled = jit(cache=False)

    def __call__(self, *arguments: Any) -> Any:
        """What the function returns."""
        try:
            return self._compiled(*arguments)
        except _CACHE_FAULTS:
            self._delete_cached()
        with suppress(*_CACHE_FAULTS):  # on a full disk, numba has kept what it could not save
            return self._compiled(*arguments)
        self._compiled = self._jit(cache=False)
        return self._compiled(*arguments)

    def _delete_cached(self) -> None:
        if folder := self._compiled.stats.cache_path:
            with suppress(OSError):
                for file in Path(folder).glob(f"*.{self._name}-*.nb[ic]"):
                    file.unlink()


@typeof_impl.register(Kernel)  # type: ignore[untyped-decorator]
def _type_in_compiled_code(kernel: Kernel, _context: object) -> Any:
    return numba.typeof(kernel.inner)
