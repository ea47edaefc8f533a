"""What every method returns."""

from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import Any

from instances.judging.result_html import results_as_html
from instances.schedules import Schedule


class Status(StrEnum):
    """How a solve ended. Each member equals its name in lower case.

    Attributes:
        OPTIMAL: The schedule is proved to be the cheapest.
        FEASIBLE: The schedule is valid, but there may be a cheaper one.
        INFEASIBLE: It is proved that no schedule carries the demand within the limits.
        NO_SOLUTION: The method found no schedule.
        ERROR: The method could not run, crashed, or gave an invalid schedule.
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    NO_SOLUTION = "no_solution"
    ERROR = "error"


@dataclass(frozen=True)
class Claim:
    """What a general solver said of its own run, before any checking.

    Attributes:
        status: Its ending, in our terms.
        solver_status: Its ending, in its own words.
        objective_mw: The value of its best point, in mW, if it has one.
        bound_mw: Its lower bound, in mW, if it gave one.
        nodes: The nodes of its branch and bound, if it tells them.
        root_bound_mw: Its bound when it had finished the root node, in mW, if it tells that.
    """

    status: Status
    solver_status: str
    objective_mw: float | None = None
    bound_mw: float | None = None
    nodes: int | None = None
    root_bound_mw: float | None = None


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of one method on one instance. A schedule here has passed the checker.

    Attributes:
        method: The method's name.
        status: How the solve ended.
        schedule: The best valid schedule, or None.
        transmit_power_mw: What that schedule's amplifiers draw, in mW.
        circuit_power_mw: What its circuits draw, in mW.
        lower_bound_mw: A bound on the optimum, in mW, if the method has one.
        solve_seconds: The method's time on the wall clock, without compiling or importing.
        cpu_seconds: Its processor time.
        build_seconds: The time to build a general solver's model, which is not in `solve_seconds`.
        timed_out: Whether the time limit ended the solve.
        message: Why there is no proof or no schedule, where that needs saying.
        options: The method's options, with its defaults.
        claim: What a general solver said of its own run.
        refuted: Whether a checked schedule contradicts that claim; `message` says how.
        log: A general solver's output, or the traceback of a user's method.
        seed: What a user's method was seeded with. `benchmarks.solve` takes it, to repeat the run.
        trace: The seconds and the system power in mW of each improvement that a method yielded.
        big_a_mw: The big A of a general solver's model, in mW: the largest of any channel.
    """

    method: str
    status: Status
    schedule: Schedule | None = field(default=None, repr=False)
    transmit_power_mw: float | None = None
    circuit_power_mw: float | None = None
    lower_bound_mw: float | None = None
    solve_seconds: float = 0.0
    cpu_seconds: float = 0.0
    build_seconds: float = 0.0
    timed_out: bool = False
    message: str = ""
    options: dict[str, Any] = field(default_factory=dict, repr=False)
    claim: Claim | None = None
    refuted: bool = False
    log: str = field(default="", repr=False)
    seed: int | None = field(default=None, repr=False)
    trace: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    big_a_mw: float | None = field(default=None, repr=False)

    @property
    def total_seconds(self) -> float:
        """The time of all the work that the answer needed, which tables show."""
        return self.build_seconds + self.solve_seconds

    @property
    def system_power_mw(self) -> float | None:
        """Transmit plus circuit power, or None without a schedule."""
        if self.transmit_power_mw is None or self.circuit_power_mw is None:
            return None
        return self.transmit_power_mw + self.circuit_power_mw

    def to_dict(self) -> dict[str, Any]:
        """The result in JSON's types, without the log."""
        claim = None
        if self.claim:
            claim = asdict(self.claim) | {"status": self.claim.status.value}
            for key in ("nodes", "root_bound_mw"):
                if claim[key] is None:
                    del claim[key]
        content: dict[str, Any] = {
            "method": self.method,
            "status": self.status.value,
            "system_power_mw": self.system_power_mw,
            "transmit_power_mw": self.transmit_power_mw,
            "circuit_power_mw": self.circuit_power_mw,
            "lower_bound_mw": self.lower_bound_mw,
            "solve_seconds": self.solve_seconds,
            "cpu_seconds": self.cpu_seconds,
            "build_seconds": self.build_seconds,
            "timed_out": self.timed_out,
            "front_ends": describe_front_ends(self.schedule),
            "message": self.message,
            "options": dict(self.options),
            "claim": claim,
            "refuted": self.refuted,
        }
        if self.seed is not None:
            content["seed"] = self.seed
        if self.big_a_mw is not None:
            content["big_a_mw"] = self.big_a_mw
        if self.trace:
            content["trace"] = [list(point) for point in self.trace]
        return content

    def _repr_html_(self) -> str:
        return results_as_html([self.to_dict()])


def describe_front_ends(schedule: Schedule | None) -> list[dict[str, Any]]:
    """A schedule in JSON's types."""
    return [
        each.stated() | {"channels": list(each.channels), "power_mw": list(each.power_mw)}
        for each in (schedule.front_ends if schedule else ())
    ]
