"""What every method reads, which `instances.problem.lowering` makes, and what it returns."""

from typing import NamedTuple

import numpy as np

from instances.compiling import Flags, Floats, Ints, shared

MAX_POWER_MW = 1e250
"""No demand may need more. A product with any of a link's other numbers still fits a float."""

_SAFE_NATS = 200  # any one channel carries so much with far less

NO_FRONT_END = -1
"""Stands for a channel that is not scheduled, in an array of each channel's front end."""

FEASIBLE, INFEASIBLE, UNSETTLED = range(3)
"""Whether a draw can carry its demand. It is unsettled if the time limit came first."""

GAP = 5e-10
"""A search drops what cannot beat its incumbent by this share: half of what a proof may leave."""

SPAN_TOLERANCE = 1e-9
"""A span may pass its limit by this share, which is the rounding of the centres."""

LIMIT_SLACK = 1e-10
"""By this share a method may pass a limit or miss a level's rate: a tenth of the checker's."""


class Problem(NamedTuple):
    """A link for one draw of its gains or for many. With power p, a channel carries ln(1 + p / a).

    The three arrays are read-only and have a row for each draw, by rising frequency. `draw_at`
    gives the same record with a single row as vectors. A limit that the link lacks is infinite.
    """

    center_mhz: Floats
    floors_mw: Floats
    """The a above: the emitted power at which a channel carries one bit per Hz."""
    limits_mw: Floats
    front_ends: int
    """No more than there are channels."""
    width_mhz: float
    demand_nats: float
    widest_span_mhz: float
    """With its tolerance."""
    most_emitted_mw: float
    """With its slack."""
    highest_snr: float
    """The p / a of the highest modulation. `limits_mw` already keeps each channel to it."""
    k_pa: float
    """These three are NaN unless the link is the paper's problem."""
    analog_mw: float
    span_mw_per_mhz: float


class Choices(NamedTuple):
    """What a method chose for each draw. Its matrices are draws × channels."""

    owners: Ints
    """Each channel's front end, which is the place of its radio, or `NO_FRONT_END`."""
    timed_out: Flags
    lower_bound_mw: Floats | None = None
    """NaN for a draw without a bound."""
    keep_dark: bool = False
    """Whether a chosen channel stays in the schedule if it gets no power."""
    power_mw: Floats | None = None
    """None from a method that leaves the powers to us."""
    duty: Floats | None = None
    """Draws × radios: the share of time on the air, if that is not always 1."""

    def selected(self, rows: Ints) -> "Choices":
        """Those for some of the draws."""
        return Choices._make(each[rows] if isinstance(each, np.ndarray) else each for each in self)


@shared
def draw_at(problem: Problem, row: int) -> Problem:
    """One draw of a problem, with vectors for its arrays."""
    return Problem(
        center_mhz=problem.center_mhz[row],
        floors_mw=problem.floors_mw[row],
        limits_mw=problem.limits_mw[row],
        front_ends=problem.front_ends,
        width_mhz=problem.width_mhz,
        demand_nats=problem.demand_nats,
        widest_span_mhz=problem.widest_span_mhz,
        most_emitted_mw=problem.most_emitted_mw,
        highest_snr=problem.highest_snr,
        k_pa=problem.k_pa,
        analog_mw=problem.analog_mw,
        span_mw_per_mhz=problem.span_mw_per_mhz,
    )


def with_free_circuits(problem: Problem) -> Problem:
    """The problem in which a schedule costs the power that it emits."""
    return problem._replace(k_pa=1.0, analog_mw=0.0, span_mw_per_mhz=0.0)


def select_draws(problem: Problem, rows: Ints) -> Problem:
    """The problem with only some of its draws."""
    center_mhz = problem.center_mhz[rows]
    floors_mw = problem.floors_mw[rows]
    limits_mw = problem.limits_mw[rows]
    for array in (center_mhz, floors_mw, limits_mw):
        array.setflags(write=False)  # or numba would compile every kernel again
    return problem._replace(center_mhz=center_mhz, floors_mw=floors_mw, limits_mw=limits_mw)


def has_unlimited_power(problem: Problem) -> bool:
    """Whether some channel may emit any power at all."""
    return problem.most_emitted_mw == np.inf and bool(problem.limits_mw.max() == np.inf)


def has_no_limits(problem: Problem) -> bool:
    """Whether no span and no power is limited, so that the whole band carries any demand."""
    if problem.widest_span_mhz < np.inf or problem.most_emitted_mw < np.inf:
        return False
    return not np.count_nonzero(problem.limits_mw < np.inf)  # faster than any() on a short array


def may_overflow(problem: Problem) -> bool:
    """Whether the demand is so high that its power could pass `MAX_POWER_MW`."""
    if problem.demand_nats < _SAFE_NATS or not has_unlimited_power(problem):
        return False
    all_can_share = problem.widest_span_mhz == problem.limits_mw.min() == np.inf
    return not (all_can_share and problem.demand_nats < _SAFE_NATS * problem.limits_mw.shape[1])


def within_a_float(problem: Problem) -> Problem:
    """The problem with power limits that add up to no more than `MAX_POWER_MW`."""
    limits_mw = np.minimum(problem.limits_mw, MAX_POWER_MW / problem.limits_mw.shape[1])
    limits_mw.setflags(write=False)
    return problem._replace(limits_mw=limits_mw)


@shared
def fits_span(problem: Problem, lowest_mhz: float, highest_mhz: float) -> bool:
    """Whether one front end can take the channels with two centres."""
    return highest_mhz - lowest_mhz + problem.width_mhz <= problem.widest_span_mhz
