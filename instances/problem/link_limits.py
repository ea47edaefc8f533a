"""The limits of a real radio: on each front end's span, and on the power emitted in all."""

import math
from numbers import Real

from instances.diagnostics.errors import InputError
from instances.problem.ranges import checked_number

SPAN_TOLERANCE = 1e-9
"""A span may pass its limit by this share, which is the rounding of the centres."""

TOTAL_POWER_SLACK = 1e-10
"""Every method lets the total pass its limit by this share: a tenth of what the checker does."""


def checked_limit(key: str, value: float | None) -> float:
    """A limit as a float; infinite where there is none."""
    if value is None or (isinstance(value, Real) and value == math.inf):
        return math.inf
    return checked_number(key, value)


def checked_span_limit(max_span_mhz: float | None, width_mhz: float) -> float:
    """The span limit, if a front end can take at least one channel within it."""
    limit = checked_limit("max_span_mhz", max_span_mhz)
    if width_mhz > widest_span_mhz(limit):
        raise InputError(
            f"max_span_mhz is {limit:g}, below the channel width of {width_mhz:g} MHz, so no front "
            "end could take a channel; raise it, or check the width"
        )
    return limit


def widest_span_mhz(max_span_mhz: float) -> float:
    """The most that `highest centre - lowest centre + width` may be, computed in that order."""
    return max_span_mhz * (1 + SPAN_TOLERANCE)


def most_emitted_mw(max_total_power_mw: float) -> float:
    """The most that a method may emit in all."""
    return max_total_power_mw * (1 + TOTAL_POWER_SLACK)
