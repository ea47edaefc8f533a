"""The one table that chooses a search from a link's structure."""

from collections.abc import Callable
from typing import NamedTuple

from instances.compiling import Ints, clock
from instances.judging import Algorithm
from instances.numerics import Choices
from instances.problem import Lowered, Structure
from minlp import intervals, modes
from minlp.blocks import enumeration as block_enumeration
from minlp.blocks import search as blocks
from minlp.blocks.climbing import BlockClimber
from minlp.intervals import enumeration, feasibility
from minlp.intervals.climbing import IntervalClimber
from minlp.modes import enumeration as mode_enumeration
from minlp.modes.climbing import ModeClimber
from minlp.peaks import Climber, find_capacity


class Search(NamedTuple):
    """What a search answers."""

    settle: Callable[[Lowered, clock.TimeLimit], tuple[Ints, Choices]]
    """Whether each draw is feasible, and a choice that shows it."""
    solve: Algorithm
    enumerate: Algorithm
    """The exhaustive method that is its witness."""
    climber: Callable[[Lowered, clock.TimeLimit], Climber]


_OVER_BLOCKS = Search(
    settle=blocks.settle,
    solve=blocks.solve_exactly,
    enumerate=block_enumeration.enumerate_all,
    climber=lambda lowered, limit: BlockClimber(lowered.devices[0], limit),
)
SEARCHES = {
    Structure.PAPERS: Search(
        settle=feasibility.settle,
        solve=intervals.solve_exactly,
        enumerate=enumeration.enumerate_all,
        climber=IntervalClimber,
    ),
    Structure.RADIOS: _OVER_BLOCKS,
    Structure.LEVELS: _OVER_BLOCKS,
    Structure.MODES: Search(
        settle=modes.settle,
        solve=modes.solve_exactly,
        enumerate=block_enumeration.enumerate_all,
        climber=ModeClimber,
    ),
    Structure.BURSTS: Search(
        settle=modes.settle,
        solve=modes.solve_exactly,
        enumerate=mode_enumeration.enumerate_all,
        climber=ModeClimber,
    ),
}


def capacity_between(lowered: Lowered, limit: clock.TimeLimit) -> tuple[float, float]:
    """The Mbps that a link's only draw is found to carry by the time limit, and a bound on that."""
    climber = SEARCHES[lowered.structure].climber(lowered, limit)
    peak = find_capacity(climber, lowered.problem.most_emitted_mw)
    return peak.rate * lowered.mbps_per_rate, peak.upper_bound * lowered.mbps_per_rate
