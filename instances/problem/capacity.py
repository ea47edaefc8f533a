"""Whether a link can carry its demand, and the most that it can carry."""

from functools import cache
from types import ModuleType

from instances.compiling import clock
from instances.diagnostics import InputError
from instances.diagnostics.name_clashes import refuse_hidden
from instances.numerics import UNSETTLED
from instances.problem.lowering import Feasibility, Lowered

OUT_OF_ROOM = "so many choices of levels nearly tie that the search had no room for a proof"


def settle_feasibility(lowered: Lowered, limit: clock.TimeLimit) -> Feasibility:
    """Each draw's verdict, as far as the time limit lets that be known."""
    if lowered.feasibility is not None:
        return lowered.feasibility
    stopwatch = clock.Stopwatch()
    verdicts, witness = _searches().SEARCHES[lowered.structure].settle(lowered, limit)
    seconds = stopwatch.wall_seconds(), stopwatch.cpu_seconds()
    feasibility = Feasibility(verdicts, witness, seconds=seconds)
    if UNSETTLED not in verdicts.tolist():
        lowered.feasibility = feasibility
    return feasibility


def refuse_overflow(lowered: Lowered, row: int) -> None:
    """Raise if a draw is infeasible only because the searches keep their powers within a float."""
    if lowered.has_unlimited_rate(row):
        raise InputError(
            f"a demand of {lowered.demand_mbps:g} Mbps needs so much power that it would overflow "
            "a float; check the units of the demand and the width"
        )


def capacity_between(lowered: Lowered, limit: clock.TimeLimit) -> tuple[float, float]:
    """The Mbps that a link's only draw is found to carry by the time limit, and a bound on that."""
    found_mbps, most_mbps = _searches().capacity_between(lowered, limit)
    return found_mbps, most_mbps


@cache
def _searches() -> ModuleType:
    """The one import that points upward.

    Under some limits, feasibility and capacity are as hard as the optimum, so only the solver can
    settle them. Every method and `Instance` itself need them.
    """
    with clock.off_the_clock():
        refuse_hidden("minlp")
        from minlp import searches

    return searches
