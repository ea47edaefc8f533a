"""Which general solvers there are, where each is found, and how it is set by default."""

import os
import re
import shutil
import subprocess
from collections.abc import Mapping
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from instances import InputError
from minlp.solvers import coin_options, executables
from minlp.solvers.options import by_plain_name
from minlp.solvers.protocol import RELATIVE_GAP, Option


class Solver(NamedTuple):
    """A solver comes as a Python `package` with its own adapter, or else as an executable."""

    package: str | None
    has_executable: bool
    how_to_install: str


SOLVERS = {
    "scip": Solver("pyscipopt", False, "run `pip install pyscipopt`"),
    "bonmin": Solver("casadi", True, "install the `bonmin` extra, or run `pip install casadi`"),
    "couenne": Solver(
        None,
        True,
        "run `pip install idaes-pse && idaes get-extensions` or `pip install amplpy && "
        "python -m amplpy.modules install coin`, or set SPANBENCH_COUENNE to its path",
    ),
}
METHODS = {
    solver + suffix: (solver, formulation)
    for suffix, formulation in (("", "paper"), ("-tight", "tight"))
    for solver in SOLVERS
}
"""Each method's solver and formulation."""

_BONMIN_ALGORITHMS = {"paper": "B-BB", "tight": "B-OA"}
_UNKNOWN_VERSION = "unknown version"


class MissingSolverError(InputError):
    """A solver is not installed. The message says how to install it."""


def locate(solver: str) -> str | None:
    """A solver's executable, or None if its package serves. Raises if there is neither."""
    package, has_executable, how_to_install = SOLVERS[solver]
    setting = f"SPANBENCH_{solver.upper()}"
    if has_executable and os.environ.get(setting):
        return _named_by(setting)
    if package and find_spec(package):
        return None
    if has_executable and (found := executables.find(solver)):
        return found
    raise MissingSolverError(f"{solver} is not installed; {how_to_install}")


def _named_by(setting: str) -> str:
    named = os.environ[setting]
    found = shutil.which(Path(named).expanduser())
    if found is None:
        raise MissingSolverError(f"{setting} is {named!r}, which is no executable; correct it")
    return str(Path(found).absolute())


def version(solver: str) -> str:
    """An installed solver's version, for the record. A probe that fails never stops a solve."""
    executable = locate(solver)
    if executable is not None:
        return _executable_version(executable)
    if solver == "scip":
        return _scip_version()
    return f"Bonmin of CasADi {metadata.version('casadi')}"


def _scip_version() -> str:
    import pyscipopt

    scip = pyscipopt.Model()
    number = str(scip.version())
    if hasattr(scip, "getTechVersion"):  # older wheels give only the first two parts
        number = f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"
    return f"SCIP {number} (PySCIPOpt {metadata.version('pyscipopt')})"


def _executable_version(executable: str) -> str:
    try:
        probe = subprocess.run(
            [executable, "-v"],
            capture_output=True,
            stdin=subprocess.DEVNULL,
            cwd=Path(executable).parent,  # an options file in ours could make it abort
            env=executables.environment(),
            timeout=10,
        )
    except (OSError, subprocess.TimeoutExpired):
        return _UNKNOWN_VERSION
    named = re.search(r"[A-Za-z]+ \d+(\.\d+)+", probe.stdout.decode(errors="replace"))
    if named is None:
        return _UNKNOWN_VERSION
    return named[0]


def options_for(method: str, given: Mapping[str, object]) -> dict[str, Option]:
    """A method's default options, with the user's laid over them."""
    solver, _ = METHODS[method]
    options = _default_options(method) | by_plain_name(solver, given)
    if solver != "scip":
        coin_options.refuse_idle(solver, options)
    return options


def _default_options(method: str) -> dict[str, Option]:
    """Stored results are keyed by these, so a change here has every store solved again."""
    solver, formulation = METHODS[method]
    if solver == "scip":
        return {"limits/gap": RELATIVE_GAP, "lp/threads": 1}
    options: dict[str, Option] = {"allowable_fraction_gap": RELATIVE_GAP}
    if solver == "bonmin":
        options["algorithm"] = _BONMIN_ALGORITHMS[formulation]
    return options


def changed_options(method: str, options: Mapping[str, object]) -> list[str]:
    """The names of the options that differ from a method's defaults."""
    defaults = _default_options(method)
    return [key for key, value in options.items() if defaults.get(key) != value]
