"""The two Pyomo models of the problem, by name. Pyomo is imported only when one is built."""

import math
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from instances import InputError, Instance
from instances.diagnostics import unknown
from instances.problem import checked_number
from minlp.formulations.constants import big_a_within, heuristic_cost_mw, limits_mw, refuse_if_large
from minlp.formulations.spans import refuse_if_dense

FORMULATIONS = ("paper", "tight")
_ROOM_FOR_CONSTRAINTS = 10


class FileOrder(NamedTuple):
    """A model's parts in the order of its `.nl` file. The objective is the last of the `rows`."""

    variables: list[Any]
    rows: list[Any]


def build_model(
    instance: Instance, formulation: str = "paper", *, ceiling_mw: float | None = None
) -> Any:
    """Build a link's Pyomo model, whose constraints and objective you can change.

    Args:
        instance: The link.
        formulation: `paper` for Problem I, or `tight`.
        ceiling_mw: The system power in mW up to which the big A holds. The constraint `ceiling`
            states it, and follows a changed objective. So a model whose optimum you push past it is
            infeasible and not wrong. By default it is ten times a heuristic's power, or none if the
            link's limits give as small an A.

    Returns:
        A `ConcreteModel` whose objective is `system_power`, in mW.
    """
    check_buildable(instance, formulation)
    is_given = ceiling_mw is not None
    if is_given:
        ceiling_mw = checked_number("ceiling_mw", ceiling_mw)
    else:
        ceiling_mw = _ROOM_FOR_CONSTRAINTS * heuristic_cost_mw(instance)
    # The demand bounds no power here, because a user's constraint may ask for more than it does.
    emitted_mw = ceiling_mw / instance.radio.k_pa
    big_a = big_a_within(instance, emitted_mw)
    model = formulation_module(formulation).build(instance, big_a)
    if is_given or (big_a < limits_mw(instance)).any():
        from minlp.formulations.ceiling import Ceiling

        model.ceiling = Ceiling(emitted_mw)
    return model


def formulation_module(formulation: str) -> Any:
    """The module with a formulation's `build` and `front_ends`."""
    return import_module(f"{__name__}.{formulation}")


def check_buildable(instance: Instance, formulation: str) -> None:
    """Raise if the formulation is unknown, or its model would be too large."""
    if formulation not in FORMULATIONS:
        raise InputError(unknown("formulation", str(formulation), FORMULATIONS))
    binaries_per_channel = instance.front_ends if formulation == "paper" else 2
    refuse_if_large(instance.index.size * binaries_per_channel)
    if formulation == "tight" and instance.max_span_mhz < math.inf:
        refuse_if_dense(instance)


def write_nl(model: Any, path: Path) -> FileOrder:
    """Write AMPL's `.nl` format, which knows variables and rows only by their place."""
    from pyomo.repn.plugins.nl_writer import NLWriter

    with path.open("w", encoding="ascii", newline="\n") as file:
        # Every solver gets the model as built: presolving is the solver's own business.
        written = NLWriter().write(model, file, linear_presolve=False, scale_model=False)
    return FileOrder(list(written.variables), [*written.constraints, *written.objectives])
