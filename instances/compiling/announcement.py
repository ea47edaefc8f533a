"""Says why a call has to wait, whenever one of our kernels is not in the cache."""

import math
import sys
import time
from collections.abc import Callable
from typing import Any

from numba.core import event

from instances.compiling import shortcuts

_LONGEST_PAUSE_SECONDS = 1.0  # between two compilations of one wait


class _Announcer(event.Listener):  # type: ignore[misc]
    """Speaks once for each wait, however many kernels that takes."""

    def __init__(self) -> None:
        self.kernels: set[object] = set()
        self.speak: Callable[[], None] = _print_notice
        self.quiet_until = -math.inf

    def announce(self) -> None:
        if time.monotonic() > self.quiet_until:
            self.speak()
        self.quiet_until = time.monotonic() + _LONGEST_PAUSE_SECONDS

    def on_start(self, compilation: Any) -> None:
        if compilation.data["dispatcher"] in self.kernels:
            self.announce()

    def on_end(self, compilation: Any) -> None:
        if compilation.data["dispatcher"] in self.kernels:
            self.quiet_until = time.monotonic() + _LONGEST_PAUSE_SECONDS


def _print_notice() -> None:
    wait = "half a minute" if shortcuts.IS_ON else "two minutes with this version of numba"
    print(f"spanbench: compiling, for up to about {wait}; the result is cached", file=sys.stderr)


_ANNOUNCER = _Announcer()
event.register("numba:compile", _ANNOUNCER)


def watch(kernel: object) -> None:
    """Announce it whenever a kernel is compiled."""
    _ANNOUNCER.kernels.add(kernel)


def announce() -> None:
    """Announce compiling that another process does for this one."""
    _ANNOUNCER.announce()


def redirect(speak: Callable[[], None]) -> None:
    """Call a function in place of printing, in a process whose output nobody sees."""
    _ANNOUNCER.speak = speak


def end_wait() -> None:
    """Note that a user's call has its answer, so that any later compiling is announced anew."""
    _ANNOUNCER.quiet_until = -math.inf
