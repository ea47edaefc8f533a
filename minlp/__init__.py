"""Exact methods: the structured solver, enumeration, and general solvers on Pyomo models."""

from minlp.exporting import export
from minlp.formulations import build_model
from minlp.methods import METHODS, solve

__all__ = ["METHODS", "build_model", "export", "solve"]
