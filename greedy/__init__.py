"""Heuristics: the paper's greedy, its water-filling variant, and the paper's two baselines."""

from greedy.methods import METHODS, solve

__all__ = ["METHODS", "solve"]
