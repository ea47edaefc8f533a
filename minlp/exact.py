"""The method `exact`: the search of `instances.search`, for the least system power."""

from instances.judging import Batch
from instances.numerics import Choices
from instances.search import GAP, Plan, Search

PLAN = Plan(GAP)


def solve_exactly(batch: Batch) -> Choices:
    """Each draw's optimum and its proof or, at the time limit, its incumbent and a valid bound."""
    return Search(batch.problem, PLAN, batch.covers, batch.limit).run()
