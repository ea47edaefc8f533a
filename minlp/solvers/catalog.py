"""Which general solvers there are, and how each is found and reached."""

import hashlib
import os
from collections.abc import Collection, Mapping
from importlib.util import find_spec
from pathlib import Path

from instances import InputError
from instances.problem import Structure
from minlp.formulations import LINEAR, formulation_refusal
from minlp.solvers.executables import find_executable
from minlp.solvers.protocol import COIN_SOLVERS, KNOWN_BY_ANY_ROUTE, Option, Solver, maker_of

SOLVERS = {
    "scip": "run `pip install pyscipopt`",
    "bonmin": "install the `bonmin` extra, or run `pip install casadi`",
    "couenne": "run `pip install idaes-pse && idaes get-extensions` or `pip install amplpy && "
    "python -m amplpy.modules install coin`, or set SPANBENCH_COUENNE to its path",
    "shot": "install the `shot` extra, or run `pip install --pre shotpy`",
    "highs": "install the `highs` extra, or run `pip install highspy`",
}
"""The solvers with methods of their own, and how to install each."""

_PACKAGES = {"scip": "pyscipopt", "bonmin": "casadi", "shot": "SHOTpy", "highs": "highspy"}

INTERFACES = {"pyomo": "solver", "ampl": "executable"}
"""The two ways to any other solver, each with the option that names it."""

METHODS = {
    name + suffix: (name, formulation)
    for names in (SOLVERS, INTERFACES)
    for suffix, formulation in (("", "paper"), ("-tight", "tight"))
    for name in names
}
"""Each method's solver or interface, and its formulation."""


class MissingSolverError(InputError):
    """A solver is not installed. The message says how to install it."""


def solver_refusal(method: str, given: Collection[Structure]) -> str:
    """Return why a method's own formulation takes none of some kinds of link; empty if it does."""
    solver, formulation = METHODS[method]
    if solver == "highs" and not any(structure in LINEAR for structure in given):
        return (
            f"{method} solves only linear models, and without levels (mcs) the rate is not linear"
        )
    return formulation_refusal(formulation, given)


def solver_name(method: str, options: Mapping[str, object]) -> str:
    """Return the name of a method's solver, which an interface takes from its option."""
    name, _ = METHODS[method]
    if name not in INTERFACES:
        return name
    key = INTERFACES[name]
    named = options.get(key)
    if not isinstance(named, str | os.PathLike) or not str(named).isprintable() or not named:
        example = "baron" if name == "pyomo" else "/opt/bin/mine"
        raise InputError(f"{method} needs the option {key}, as in --option {key}={example}")
    if name == "pyomo":
        return str(named)
    return Path(named).name.removesuffix(".exe")


def locate(method: str, options: Mapping[str, Option]) -> Solver:
    """Return how a method reaches its solver. Only Pyomo can tell whether it has one."""
    interface, _ = METHODS[method]
    name = solver_name(method, options)
    if interface == "pyomo":
        # Pyomo would only run the executable, without the options file and the log that we use.
        if maker_of(name) in KNOWN_BY_ANY_ROUTE and (found := find_executable(name)):
            return Solver(name=name, adapter="ampl", executable=found)
        return Solver(name, "pyomo_solver")
    if interface == "ampl":
        return _as_executable(name, "executable", str(options["executable"]))
    setting = f"SPANBENCH_{name.upper()}"
    if name in COIN_SOLVERS and os.environ.get(setting):
        return _as_executable(name, setting, os.environ[setting])
    if name in _PACKAGES and find_spec(_PACKAGES[name]):
        return Solver(name, adapter=name)
    if name in COIN_SOLVERS and (found := find_executable(name)):
        return Solver(name=name, adapter="ampl", executable=found)
    raise MissingSolverError(f"{name} is not installed; {SOLVERS[name]}")


def _as_executable(name: str, setting: str, named: str) -> Solver:
    found = find_executable(named)
    if found is None:
        raise MissingSolverError(
            f"{setting} is {named!r}, which is not installed or is no executable; correct it"
        )
    return Solver(name=name, adapter="ampl", executable=found)


def digest_of_executable(options: Mapping[str, Option]) -> str:
    """Return what tells one build of a user's executable from the next; empty if it is absent."""
    found = find_executable(str(options["executable"]))
    if found is None or not os.access(found, os.R_OK):
        return ""
    with Path(found).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
