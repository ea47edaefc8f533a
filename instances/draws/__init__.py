"""Solves one link for many draws of its gains."""

from instances.draws.gains import Gains, Matrix, as_floats, checked_gains
from instances.draws.results import Draws
from instances.draws.solving import by_algorithm, by_choices, one_by_one
from instances.draws.threads import solve_all
