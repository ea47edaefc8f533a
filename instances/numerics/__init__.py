"""The problem as every method reads it, and the arithmetic that the methods share."""

from instances.numerics.filling import Demand, cheapest_powers
from instances.numerics.intervals import best_cover, best_intervals, owners_between
from instances.numerics.record import (
    FEASIBLE,
    GAP,
    INFEASIBLE,
    LIMIT_SLACK,
    MAX_POWER_MW,
    NO_FRONT_END,
    SPAN_TOLERANCE,
    UNSETTLED,
    Choices,
    Problem,
    draw_at,
    fits_span,
    has_no_limits,
    has_unlimited_power,
    may_overflow,
    select_draws,
    with_free_circuits,
    within_a_float,
)
from instances.numerics.waterfilling import (
    SLACK,
    best_powers,
    depths_and_heights,
    fill_to_level,
    least_powers,
    level_spending,
    newton_step,
    water_level,
)
