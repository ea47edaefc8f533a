"""Exact methods: the structured solver, enumeration, and general solvers on Pyomo models."""

import runpy
from pathlib import Path

_CLASHES = runpy.run_path(str(Path(__file__).parents[1] / "instances/diagnostics/name_clashes.py"))
_CLASHES["refuse_hidden"]("instances", "greedy")

from minlp.certificates import NotProvedError, Proof, certify, verify
from minlp.exporting import export
from minlp.formulations import build_model, schedule_of
from minlp.methods import METHODS, solve, solve_draws
from minlp.points import Point, most_efficient, most_rate

__all__ = [
    "METHODS",
    "NotProvedError",
    "Point",
    "Proof",
    "build_model",
    "certify",
    "export",
    "most_efficient",
    "most_rate",
    "schedule_of",
    "solve",
    "solve_draws",
    "verify",
]
