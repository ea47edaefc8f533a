"""Which general solvers there are, where each is found, and how it is set by default."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Mapping
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from instances import InputError
from instances.errors import shown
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
        "run `pip install idaes-pse && idaes get-extensions`, or set SPANBENCH_COUENNE to its path",
    ),
}
METHODS = {
    solver + suffix: (solver, formulation)
    for suffix, formulation in (("", "paper"), ("-tight", "tight"))
    for solver in SOLVERS
}
"""Each method's solver and formulation."""

_BONMIN_ALGORITHMS = {"paper": "B-BB", "tight": "B-OA"}


class MissingSolverError(InputError):
    """A solver is not installed. The message says how to install it."""


def locate(solver: str) -> str | None:
    """A solver's executable, or None if its package serves. Raises if there is neither."""
    package, has_executable, how_to_install = SOLVERS[solver]
    setting = f"SPANBENCH_{solver.upper()}"
    if has_executable and (named := os.environ.get(setting)):
        if found := shutil.which(Path(named).expanduser()):
            return str(Path(found).absolute())
        raise MissingSolverError(f"{setting} is {named!r}, which is no executable; correct it")
    if package and find_spec(package):
        return None
    if has_executable and (found := shutil.which(solver, path=_search_path())):
        return str(Path(found).absolute())
    raise MissingSolverError(f"{solver} is not installed; {how_to_install}")


def _search_path() -> str:
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 (Path.home raises where there is none)
    idaes = [os.environ.get("IDAES_DATA"), home / ".idaes"]
    if "LOCALAPPDATA" in os.environ:
        idaes.append(Path(os.environ["LOCALAPPDATA"], "idaes"))
    folders = [Path(sys.executable).parent, *(Path(each, "bin") for each in idaes if each)]
    return os.pathsep.join([os.environ.get("PATH", os.defpath), *map(str, folders)])


def version(solver: str) -> str:
    """An installed solver's version, for the record. A probe that fails never stops a solve."""
    executable = locate(solver)
    if executable is None and solver == "scip":
        import pyscipopt

        scip = pyscipopt.Model()
        number = f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"
        return f"SCIP {number} (PySCIPOpt {metadata.version('pyscipopt')})"
    if executable is None:
        return f"Bonmin of CasADi {metadata.version('casadi')}"
    try:
        probe = subprocess.run(
            [executable, "-v"], capture_output=True, stdin=subprocess.DEVNULL, timeout=10
        )
    except (OSError, subprocess.TimeoutExpired):
        return "unknown version"
    named = re.search(r"[A-Za-z]+ \d+(\.\d+)+", probe.stdout.decode(errors="replace"))
    return named[0] if named else "unknown version"


def options_for(method: str, given: Mapping[str, object]) -> dict[str, Option]:
    """A method's default options, with the user's laid over them."""
    solver, formulation = METHODS[method]
    options: dict[str, Option] = {"allowable_fraction_gap": RELATIVE_GAP}
    if solver == "scip":
        options = {"limits/gap": RELATIVE_GAP, "lp/threads": 1}
    if solver == "bonmin":
        options["algorithm"] = _BONMIN_ALGORITHMS[formulation]
    for key, value in given.items():
        # Options go into a file of one word each, where anything more would be another option.
        if not isinstance(value, Option) or not re.fullmatch(
            r"[\w./-]+ [^\s#\"]+", f"{key} {value}"
        ):
            raise InputError(
                f"the option {shown(key)} must be one word or number, not {shown(value)}"
            )
        options[key.removeprefix(f"{solver}.")] = value
    return options


def changed_options(method: str, options: Mapping[str, object]) -> list[str]:
    """The names of the options that differ from a method's defaults."""
    defaults = options_for(method, {})
    return [key for key, value in options.items() if defaults.get(key) != value]
