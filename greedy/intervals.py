"""What intervals of channels cost on the paper's problem. They are given by their `edges`."""

import math

import numpy as np

from instances.compiling import Ints, shared
from instances.numerics import NO_FRONT_END, Problem, best_powers, fits_span, owners_between


def cost_mw(draw: Problem, edges: Ints) -> float:
    """The system power of some intervals, water-filled. It is infinite if they break a limit."""
    positions = np.flatnonzero(owners_between(edges, draw.floors_mw.size) != NO_FRONT_END)
    return circuit_mw(draw, edges) + transmit_mw(draw, positions)


def transmit_mw(draw: Problem, positions: Ints) -> float:
    """What the amplifiers draw on some channels; infinite if the limits rule out the demand."""
    emitted_mw = best_powers(draw, positions).sum() if positions.size else math.inf
    return float(draw.k_pa * emitted_mw) if emitted_mw <= draw.most_emitted_mw else math.inf


@shared
def circuit_mw(draw: Problem, edges: Ints) -> float:
    """What the front ends draw; infinite if a span is over the limit."""
    total_mw = 0.0
    for place in range(0, edges.size, 2):
        low_mhz = draw.center_mhz[edges[place]]
        high_mhz = draw.center_mhz[edges[place + 1] - 1]
        if not fits_span(draw, low_mhz, high_mhz):
            return math.inf
        total_mw += draw.analog_mw + draw.span_mw_per_mhz * (high_mhz - low_mhz + draw.width_mhz)
    return total_mw
