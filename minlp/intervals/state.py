"""What a search is after, where it stands, and the units that it counts in.

A draw is searched with its costs divided by k_pa × its lowest noise floor. A water level is then
the logarithm of a price, and nothing overflows.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from instances.compiling import Floats, leaf, shared
from instances.numerics import Problem


class Plan(NamedTuple):
    """What a search is after, and how it spends its effort, which is counted in arcs visited."""

    gap: float
    """The share by which a schedule must undercut the incumbent to be worth finding."""
    ceiling_mw: float = math.inf
    """No schedule that costs as much is wanted."""
    level_mw: float = 0.0
    """A guess of the water level, if one is known."""
    surplus_mw_per_nat: float = 0.0
    """What rate beyond the demand earns, in the search for the most bits per joule."""
    fixed_mw: float = 0.0
    """What every schedule costs beside its power, so that those earnings leave it positive."""
    aspires: bool = True
    """If not, there is a single round."""
    small_band: int = 250
    """Up to so many channels, plain branching is first tried without rounds."""
    small_band_budget: int = 30_000
    budget_per_round: int = 5_000
    budget_per_arc: int = 3
    budget_per_channel: int = 60


class Draw(NamedTuple):
    """One draw of a `Problem` with the prices of a `Plan`. All prices are in the search's unit."""

    center_mhz: Floats
    floors_mw: Floats
    limits_mw: Floats
    front_ends: int
    width_mhz: float
    demand_nats: float
    widest_span_mhz: float
    most_emitted_mw: float
    k_pa: float
    analog_mw: float
    span_mw_per_mhz: float
    surplus_mw_per_nat: float
    fixed_mw: float


STATE = np.dtype(
    [
        ("row", np.int64),  # of the draw in hand
        ("stage", np.int64),  # one of those in `rounds`
        ("open_nodes", np.int64),  # the height of the stack
        ("kept_nodes", np.int64),  # so many at its bottom are only stored there
        ("budget", np.int64),  # the effort that branching may still spend
        ("round_budget", np.int64),  # what that was when the round began
        ("patience", np.int64),  # a factor of each round's budget
        ("slice", np.float64),  # the effort left until Python looks at the clock
        ("counts_left", np.int64),  # how often the cardinality bound may still fail
        ("lowest_floor_mw", np.float64),
        ("cost", np.float64),  # the incumbent's
        ("gap", np.float64),  # the share of it that a schedule must save to be worth finding
        ("ceiling", np.float64),  # no schedule that costs as much is wanted
        ("target", np.float64),  # nor, in this round, as much as this
        ("aspiration_gap", np.float64),  # from the bound to the next round's target
        ("bound", np.float64),  # no schedule costs less
    ],
    align=True,
)
State = Any
"""A record of `STATE`. It is all that a paused search needs to go on, beside its arrays."""


@shared
def cutoff(state: State) -> float:
    """The bound at which a node is pruned."""
    return float(min(state["cost"] * (1 - state["gap"]), state["target"]))


@shared
def in_search_units(draw: Problem, plan: Plan, lowest_floor_mw: float) -> Draw:
    """A draw as the search reads it."""
    unit_mw = draw.k_pa * lowest_floor_mw
    return Draw(
        center_mhz=draw.center_mhz,
        floors_mw=draw.floors_mw,
        limits_mw=draw.limits_mw,
        front_ends=draw.front_ends,
        width_mhz=draw.width_mhz,
        demand_nats=draw.demand_nats,
        widest_span_mhz=draw.widest_span_mhz,
        most_emitted_mw=draw.most_emitted_mw,
        k_pa=1 / lowest_floor_mw,
        analog_mw=draw.analog_mw / unit_mw,
        span_mw_per_mhz=draw.span_mw_per_mhz / unit_mw,
        surplus_mw_per_nat=plan.surplus_mw_per_nat / unit_mw,
        fixed_mw=plan.fixed_mw / unit_mw,
    )


@leaf
def most_transmit(draw: Draw) -> float:
    """What emitting all that the limit on total power allows would cost."""
    return draw.k_pa * draw.most_emitted_mw
