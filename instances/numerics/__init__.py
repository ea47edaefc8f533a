"""The problem as every method reads it, and the arithmetic that the methods share."""

from instances.numerics.covers import best_cover, maximal_windows, window_stops
from instances.numerics.record import (
    FEASIBLE,
    INFEASIBLE,
    MAX_POWER_MW,
    NO_FRONT_END,
    SPAN_TOLERANCE,
    TOTAL_POWER_SLACK,
    UNSETTLED,
    Choices,
    Problem,
    draw_at,
    fits_span,
    has_no_limits,
    has_unlimited_power,
    may_overflow,
    select_draws,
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
