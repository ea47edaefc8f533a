"""The two Pyomo models of the problem, by name. Pyomo is imported only when one is built."""

from importlib import import_module
from pathlib import Path
from typing import Any

from instances import InputError, Instance
from instances.errors import unknown
from minlp.formulations.constants import big_a_mw, refuse_if_large

FORMULATIONS = ("paper", "tight")


def build_model(instance: Instance, formulation: str = "paper") -> Any:
    """The `paper` or `tight` model as a Pyomo `ConcreteModel`, open to more constraints."""
    check_buildable(instance, formulation)
    return import_module(f"{__name__}.{formulation}").build(instance, big_a_mw(instance))


def check_buildable(instance: Instance, formulation: str) -> None:
    """Raise if the formulation is unknown, or its model would be too large."""
    if formulation not in FORMULATIONS:
        raise InputError(unknown("formulation", str(formulation), FORMULATIONS))
    refuse_if_large(instance.index.size * (instance.front_ends if formulation == "paper" else 2))


def write_nl(model: Any, path: Path) -> list[Any]:
    """Write AMPL's `.nl` format, and return the model's variables in the file's order."""
    from pyomo.repn.plugins.nl_writer import NLWriter

    with path.open("w", encoding="ascii", newline="\n") as file:
        # Every solver gets the model as built: presolving is the solver's own business.
        written = NLWriter().write(model, file, linear_presolve=False, scale_model=False)
    return list(written.variables)
