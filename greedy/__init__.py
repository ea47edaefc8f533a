"""Heuristics: the paper's greedy and its baselines, and stronger rivals to start from."""

import runpy
from pathlib import Path

_CLASHES = runpy.run_path(str(Path(__file__).parents[1] / "instances/diagnostics/name_clashes.py"))
_CLASHES["refuse_hidden"]("instances")

from greedy.methods import METHODS, solve, solve_draws

__all__ = ["METHODS", "solve", "solve_draws"]
