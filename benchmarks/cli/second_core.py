"""Shortens the first command's wait: while the search compiles, a child compiles the rest.

The two share nothing but numba's cache. Whatever the child has not finished is compiled here.
Meanwhile no garbage is collected, which would take a twentieth of the wait to free 60 MiB.
"""

import gc
import inspect
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core import event

import greedy
from instances.judging import warm_up
from instances.search import advance
from minlp.isolation import Child


@contextmanager
def compiling_on_a_second_core() -> Iterator[None]:
    """Start the child if the search has to be compiled within the block, and end it afterwards."""
    with ExitStack() as children, event.install_listener("numba:compile", _Starter(children)):
        yield


class _Starter(event.Listener):  # type: ignore[misc]
    def __init__(self, children: ExitStack) -> None:
        self._children = children

    def on_start(self, compilation: Any) -> None:
        if compilation.data["dispatcher"].py_func is inspect.unwrap(advance):
            with suppress(OSError):  # the system has no process or temporary folder to spare
                self._children.enter_context(closing(Child(__name__)))
            gc.disable()

    def on_end(self, compilation: Any) -> None:
        if compilation.data["dispatcher"].py_func is inspect.unwrap(advance):
            gc.freeze()
            gc.enable()


def main(_folder: Path) -> None:
    """Compile the checker and water-filling, which every method needs, and then the heuristics."""
    warm_up()
    for method in greedy.METHODS:
        greedy.methods.prepare(method)
