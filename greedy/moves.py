"""The moves of the local search. Each changes some intervals' edges in place.

A move takes three numbers from 0 to 1, which say where and how far. It returns how many edges there
then are. It may leave them out of order or outside the band, which `is_valid` finds.
"""

from instances.compiling import Floats, Ints, leaf

DICE = 4
"""How many random numbers a move takes, with the one that says which move it is."""


@leaf
def make_move(edges: Ints, count: int, channels: int, dice: Floats) -> int:
    """One move, by the first of the dice."""
    kind = dice[0] if count > 0 else 1.0  # without an interval, one can only be added
    steps = _steps(dice[2], channels)
    if dice[3] < 0.5:
        steps = -steps
    if kind < 0.45:  # grow or shrink an interval
        edges[int(dice[1] * count)] += steps
    elif kind < 0.6:  # move an interval, or the gap between two
        place = int(dice[1] * (count - 1))
        edges[place] += steps
        edges[place + 1] += steps
    elif kind < 0.8:
        return _remove_pair(edges, count, int(dice[1] * (count - 1)))
    else:
        first = int(dice[1] * channels)
        return _insert_pair(edges, count, first, first + abs(steps) - (steps < 0))
    return count


@leaf
def _steps(die: float, channels: int) -> int:
    """A distance from 1 up to the whole band. Short ones are far more likely."""
    return int((channels + 1.0) ** (die * die))


@leaf
def _remove_pair(edges: Ints, count: int, place: int) -> int:
    """Drop an interval or, if the two edges are those of a gap, join its neighbours."""
    for later in range(place, count - 2):
        edges[later] = edges[later + 2]
    return count - 2


@leaf
def _insert_pair(edges: Ints, count: int, low: int, high: int) -> int:
    """Add an interval or, if the two edges fall within one, split it."""
    place = count
    while place > 0 and edges[place - 1] > low:
        place -= 1
        edges[place + 2] = edges[place]
    edges[place] = low
    edges[place + 1] = high
    return count + 2


@leaf
def is_valid(edges: Ints, channels: int, front_ends: int) -> bool:
    """Whether the edges are those of some disjoint intervals of the band, none of them empty."""
    if not 0 < edges.size <= 2 * front_ends or edges[0] < 0 or edges[-1] > channels:
        return False
    for place in range(1, edges.size):
        least_step = place % 2  # two intervals may touch
        if edges[place] - edges[place - 1] < least_step:
            return False
    return True
