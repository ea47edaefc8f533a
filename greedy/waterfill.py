"""The paper's greedy, but with each step judged by real water-filling within the power limits.

Whatever gap remains is due to short sight alone, not to equal flow. While the chosen channels
cannot carry the demand every candidate costs infinity; it then takes the one that adds the most
capacity, and goes on. Once only the total power limit is in the way, it takes the one that lowers
the emitted power most.
"""

import math

import numpy as np

from greedy.growing import extension_mw, run_greedy, state_of, tie_mw, widen
from greedy.screening import drawn_mw, falls_short, is_outclassed, screen_for
from instances.compiling import Floats, Ints, inner, kernel, leaf, sum_of
from instances.judging import Batch
from instances.numerics import MAX_POWER_MW, Choices, Problem, best_powers, draw_at

_ROUNDING = 1e-12  # transmit powers this close, relatively, are a tie
_SLICE = 2_000_000  # channels water-filled between looks at the clock


def waterfilling_greedy(batch: Batch) -> Choices:
    """Add the best channel and front end while that lowers the true system power."""
    steps = 1 + _SLICE // batch.problem.floors_mw.shape[1] ** 2
    return run_greedy(batch, _grow_each, steps)


@kernel
def _grow_each(problem: Problem, owners: Ints, first: int, steps: int) -> int:
    for row in range(first, len(owners)):
        if not _grow(draw_at(problem, row), owners[row], steps):
            return row
    return len(owners)


@inner
def _grow(draw: Problem, owner: Ints, steps: int) -> bool:
    spans, chosen, count = state_of(draw, owner)
    for _ in range(steps):
        channel, front_end = _best_move(draw, owner, spans, chosen, count)
        if channel < 0:
            return True
        owner[channel] = front_end
        chosen[count] = channel
        count += 1
        widen(spans, front_end, draw.center_mhz[channel])
    return False


@inner
def _best_move(
    draw: Problem, owner: Ints, spans: Floats, chosen: Ints, count: int
) -> tuple[int, int]:
    """The best channel and its front end; channel -1 if it is best to stop."""
    tie = tie_mw(draw)
    powers_mw = best_powers(draw, chosen[:count])
    screen = screen_for(draw, owner, spans, chosen, powers_mw)
    # The move to beat is to stop, which adds nothing.
    best_channel = -1
    best_front_end = 0
    best_emitted_mw = sum_of(powers_mw)
    best_transmit_mw = drawn_mw(draw, best_emitted_mw)
    best_added_mw = 0.0
    best_peak_snr = -1.0
    for channel in range(owner.size):
        if owner[channel] >= 0:
            continue
        chosen[count] = channel
        front_end, added_mw = extension_mw(draw, spans, channel, tie)
        if added_mw == np.inf or is_outclassed(draw, screen, channel, added_mw):
            continue
        emitted_mw = np.inf
        if not falls_short(draw, screen, channel):
            emitted_mw = _emitted_mw(draw, chosen[: count + 1])
        transmit_mw = drawn_mw(draw, emitted_mw)
        change_mw = _difference(transmit_mw, best_transmit_mw) + added_mw - best_added_mw
        # A channel's capacity rises with the signal-to-noise ratio at its limit.
        peak_snr = min(draw.limits_mw[channel], MAX_POWER_MW) / draw.floors_mw[channel]
        if min(transmit_mw, best_transmit_mw) < np.inf:
            is_better = change_mw < -tie
        elif draw.most_emitted_mw < np.inf and min(emitted_mw, best_emitted_mw) < np.inf:
            is_better = _difference(emitted_mw, best_emitted_mw) < 0
        else:
            is_better = peak_snr > best_peak_snr
        if is_better:
            best_channel = channel
            best_front_end = front_end
            best_emitted_mw = emitted_mw
            best_transmit_mw = transmit_mw
            best_added_mw = added_mw
            best_peak_snr = peak_snr
    return best_channel, best_front_end


@inner
def _emitted_mw(draw: Problem, chosen: Ints) -> float:
    return sum_of(best_powers(draw, chosen))


@leaf
def _difference(one: float, other: float) -> float:
    is_tie = math.isfinite(other) and abs(one - other) <= _ROUNDING * other
    return 0.0 if is_tie else one - other
