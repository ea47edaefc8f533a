"""Says once why a first run has to wait."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from numba.core import event


@cache
def _announce() -> None:
    print("spanbench: compiling, which can take a minute; the result is cached", file=sys.stderr)


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        _announce()

    def on_end(self, _: object) -> None:
        pass


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """Explain the wait on stderr if anything inside is not in the cache."""
    with event.install_listener("numba:compile", _Announcer()):
        yield
