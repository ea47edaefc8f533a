"""Solves one link for many draws of its gains."""

from instances.draws.results import Draws
from instances.draws.solving import by_algorithm, one_by_one
from instances.draws.threads import solve_all
