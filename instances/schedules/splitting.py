"""From a mask of channels to front ends: the split with the least circuit power."""

import numpy as np

from instances.compiling import Flags, Ints, kernel
from instances.numerics import NO_FRONT_END, Problem, best_intervals, draw_at


@kernel
def split_masks(problem: Problem, masks: Flags) -> Ints:
    """Each channel's front end in the cheapest split of each draw's mask within the span limit.

    Where there is no such split, one front end takes the whole mask, and the checker will say so.
    """
    owners = np.full(masks.shape, NO_FRONT_END)
    for row in range(len(masks)):
        positions = np.flatnonzero(masks[row])
        draw = draw_at(problem, row)
        no_borders = np.zeros(positions.size, np.bool_)
        edges = best_intervals(
            draw, draw.center_mhz[positions], np.zeros(positions.size), no_borders, True
        )
        owner = 0
        for entry, position in enumerate(positions):
            owner += edges.size > 0 and entry == edges[2 * owner + 1]
            owners[row, position] = owner
    return owners
