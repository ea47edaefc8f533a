"""The search over intervals, for the paper's problem: branch and bound on a decision diagram.

Front ends whose spans overlap can be trimmed at no loss, and a channel inside a span is free, so
some optimum is a few disjoint intervals. Pricing rate at a water level makes the best intervals a
dynamic program, and its value a lower bound. docs/problem.md has the argument in full.

Every bound comes from `lagrangian` and `program`, and `branching` and `refinement` lose no path.
The other modules only decide where to look. `feasibility` and `climbing` put other questions to it.
"""

from instances.judging import Batch
from instances.numerics import GAP, Choices
from minlp.intervals.state import Plan
from minlp.intervals.steering import Search

PLAN = Plan(gap=GAP)


def solve_exactly(batch: Batch) -> Choices:
    """Each draw's optimum and its proof or, at the time limit, its incumbent and a valid bound."""
    return Search(batch.lowered.problem, PLAN, batch.witness.owners, batch.limit).run()
