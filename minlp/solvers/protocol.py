"""What passes between us, a solver's process, and the adapter inside it."""

import pickle
import re
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from instances import Claim, Instance
from instances.compiling import Floats
from minlp.formulations.choice import Formulation

Option = str | int | float | bool
FrontEnds = list[list[int]]
"""The channel indexes of each front end."""

RELATIVE_GAP = 1e-6
"""The gap at which every general solver is told to stop."""

COIN_SOLVERS = ("bonmin", "couenne")
KNOWN_BY_ANY_ROUTE = ("scip", *COIN_SOLVERS)
"""The solvers whose options and log we know as an executable too. SHOT is known only as a wheel."""


def maker_of(name: str) -> str:
    """Return the solver that a name such as `gurobi_direct_minlp` or `scip-10` stands for."""
    return re.split(r"[_-]", name.lower().removeprefix("appsi_"))[0]


class Solver(NamedTuple):
    """A solver, the module of ours that drives it, and its executable if we run one."""

    name: str
    adapter: str
    executable: str | None = None

    @property
    def maker(self) -> str:
        """Which solver it is. That decides its options and how its log is read, by any route."""
        return maker_of(self.name)

    @property
    def is_scip(self) -> bool:
        """Whether it takes SCIP's parameters, and writes SCIP's log."""
        return self.maker == "scip"

    @property
    def is_coin(self) -> bool:
        """Whether it takes Bonmin's options file, and writes Bonmin's log."""
        return self.maker in COIN_SOLVERS


class Job(NamedTuple):
    """A solve to carry out."""

    instance: Instance
    formulation: Formulation
    big_a_mw: Floats
    solver: Solver
    options: dict[str, Option]
    seconds: float
    given_big_a_mw: float | None = None
    """The user's option, from which `big_a_mw` then follows."""


class Ending(NamedTuple):
    """How a solver ended. `values` are its point, in the order of the model's variables, if any."""

    claim: Claim
    values: Sequence[float] | None


@dataclass
class Report:
    """What a solver's process has found out so far."""

    build_seconds: float = 0.0
    solve_seconds: float = 0.0
    cpu_seconds: float = 0.0
    big_a_mw: float | None = None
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


Solve = Callable[[dict[str, Option]], Ending]
"""Runs a loaded solver with the job's options, among which is now the time that it has."""


def publish(message: object, path: Path) -> None:
    """Write a message for the other process, which must never see half of it."""
    draft = path.with_suffix(".draft")
    draft.write_bytes(pickle.dumps(message))
    draft.replace(path)


def receive(path: Path) -> Any:
    """Return the other process's message, once it is there."""
    while not path.exists():
        time.sleep(0.01)
    return pickle.loads(path.read_bytes())


def finite(value: float | None) -> float | None:
    """Return a solver's number, or None for what it uses as infinity."""
    if value is not None and abs(value) < 1e19:
        return float(value)
    return None
