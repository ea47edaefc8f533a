"""Says why a call has to wait, whenever one of our kernels is not in the cache."""

import sys
from typing import Any

from numba.core import event


class _Announcer(event.Listener):  # type: ignore[misc]
    """Speaks once, and then keeps quiet until the wait is over."""

    def __init__(self) -> None:
        self.kernels: set[object] = set()
        self.has_spoken = False

    def on_start(self, compilation: Any) -> None:
        if compilation.data["dispatcher"] in self.kernels and not self.has_spoken:
            self.has_spoken = True
            print("spanbench: compiling for some seconds; the result is cached", file=sys.stderr)

    def on_end(self, _: object) -> None:
        pass


_ANNOUNCER = _Announcer()
event.register("numba:compile", _ANNOUNCER)


def watch(kernel: object) -> None:
    """Announce it whenever a kernel is compiled."""
    _ANNOUNCER.kernels.add(kernel)


def end_wait() -> None:
    """Note that a user's call has its answer, so that any later compiling is announced anew."""
    _ANNOUNCER.has_spoken = False
