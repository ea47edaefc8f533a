"""Marks for tests that need a solver that may be absent."""

from importlib.util import find_spec

import pyomo.environ as pyo
import pytest

from minlp.solvers.executables import find_executable

needs_scip_direct = pytest.mark.skipif(
    "scip_direct" not in pyo.SolverFactory, reason="this Pyomo has no scip_direct"
)
needs_gurobi = pytest.mark.skipif(not find_spec("gurobipy"), reason="gurobipy is not installed")
needs_xpress = pytest.mark.skipif(not find_spec("xpress"), reason="xpress is not installed")


def needs_executable(name):
    return pytest.mark.skipif(not find_executable(name), reason=f"{name} is not installed")
