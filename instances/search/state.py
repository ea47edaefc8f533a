"""Where a search stands, and the units that it counts in.

A draw is searched with its costs divided by k_pa × its lowest noise floor. A water level is then
the logarithm of a price, and nothing overflows.
"""

from typing import Any

import numpy as np

from instances.compiling import leaf, shared
from instances.numerics import Problem

GAP = 5e-10
"""What cannot undercut the incumbent by this share is pruned: half of the promised tolerance."""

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
def in_search_units(draw: Problem, lowest_floor_mw: float) -> Problem:
    """The same draw with its five prices divided by the search's unit."""
    unit_mw = draw.k_pa * lowest_floor_mw
    circuit = (draw.analog_mw / unit_mw, draw.span_mw_per_mhz / unit_mw)
    surplus = (draw.surplus_mw_per_nat / unit_mw, draw.fixed_mw / unit_mw)
    return Problem(*(draw[:-5] + (1 / lowest_floor_mw,) + circuit + surplus))  # noqa: RUF005


@leaf
def most_transmit(draw: Problem) -> float:
    """What emitting all that the limit on total power allows would cost."""
    return draw.k_pa * draw.most_emitted_mw
