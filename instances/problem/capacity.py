"""Whether a link can carry its demand, and the most that it can carry. Rates are in nats."""

from functools import cache
from types import ModuleType

from instances.compiling import Ints, clock
from instances.diagnostics.name_clashes import refuse_hidden
from instances.numerics import Problem


def settle_feasibility(problem: Problem, limit: clock.TimeLimit) -> tuple[Ints, Ints]:
    """Each draw's verdict and, if it is `FEASIBLE`, each channel's front end in some schedule."""
    verdicts, covers = _search().settle_feasibility(problem, limit)
    return verdicts, covers


def capacity_between(problem: Problem, limit: clock.TimeLimit) -> tuple[float, float]:
    """What a problem's only draw is found to carry by the time limit, and a bound on that."""
    capacity = _search().find_capacity(problem, limit)
    return capacity.value, capacity.upper_bound


@cache
def _search() -> ModuleType:
    """The one import that points upward.

    Under a span limit and a total power limit together, feasibility and capacity are as hard as the
    optimum, so only the solver can settle them. Every method and `Instance` itself need them.
    """
    with clock.off_the_clock():
        refuse_hidden("minlp")
        from minlp.exact import capacity

    return capacity
