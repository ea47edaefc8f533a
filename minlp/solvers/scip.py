"""SCIP, from the pyscipopt wheel. The options of the Ipopt inside it go as `ipopt.NAME`."""

import shlex
import signal
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pyscipopt

from instances import Claim, InputError, Status
from instances.diagnostics import shown, unknown
from minlp.solvers.model import Model
from minlp.solvers.options import WITHOUT_METIS, convert_like, ipopt_complaint, ipopt_lines
from minlp.solvers.protocol import Ending, Job, Option, Solve, finite

_PROVED = {"optimal": Status.OPTIMAL, "gaplimit": Status.OPTIMAL, "infeasible": Status.INFEASIBLE}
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


def load(model: Model, job: Job) -> Solve:
    """Return the function that solves the model. The options are SCIP's, such as `limits/gap`."""
    model_file = model.write_nl()
    names = _name_variables(model_file, len(model.variables))
    scip = pyscipopt.Model()
    set_options(scip, job.options)  # first, as some are about reading
    scip.readProblem(str(model_file))

    def solve(seconds: float) -> Ending:
        scip.setParam("limits/time", min(seconds, scip.getParam("limits/time")))
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # SCIP catches it while it solves
        scip.optimize()
        return _read_ending(scip, names)

    return solve


def _name_variables(model_file: Path, count: int) -> list[str]:
    """Return the names given to the variables, in the file's order, which SCIP does not keep."""
    names = [f"v{place}" for place in range(count)]
    model_file.with_suffix(".col").write_text("\n".join(names) + "\n")
    return names


def _read_ending(scip: Any, names: list[str]) -> Ending:
    words = scip.getStatus()
    bound_mw = finite(scip.getDualbound())
    stopped = words not in _PROVED
    if scip.getNSols() == 0:
        claim = Claim(_PROVED.get(words, Status.NO_SOLUTION), words, None, bound_mw)
        return Ending(claim, None, stopped)
    by_name = {variable.name: scip.getVal(variable) for variable in scip.getVars()}
    claim = Claim(_PROVED.get(words, Status.FEASIBLE), words, finite(scip.getObjVal()), bound_mw)
    return Ending(claim, [by_name[name] for name in names], stopped)


def set_options(scip: Any, options: Mapping[str, Option]) -> None:
    """Set the options on a model. Raises for any that would not have its effect."""
    defaults = scip.getParams()
    for key, value in options.items():
        if not key.startswith(_IPOPT):
            _set_parameter(scip, defaults, key, value)
    for_ipopt = _collect_ipopt_options(options)
    if _IPOPT_FILE not in defaults:
        if for_ipopt:
            raise InputError("this SCIP was built without Ipopt, so it takes no options for it")
        return
    path = Path("ipopt-in-scip.opt").absolute()
    path.write_text(ipopt_lines(WITHOUT_METIS | for_ipopt), encoding="utf-8")
    scip.setParam(_IPOPT_FILE, str(path))
    if for_ipopt:
        print(f"Options for Ipopt:\n{ipopt_lines(for_ipopt)}")  # a file's too go on record
        _try_on_ipopt(path)


def _set_parameter(scip: Any, defaults: dict[str, Option], key: str, value: Option) -> None:
    if key not in defaults:
        raise InputError(unknown("SCIP option", key, defaults, most=3))
    try:
        typed = convert_like(defaults[key], value)
        scip.setParam(key, typed)
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError(f"SCIP's option {key} cannot be {shown(value)}") from None
    if reason := _why_ignored(key, typed):
        raise InputError(f"scip cannot take the option {key}: {reason}")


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
