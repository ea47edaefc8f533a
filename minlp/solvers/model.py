"""A job's model inside the solver's process."""

from collections.abc import Sequence
from pathlib import Path

import pyomo.environ as pyo

from minlp.formulations import formulation_module, write_nl
from minlp.solvers.protocol import FrontEnds, Job, SolverError, finite

_FRACTIONAL = 0.01  # far beyond any solver's integer tolerance


class Model:
    """A job's Pyomo model, into which a solver's points can be put back."""

    def __init__(self, job: Job) -> None:
        self._formulation = formulation_module(job.formulation)
        self.pyomo = self._formulation.build(job.instance, job.big_a_mw)
        self.variables = list(self.pyomo.component_data_objects(pyo.Var))
        """In the order of a point's values."""

    def write_nl(self) -> Path:
        """Write the model into the working directory. Points are then in that file's order."""
        path = Path("model.nl")
        self.variables = write_nl(self.pyomo, path).variables
        return path

    def front_ends_at(self, values: Sequence[float]) -> FrontEnds:
        """Return the channels that a point gives each front end."""
        self._assign(values)
        front_ends: FrontEnds = self._formulation.front_ends(self.pyomo)
        return front_ends

    def objective_at(self, values: Sequence[float]) -> float | None:
        """Return a point's objective value, in mW."""
        self._assign(values)
        return finite(pyo.value(self.pyomo.system_power, exception=False))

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
