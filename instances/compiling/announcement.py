"""Says why a call has to wait, whenever one of our kernels is not in the cache."""

import math
import sys
import time
from typing import Any

from numba.core import event

from instances.compiling import shortcuts

_LONGEST_PAUSE_SECONDS = 1.0  # between two compilations of one wait


class _Announcer(event.Listener):  # type: ignore[misc]
    """Speaks once for each wait, however many kernels that takes."""

    def __init__(self) -> None:
        self.kernels: set[object] = set()
        self.speak = _print_notice
        """A process whose output nobody sees puts another function here."""
        self._quiet_until = -math.inf

    def announce(self) -> None:
        """Announce compiling, in this process or in one that works for it."""
        if time.monotonic() > self._quiet_until:
            self.speak()
        self._quiet_until = time.monotonic() + _LONGEST_PAUSE_SECONDS

    def on_start(self, compilation: Any) -> None:
        if compilation.data["dispatcher"] in self.kernels:
            self.announce()

    def on_end(self, compilation: Any) -> None:
        if compilation.data["dispatcher"] in self.kernels:
            self._quiet_until = time.monotonic() + _LONGEST_PAUSE_SECONDS


def _print_notice() -> None:
    wait = "half a minute" if shortcuts.IS_ON else "two minutes with this version of numba"
    print(f"spanbench: compiling, for up to about {wait}; the result is cached", file=sys.stderr)


ANNOUNCER = _Announcer()
event.register("numba:compile", ANNOUNCER)
