"""The structured exact solver: Lagrangian branch and bound on a decision diagram.

Front ends whose spans overlap can be trimmed at no loss, and a channel inside a span is free, so
some optimum is a few disjoint intervals. Pricing rate at a water level makes the best intervals a
dynamic program, and its value a lower bound. docs/problem.md has the argument in full.

Every bound comes from `lagrangian` and `program`, and `branching` and `refinement` lose no path.
The other modules only decide where to look.
"""

import math

from instances.diagnostics.errors import InputError
from instances.judging.answers import Answer
from instances.judging.feasibility import feasible_intervals
from instances.problem.instance import Instance
from instances.schedules.waterfilling import fill_positions
from minlp.exact.band import as_band, covered
from minlp.exact.search import Search

MAX_CELLS = 64_000_000
"""The most channels × front ends: the program's table takes 16 bytes for each."""


def solve_exactly(instance: Instance, deadline: float) -> Answer:
    """The optimum and its proof or, at the deadline, the incumbent and a valid bound."""
    band = as_band(instance)
    if instance.index.size * band.front_ends > MAX_CELLS:
        raise InputError(
            f"exact takes up to {MAX_CELLS:,} channels × front ends, and this instance has "
            f"{instance.index.size:,} × {band.front_ends:,}; use fewer front ends"
        )
    search = Search(band, first_path(instance), deadline)
    is_proved = search.run()
    if search.cost == math.inf:
        return Answer(None)
    positions, starts = covered(search.work.incumbent.path)
    schedule = fill_positions(instance, positions, starts, keep_dark=False)
    unit_mw = instance.radio.k_pa * band.lowest_floor_mw
    return Answer(schedule, search.bound * unit_mw, timed_out=not is_proved)


def first_path(instance: Instance) -> list[int]:
    """The edges of a feasible instance's first schedule: the whole band, if its limits allow."""
    ends = feasible_intervals(instance) if instance.has_link_limits else None
    if ends is None:
        return [0, 2 * instance.index.size - 1]
    return [2 * end - rank % 2 for rank, end in enumerate(ends.tolist())]
