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
from minlp.solvers import coin_options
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
    """Return a solver's executable, or None if its package serves. Raises if there is neither."""
    package, has_executable, how_to_install = SOLVERS[solver]
    setting = f"SPANBENCH_{solver.upper()}"
    if has_executable and os.environ.get(setting):
        return _find_named_executable(setting)
    if package and find_spec(package):
        return None
    if has_executable and (found := _find_executable(solver)):
        return found
    raise MissingSolverError(f"{solver} is not installed; {how_to_install}")


def _find_named_executable(setting: str) -> str:
    named = os.environ[setting]
    found = shutil.which(Path(named).expanduser())
    if found is None:
        raise MissingSolverError(f"{setting} is {named!r}, which is no executable; correct it")
    return str(Path(found).absolute())


def _find_executable(name: str) -> str | None:
    """Return an executable on the path, beside Python, from IDAES, or in one of AMPL's modules."""
    folders = [Path(sys.executable).parent, *_idaes_folders(), *_ampl_module_folders()]
    found = shutil.which(name, path=_path_with(folders))
    if found is None:
        return None
    return str(Path(found).absolute())


def solver_environment() -> dict[str, str]:
    """Return our environment, without the variables that would set a solver unrecorded."""
    kept = {name: value for name, value in os.environ.items() if not _sets_a_solver(name)}
    # amplpy runs its solvers with every module on the path, where they find AMPL's own files.
    kept["PATH"] = _path_with(_ampl_module_folders())
    return kept


def _sets_a_solver(variable: str) -> bool:
    """AMPL's library reads `NAME_options`, for a solver's name and its file's, and loads code."""
    name = variable.lower()
    return name.endswith("_options") or name in ("amplfunc", "ampl_funclibs")


def _path_with(folders: list[Path]) -> str:
    return os.pathsep.join([os.environ.get("PATH", os.defpath), *map(str, folders)])


def _idaes_folders() -> list[Path]:
    roots = []
    if os.environ.get("IDAES_DATA"):
        roots.append(Path(os.environ["IDAES_DATA"]))
    home = os.path.expanduser("~")  # noqa: PTH111 (Path.home raises where there is none)
    roots.append(Path(home, ".idaes"))
    if "LOCALAPPDATA" in os.environ:
        roots.append(Path(os.environ["LOCALAPPDATA"], "idaes"))
    return [root / "bin" for root in roots]


def _ampl_module_folders() -> list[Path]:
    """`python -m amplpy.modules install coin` leaves the solvers in `ampl_module_coin/bin`."""
    folders = []
    for entry in sys.path:
        folders += sorted(Path(entry).absolute().glob("ampl_module_*/bin"))
    return folders


def version(solver: str) -> str:
    """Return an installed solver's version. A probe that fails never stops a solve."""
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
            env=solver_environment(),
            timeout=10,
        )
    except (OSError, subprocess.TimeoutExpired):
        return _UNKNOWN_VERSION
    named = re.search(r"[A-Za-z]+ \d+(\.\d+)+", probe.stdout.decode(errors="replace"))
    if named is None:
        return _UNKNOWN_VERSION
    return named[0]


def options_for(method: str, given: Mapping[str, object]) -> dict[str, Option]:
    """Return a method's default options, with the user's laid over them."""
    solver, _ = METHODS[method]
    options = _default_options(method) | by_plain_name(solver, given)
    if solver != "scip":
        coin_options.refuse_ignored(solver, options)
    return options


def _default_options(method: str) -> dict[str, Option]:
    """Return a method's defaults. They key stored results, so a change has every store redone."""
    solver, formulation = METHODS[method]
    if solver == "scip":
        return {"limits/gap": RELATIVE_GAP, "lp/threads": 1}
    options: dict[str, Option] = {"allowable_fraction_gap": RELATIVE_GAP}
    if solver == "bonmin":
        options["algorithm"] = _BONMIN_ALGORITHMS[formulation]
    return options


def changed_options(method: str, options: Mapping[str, object]) -> list[str]:
    """Return the names of the options that differ from a method's defaults."""
    defaults = _default_options(method)
    return [key for key, value in options.items() if defaults.get(key) != value]
