"""The version of an installed solver. A probe that fails never stops a solve."""

import re
import subprocess
import tempfile
from contextlib import closing
from importlib import metadata

from minlp.isolation import Child
from minlp.solvers.catalog import MissingSolverError
from minlp.solvers.executables import solver_environment
from minlp.solvers.protocol import Solver, publish, receive

_PROBE_SECONDS = 10
_IMPORT_SECONDS = 120


def version(solver: Solver) -> str:
    """Return a solver's name and version. Raises if Pyomo finds that it is missing."""
    if solver.executable is not None:
        return _executable_version(solver.name, solver.executable)
    if solver.adapter == "pyomo_solver":
        return _pyomo_version(solver.name)
    if solver.name == "scip":
        return _scip_version()
    if solver.name == "highs":
        return f"HiGHS {metadata.version('highspy')}"
    if solver.name == "shot":
        return f"SHOTpy {metadata.version('shotpy')}"
    return f"Bonmin of CasADi {metadata.version('casadi')}"


def _scip_version() -> str:
    import pyscipopt

    scip = pyscipopt.Model()
    number = str(scip.version())
    if hasattr(scip, "getTechVersion"):  # older wheels give only the first two parts
        number = f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"
    return f"SCIP {number} (PySCIPOpt {metadata.version('pyscipopt')})"


def _executable_version(name: str, executable: str) -> str:
    try:
        with tempfile.TemporaryDirectory() as folder:  # an options file in ours could abort it
            probe = subprocess.run(
                [executable, "-v"],
                capture_output=True,
                stdin=subprocess.DEVNULL,
                cwd=folder,
                env=solver_environment(),
                timeout=_PROBE_SECONDS,
            )
    except (OSError, subprocess.TimeoutExpired):
        return f"{name} of unknown version"
    named = re.search(r"[A-Za-z]+( version)? \d+(\.\d+)+", probe.stdout.decode(errors="replace"))
    if named is None:
        return f"{name} of unknown version"
    return named[0]


def _pyomo_version(name: str) -> str:
    """Ask in a process of its own, so that ours never holds the solver's licence."""
    with closing(Child("minlp.solvers.pyomo_solver")) as child:
        publish(name, child.folder / "name")
        child.wait(_IMPORT_SECONDS)
        if not (child.folder / "version").exists():
            return f"{name} of unknown version"
        answer: str | MissingSolverError = receive(child.folder / "version")
    if isinstance(answer, MissingSolverError):
        raise answer
    return answer
