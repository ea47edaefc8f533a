"""SCIP's options by every route. Those of the Ipopt inside it go as `ipopt.NAME`.

They are tried on the SCIP of the pyscipopt wheel, because an executable would pass over a bad one.
"""

import re
import shlex
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyscipopt

from instances import InputError
from instances.diagnostics import shown, unknown
from minlp.solvers.executables import solver_environment
from minlp.solvers.options import (
    WITHOUT_METIS,
    convert_like,
    ipopt_complaint,
    ipopt_lines,
    with_seconds,
)
from minlp.solvers.protocol import Job, Option

_UNQUOTED = re.compile(r"(?i).|true|false")  # values of the types `char` and `bool`
_IPOPT = "ipopt."
_IPOPT_FILE = "nlpi/ipopt/optfile"
# SCIP passes these parameters on, and carries on if Ipopt rejects their value.
_PASSED_TO_IPOPT = (
    "linear_solver",
    "linear_system_scaling",
    "nlp_scaling_method",
    "mu_strategy",
    "hessian_approximation",
)
_FIXED_IN_IPOPT = (
    "nlp_lower_bound_inf",
    "nlp_upper_bound_inf",
    "diverging_iterates_tol",
    "option_file_name",
)


def parameters_of(job: Job) -> dict[str, Option]:
    """Return a job's options as SCIP's parameters. Raises for any that would have no effect."""
    options = with_seconds(job.options, job.seconds)
    trial = pyscipopt.Model()
    defaults = trial.getParams()
    executable = job.solver.executable
    parameters = {}
    for key, value in options.items():
        if key.startswith(_IPOPT):
            continue
        if key == "lp/threads" and executable:
            parameters[key] = value  # its LP solver may have threads
        elif key in defaults:
            parameters[key] = _checked_value(trial, key, value)
        elif executable and not _is_unknown_to(executable, key, value):
            parameters[key] = value  # of another version or build
        else:
            raise InputError(unknown("SCIP option", key, defaults, most=3))
    for_ipopt = _collect_ipopt_options(options)
    has_ipopt = _IPOPT_FILE in defaults
    if for_ipopt and not has_ipopt:
        raise InputError("this SCIP was built without Ipopt, so it takes no options for it")
    ours = WITHOUT_METIS if has_ipopt and not executable else {}
    return parameters | _pass_to_ipopt(ours, for_ipopt)


def _pass_to_ipopt(ours: dict[str, Option], for_ipopt: dict[str, Option]) -> dict[str, Option]:
    """Write Ipopt's options file, and return the parameter that names it."""
    if not ours and not for_ipopt:
        return {}
    path = Path("ipopt-in-scip.opt").absolute()
    path.write_text(ipopt_lines(ours | for_ipopt), encoding="utf-8")
    if for_ipopt:
        print(f"Options for Ipopt:\n{ipopt_lines(for_ipopt)}")  # a file's too go on record
        _try_on_ipopt(path)
    return {_IPOPT_FILE: str(path)}


def write_file(parameters: Mapping[str, Option], path: Path) -> None:
    """Write a settings file. An executable reads `scip.set`, and passes over its command line."""
    with path.open("w", encoding="utf-8") as file:
        for key, value in parameters.items():
            is_text = isinstance(value, str) and not _UNQUOTED.fullmatch(value)
            print(key, "=", f'"{value}"' if is_text else value, file=file)


def _is_unknown_to(executable: str, key: str, value: Option) -> bool:
    """Return whether an executable says that it has no such parameter."""
    path = Path("trial.set")
    write_file({key: value}, path)
    with suppress(OSError):  # the solve will report that
        probe = subprocess.run(
            [executable, "-s", path, "-c", "quit"], capture_output=True, env=solver_environment()
        )
        return b"unknown parameter" in probe.stdout + probe.stderr
    return False


def _checked_value(trial: Any, key: str, value: Option) -> Option:
    try:
        typed = convert_like(trial.getParam(key), value)
        trial.setParam(key, typed)
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError(f"SCIP's option {key} cannot be {shown(value)}") from None
    if reason := _why_ignored(key, typed):
        raise InputError(f"scip cannot take the option {key}: {reason}")
    return typed


def _why_ignored(key: str, value: Option) -> str:
    if key.startswith(("concurrent/", "parallel/")) or (key == "lp/threads" and int(value) > 1):
        return "it solves on one thread here"
    is_for_a_format = key.startswith("reading/") and key.count("/") > 1
    if is_for_a_format or key.startswith("write/"):
        return "it is for files that are neither read nor written here"
    return ""


def _collect_ipopt_options(options: Mapping[str, Option]) -> dict[str, Option]:
    """Return the user's options for Ipopt: from a file, SCIP's parameters and `ipopt.NAME`."""
    pairs: list[tuple[str, Option]] = []
    if _IPOPT_FILE in options:
        pairs += _read_ipopt_file(Path(str(options[_IPOPT_FILE])))
    for key, value in options.items():
        if key.startswith(_IPOPT):
            pairs.append((key.removeprefix(_IPOPT), value))
        elif key.removeprefix("nlpi/ipopt/") in _PASSED_TO_IPOPT:
            pairs.append((key.removeprefix("nlpi/ipopt/"), value))
    for_ipopt: dict[str, Option] = {}
    for name, value in pairs:
        if name in _FIXED_IN_IPOPT or "." in name.removeprefix("resto."):
            raise InputError(f"scip cannot take Ipopt's option {name}: it would have no effect")
        if str(for_ipopt.setdefault(name, value)) != str(value):
            raise InputError(f"Ipopt's option {name} is given twice, with different values")
    return for_ipopt


def _read_ipopt_file(path: Path) -> list[tuple[str, str]]:
    """Return a file's names and values. Ipopt itself would pass over a file that is not there."""
    try:
        words = shlex.split(path.read_text(encoding="utf-8").replace("\\", "\\\\"), comments=True)
        return list(zip(words[::2], words[1::2], strict=True))
    except OSError as error:
        raise InputError(f"{_IPOPT_FILE}: {path} cannot be read: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{_IPOPT_FILE}: {path} must hold a name and a value a line") from None


def _try_on_ipopt(path: Path) -> None:
    """Ipopt reads its file only when SCIP first calls it, which may be late or never."""
    trial = pyscipopt.Model()
    trial.setParam(_IPOPT_FILE, str(path))
    trial.setParam("display/verblevel", 0)
    trial.setParam("limits/nodes", 1)
    trial.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    x = trial.addVar(ub=2)
    y = trial.addVar(ub=2)
    trial.addCons(pyscipopt.log(1 + x) + pyscipopt.log(1 + y) >= 1)
    trial.setObjective(x + y)
    try:
        trial.optimize()
    except Exception:  # PySCIPOpt raises nothing more specific
        complaint = ipopt_complaint(Path("log").read_text(errors="replace"))
        if not complaint:
            complaint = "SCIP cannot run Ipopt with these values"
        raise InputError(f"scip refused an option for Ipopt: {complaint}") from None
