"""What passes between us, a solver's process, and the adapter inside it."""

import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from instances import Claim, Instance
from instances.compiling import Floats

Option = str | int | float | bool
FrontEnds = list[list[int]]
"""The channel indexes of each front end."""

RELATIVE_GAP = 1e-6
"""The gap at which every general solver is told to stop."""


class Job(NamedTuple):
    """A solve to carry out. `executable` is None for a solver that comes as a Python package."""

    instance: Instance
    formulation: str
    big_a_mw: Floats
    solver: str
    executable: str | None
    options: dict[str, Option]
    seconds: float


class Ending(NamedTuple):
    """How a solver ended. `values` are its point, in the order of the `.nl` file, if it has one."""

    claim: Claim
    values: Sequence[float] | None
    stopped: bool
    """Whether a limit or an interrupt ended it. Bonmin does not say which."""


@dataclass
class Report:
    """What a solver's process has found out so far."""

    build_seconds: float = 0.0
    solve_seconds: float = 0.0
    cpu_seconds: float = 0.0
    claim: Claim | None = None
    front_ends: FrontEnds = field(default_factory=list)
    timed_out: bool = False
    refusal: str = ""
    """Set where the user's input is at fault, such as an option that the solver does not know."""
    failure: str = ""
    remark: str = ""
    """What a reader should know of how the solver's point was come by, or why it was not."""


class SolverError(RuntimeError):
    """A solver failed without saying how its search had ended."""


Solve = Callable[[float], Ending]
"""Runs a loaded solver for at most so many seconds."""

Decoder = Callable[[Sequence[float]], FrontEnds]
"""Reads the front ends from a point, in the order of the `.nl` file."""


def publish(message: Job | Report, path: Path) -> None:
    """Write a message for the other process, which must never see half of it."""
    draft = path.with_suffix(".draft")
    draft.write_bytes(pickle.dumps(message))
    draft.replace(path)


def finite(value: float | None) -> float | None:
    """Return a solver's number, or None for what it uses as infinity."""
    if value is not None and abs(value) < 1e19:
        return float(value)
    return None
