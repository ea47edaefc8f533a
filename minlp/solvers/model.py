"""A job's model inside the solver's process."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.gdp import Disjunct, Disjunction
from pyomo.mpec import Complementarity

from instances.diagnostics import one_line
from minlp.formulations import write_mps, write_nl
from minlp.solvers.protocol import FrontEnds, SolverError, finite

NEEDING_A_TRANSFORMATION = (Disjunction, Disjunct, pyo.LogicalConstraint, Complementarity)

_FRACTIONAL = 0.01  # far beyond any solver's integer tolerance


class Model:
    """A job's Pyomo model, into which a solver's points can be put back."""

    def __init__(self, pyomo: Any) -> None:
        self.pyomo = pyomo
        self._objective = next(pyomo.component_data_objects(pyo.Objective, active=True))
        self.variables = list(pyomo.component_data_objects(pyo.Var))
        """In the order of a point's values."""
        self._initial = ComponentMap((each, each.value or 0) for each in self.variables)

    def write_nl(self, *, with_named_expressions: bool = True) -> Path:
        """Write the model into the working directory. Points are then in that file's order."""
        path = Path("model.nl")
        try:
            self.variables = write_nl(self.pyomo, path, with_named_expressions).variables
        except (ValueError, RuntimeError) as error:  # as for a user's row that the format lacks
            raise SolverError(f"Pyomo could not write the model: {one_line(str(error))}") from None
        return path

    def write_mps(self) -> tuple[Path, list[str]]:
        """Write a linear model likewise. Points are then in the order of the names returned."""
        path = Path("model.mps")
        self.refuse("HiGHS", *NEEDING_A_TRANSFORMATION, pyo.SOSConstraint)
        columns = write_mps(self.pyomo, path)
        self.variables = list(columns.values())
        return path, list(columns)

    def front_ends_at(self, values: Sequence[float]) -> FrontEnds:
        """Return the channels that a point gives each front end."""
        self._assign(values)
        front_ends: FrontEnds = self.pyomo.read_front_ends(self.pyomo)
        return front_ends

    def objective_at(self, values: Sequence[float]) -> float | None:
        """Return a point's objective value, in mW."""
        self._assign(values)
        return finite(pyo.value(self._objective, exception=False))

    def is_initial(self, values: Sequence[float]) -> bool:
        """Return whether a point is the model's own, which a solver without one may hand back."""
        pairs = zip(self.variables, values, strict=False)
        return all(math.isclose(self._initial[each], value, abs_tol=1e-12) for each, value in pairs)

    def refuse(self, solver: str, *kinds: type) -> None:
        """Raise if the model has an active component of some kinds, which a solver cannot take."""
        for component in self.pyomo.component_objects(kinds, active=True):
            if component.ctype is not pyo.Suffix or (component.export_enabled() and len(component)):
                kind = component.ctype.__name__
                raise SolverError(
                    f"{solver} cannot take the {kind} {component.name!r}; transform or remove it"
                )

    def is_fractional(self, values: Sequence[float]) -> bool:
        """Return whether a point is a relaxation's."""
        self._assign(values)
        binaries = [variable.value for variable in self.variables if variable.is_binary()]
        return any(_FRACTIONAL < value < 1 - _FRACTIONAL for value in binaries)

    def _assign(self, values: Sequence[float]) -> None:
        count = len(self.variables)
        if len(values) != count:
            raise SolverError(f"the solver gave {len(values)} values for {count} variables")
        for variable, value in zip(self.variables, values, strict=True):
            variable.set_value(value, skip_validation=True)
        for variable in self._initial:  # one that no row mentions gets no value from a solver
            if variable.value is None:
                variable.set_value(0, skip_validation=True)
