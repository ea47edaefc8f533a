"""The front ends' spans while a greedy grows them, and what one more channel would add.

`prices` is a front end's analog power, the power per MHz of span, and the channel width.
"""

import numpy as np

from instances.compiled import Floats, inner, leaf


@inner
def new_spans(front_ends: int) -> Floats:
    """The lowest and highest centre of each front end; all are off."""
    spans = np.empty((front_ends, 2))
    for front_end in range(front_ends):
        spans[front_end, 0], spans[front_end, 1] = np.inf, -np.inf
    return spans


@leaf
def widen(spans: Floats, front_end: int, center: float) -> None:
    """Give a front end a channel."""
    spans[front_end, 0] = min(spans[front_end, 0], center)
    spans[front_end, 1] = max(spans[front_end, 1], center)


@leaf
def tie_mw(centers: Floats, prices: tuple[float, float, float]) -> float:
    """Circuit powers this close are equal but for the rounding of the centres."""
    return 2e-15 * (prices[0] + prices[1] * float(max(abs(centers[0]), abs(centers[-1]))))


@leaf
def extension_mw(
    spans: Floats, center: float, prices: tuple[float, float, float], tie: float
) -> tuple[int, float]:
    """The first front end that takes a channel most cheaply, and the circuit power it adds."""
    analog_mw, mw_per_mhz, width_mhz = prices
    best, least = 0, np.inf
    for front_end in range(spans.shape[0]):
        low, high = spans[front_end, 0], spans[front_end, 1]
        is_off = low > high
        reach_mhz = width_mhz if is_off else max(low - center, center - high, 0.0)
        added = mw_per_mhz * reach_mhz + (analog_mw if is_off else 0.0)
        if added < least - tie:
            best, least = front_end, added
        if is_off:  # they are switched on in order, so the rest are off too
            break
    return best, least
