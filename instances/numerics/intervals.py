"""The dynamic program that finds the intervals of most profit, one for each front end.

Intervals are an array of `edges`, in rising order: the position of each one's first channel, and
then the position after its last.
"""

import numpy as np

from instances.compiling import Flags, Floats, Ints, fill, inner, kernel
from instances.numerics.record import NO_FRONT_END, Problem, fits_span


@kernel
def owners_between(edges: Ints, channels: int) -> Ints:
    """Each channel's front end."""
    owners = np.empty(channels, np.int64)
    fill(owners, NO_FRONT_END)
    for front_end in range(edges.size // 2):
        fill(owners[edges[2 * front_end] : edges[2 * front_end + 1]], front_end)
    return owners


@kernel
def best_intervals(
    draw: Problem, centers: Floats, worth_mw: Floats, is_border: Flags, takes_all: bool
) -> Ints:
    """The intervals of some channels whose worth most exceeds their circuit power.

    None reaches down past a channel that is a border. If they must take all the channels and
    cannot, there are none.
    """
    channels = worth_mw.size
    profit_mw = np.empty(channels + 1)  # the most from the channels before each position
    fill(profit_mw, -np.inf if takes_all else 0.0)
    profit_mw[0] = 0.0
    firsts = np.empty((draw.front_ends, channels + 1), np.int64)
    for front_end in range(draw.front_ends):
        profit_mw = _add_front_end(
            draw, (centers, worth_mw, is_border), takes_all, profit_mw, firsts[front_end]
        )

    edges = np.empty(2 * draw.front_ends, np.int64)
    place = edges.size
    stop = channels
    for front_end in range(draw.front_ends - 1, -1, -1):
        while stop > 0 and firsts[front_end, stop] < 0 and not takes_all:
            stop -= 1
        if stop > 0 and firsts[front_end, stop] >= 0:
            place -= 2
            edges[place] = firsts[front_end, stop]
            edges[place + 1] = stop
            stop = edges[place]
    return edges[place:]


@inner
def _add_front_end(
    draw: Problem,
    channels: tuple[Floats, Floats, Flags],
    takes_all: bool,
    before_mw: Floats,
    firsts: Ints,
) -> Floats:
    """The most profit with one more front end.

    At each position where that front end had best stop, `firsts` gets its beginning, and else -1.
    The candidates for that beginning wait in a queue, the oldest and best first.
    """
    centers, worth_mw, is_border = channels
    least_circuit_mw = draw.analog_mw + draw.span_mw_per_mhz * draw.width_mhz
    after_mw = np.zeros(before_mw.size)
    queue = np.empty(worth_mw.size, np.int64)
    opening_mw = np.empty(worth_mw.size)
    head = 0
    tail = 0
    total_mw = 0.0
    for last in range(worth_mw.size):
        offset_mw = draw.span_mw_per_mhz * (centers[last] - centers[0])
        opening_mw[last] = before_mw[last] - total_mw + offset_mw
        if is_border[last]:
            head = tail
        while tail > head and opening_mw[queue[tail - 1]] <= opening_mw[last]:
            if draw.span_mw_per_mhz == 0 and opening_mw[queue[tail - 1]] == opening_mw[last]:
                break  # a span that is free reaches as far down as it can
            tail -= 1
        queue[tail] = last
        tail += 1
        while not fits_span(draw, centers[queue[head]], centers[last]):
            head += 1
        total_mw += worth_mw[last]
        closing_mw = opening_mw[queue[head]] + total_mw - offset_mw - least_circuit_mw
        without_mw = before_mw[last + 1] if takes_all else after_mw[last]
        firsts[last + 1] = queue[head] if closing_mw > without_mw else -1
        after_mw[last + 1] = max(closing_mw, without_mw)
    return after_mw


@kernel
def best_cover(free: Problem, worth: Floats, is_border: Flags) -> Ints:
    """Each channel's front end in the intervals of most worth, on a draw `with_free_circuits`."""
    edges = best_intervals(free, free.center_mhz, worth, is_border, False)
    return owners_between(edges, worth.size)
