"""How long work tells its caller where it stands."""

from collections.abc import Callable
from typing import NamedTuple


class Progress(NamedTuple):
    """Solves done and in all, with an estimate of the time left once there is one."""

    done: int
    total: int
    seconds_left: float | None


Listener = Callable[[Progress], None]


def ignore(_: Progress) -> None:
    """The listener for work that nobody watches."""
