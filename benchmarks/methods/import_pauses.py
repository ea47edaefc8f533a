"""Stops the methods' clock while a module is imported, as it stops while numba compiles.

Python has no event for that. But every import of a module that is not loaded yet passes through one
function of `importlib`, whether by a statement, by `import_module` or from C.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from instances.compiling import clock

_BOOTSTRAP: Any = import_module("importlib._bootstrap")
_FIND_AND_LOAD = _BOOTSTRAP._find_and_load
_listeners: list[Callable[[str], None]] = []
_lock = threading.Lock()


@contextmanager
def imports_off_the_clock(on_import: Callable[[str], None]) -> Iterator[None]:
    """Pause the clock for each import inside, and tell a listener the name of the new module."""
    with _lock:
        _listeners.append(on_import)
        _BOOTSTRAP._find_and_load = _load_off_the_clock
    try:
        yield
    finally:
        with _lock:
            _listeners.remove(on_import)
            if not _listeners:
                _BOOTSTRAP._find_and_load = _FIND_AND_LOAD


def _load_off_the_clock(name: str, *arguments: Any, **keywords: Any) -> Any:
    if name in sys.modules:
        return _FIND_AND_LOAD(name, *arguments, **keywords)
    with clock.off_the_clock():
        module = _FIND_AND_LOAD(name, *arguments, **keywords)
        for listener in _listeners:
            listener(name)
    return module
