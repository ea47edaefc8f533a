"""Whether a link can carry its demand, and the most that it can carry."""

from functools import cache
from types import ModuleType

from instances.blocks import Device, Outcome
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


def settle_device(device: Device, limit: clock.TimeLimit) -> Outcome:
    """Any schedule of a link with `radios` or `mcs`. Without one or a time-out, there is none."""
    outcome: Outcome = _search().find_any_schedule(device, limit)
    return outcome


def device_capacity_between(device: Device, limit: clock.TimeLimit) -> tuple[float, float]:
    """As `capacity_between`, in Mbps."""
    capacity = _search().find_device_capacity(device, limit)
    rate = 0.0 if capacity.best is None else capacity.best.rate
    return rate * device.mbps_per_rate, capacity.upper_bound * device.mbps_per_rate


@cache
def _search() -> ModuleType:
    """The one import that points upward.

    Under some limits, feasibility and capacity are as hard as the optimum, so only the solver can
    settle them. Every method and `Instance` itself need them.
    """
    with clock.off_the_clock():
        refuse_hidden("minlp")
        from minlp import capacity

    return capacity
