"""How long work tells its caller where it stands."""

from collections.abc import Callable
from datetime import timedelta
from typing import NamedTuple


class Progress(NamedTuple):
    """Solves done and in all, with an estimate of the time left once there is one."""

    done: int
    total: int
    seconds_left: float | None

    def __str__(self) -> str:
        text = f"{self.done:,} of {self.total:,} solves"
        if self.seconds_left:
            text += f", about {timedelta(seconds=round(self.seconds_left))} left"
        return text


Listener = Callable[[Progress], None]


def ignore(_: Progress) -> None:
    """The listener for work that nobody watches."""
