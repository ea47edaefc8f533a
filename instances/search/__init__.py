"""The one search: Lagrangian branch and bound on a decision diagram.

It proves optima for `exact`, settles feasibility and capacity for every method, and finds the most
rate for a budget and the most bits per joule.

Front ends whose spans overlap can be trimmed at no loss, and a channel inside a span is free, so
some optimum is a few disjoint intervals. Pricing rate at a water level makes the best intervals a
dynamic program, and its value a lower bound. docs/problem.md has the argument in full.

Every bound comes from `lagrangian` and `program`, and `branching` and `refinement` lose no path.
The other modules only decide where to look.
"""

from instances.search import branching, journal
from instances.search.capacity import (
    FEASIBLE,
    INFEASIBLE,
    UNSETTLED,
    find_affordable_rate,
    find_capacity,
    settle_feasibility,
)
from instances.search.peaks import (
    Peak,
    find_most_efficient,
    least_circuit_mw,
    without_waste,
)
from instances.search.proving import ProvingSearch
from instances.search.rounds import Plan, advance
from instances.search.state import GAP
from instances.search.steering import Search
