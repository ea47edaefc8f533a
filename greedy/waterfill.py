"""The paper's greedy, but with each step judged by real water-filling within the power limits.

Whatever gap remains is due to short sight alone, not to equal flow. It adds a channel only for a
strict gain. While the chosen channels cannot carry the demand every candidate costs infinity; it
then takes the one that adds the most capacity, or the strongest of those that reach the highest
modulation, and goes on. Once only the total power limit is in the way, it takes the one that lowers
the emitted power most.
"""

import math

import numpy as np

from greedy.growing import Rack, extension_mw, run_greedy, state_of, tie_mw, widen
from greedy.screening import (
    NO_FILLING,
    Scale,
    Screen,
    drawn_mw,
    list_contenders,
    put_among_chosen,
    scale_of,
    screen_for,
)
from instances.compiling import Floats, Ints, Packed, inner, kernel, leaf, sum_of, unpack
from instances.judging import Batch, Method
from instances.numerics import MAX_POWER_MW, NO_FRONT_END, Choices, Problem, best_powers, draw_at
from instances.problem import Structure

_ROUNDING = 1e-12  # transmit powers or peak SNRs this close, relatively, are a tie
_SLICE = 2_000_000  # channels screened or water-filled between looks at the clock


def _choose(batch: Batch) -> Choices:
    """Add the best channel and front end while that lowers the true system power."""
    floors_mw = batch.lowered.problem.floors_mw
    owners = np.full(floors_mw.shape, NO_FRONT_END)
    owners[np.arange(len(owners)), floors_mw.argmin(axis=1)] = 0  # the paper's lines 1-2
    return run_greedy(batch, _grow_each, owners, _SLICE)


METHOD = Method(
    "greedy-waterfill",
    "The greedy, judging each step by water-filling",
    {Structure.PAPERS: _choose},
)


@kernel
def _grow_each(problem: Problem, rack: Packed, owners: Ints, first: int, effort: int) -> int:
    for row in range(first, len(owners)):
        if not _grow(draw_at(problem, row), unpack(Rack, rack), owners[row], effort):
            return row
    return len(owners)


@inner
def _grow(draw: Problem, rack: Rack, owner: Ints, effort: int) -> bool:
    """Make moves until so much effort is spent, and say whether the greedy has ended."""
    spans, chosen, count = state_of(draw, rack, owner)
    scale = scale_of(draw, chosen[:count])
    tie = tie_mw(draw, draw.analog_mw, draw.span_mw_per_mhz)
    added_mw = np.empty(owner.size)
    contenders = np.empty(owner.size, np.int64)
    filling = NO_FILLING
    has_new_spans = True
    while effort > 0:
        if has_new_spans:
            _set_extensions(draw, rack, spans, owner, added_mw)
        screen = screen_for(draw, scale, chosen[:count], added_mw, filling)
        filling = screen.filling
        moves = contenders[: list_contenders(draw, scale, screen, added_mw, contenders)]
        effort -= owner.size
        if moves.size == 1 and screen.is_worth_moving:
            channel = moves[0]
        else:
            channel = _best_move(draw, scale, chosen, count, moves, added_mw, screen)
            if screen.missing <= 0:
                effort -= count * moves.size
        if channel < 0:
            return True
        owner[channel], _ = extension_mw(draw, rack, spans, channel, 0.0, tie)
        has_new_spans = widen(spans, owner[channel], draw.center_mhz[channel])
        added_mw[channel] = np.inf
        chosen[count] = channel
        put_among_chosen(scale, count, channel)
        count += 1
    return False


@leaf
def _set_extensions(
    draw: Problem, rack: Rack, spans: Floats, owner: Ints, added_mw: Floats
) -> None:
    """The circuit power that each channel would add; infinite for one that is chosen."""
    tie = tie_mw(draw, draw.analog_mw, draw.span_mw_per_mhz)
    for channel in range(owner.size):
        added_mw[channel] = np.inf
        if owner[channel] < 0:
            _, added_mw[channel] = extension_mw(draw, rack, spans, channel, 0.0, tie)


@inner
def _best_move(
    draw: Problem,
    scale: Scale,
    chosen: Ints,
    count: int,
    moves: Ints,
    added_mw: Floats,
    screen: Screen,
) -> int:
    """The best of some channels to add to the chosen ones, or -1 if it is best to stop."""
    tie = tie_mw(draw, draw.analog_mw, draw.span_mw_per_mhz)
    # The move to beat is to stop, which adds nothing, unless that is sure to lose.
    best_channel = -1
    best_emitted_mw = np.inf
    if screen.missing <= 0 and not screen.is_worth_moving:
        best_emitted_mw = sum_of(best_powers(draw, chosen[:count]))
    best_transmit_mw = drawn_mw(draw, best_emitted_mw)
    best_added_mw = 0.0
    best_peak_snr = -1.0
    for channel in moves:
        emitted_mw = np.inf
        if scale.height[channel] >= screen.missing:
            chosen[count] = channel
            emitted_mw = sum_of(best_powers(draw, chosen[: count + 1]))
        transmit_mw = drawn_mw(draw, emitted_mw)
        change_mw = _difference(transmit_mw, best_transmit_mw) + added_mw[channel] - best_added_mw
        # A channel's capacity rises with the signal-to-noise ratio at its limit.
        peak_snr = min(draw.limits_mw[channel], MAX_POWER_MW) / draw.floors_mw[channel]
        if min(transmit_mw, best_transmit_mw) < np.inf:
            is_better = change_mw < -tie
        elif draw.most_emitted_mw < np.inf and min(emitted_mw, best_emitted_mw) < np.inf:
            is_better = _difference(emitted_mw, best_emitted_mw) < 0
        elif min(peak_snr, best_peak_snr) >= draw.highest_snr * (1 - _ROUNDING):
            is_better = draw.floors_mw[channel] < draw.floors_mw[best_channel]
        else:
            is_better = peak_snr > best_peak_snr
        if is_better:
            best_channel = channel
            best_emitted_mw = emitted_mw
            best_transmit_mw = transmit_mw
            best_added_mw = added_mw[channel]
            best_peak_snr = peak_snr
    return best_channel


@leaf
def _difference(one: float, other: float) -> float:
    is_tie = math.isfinite(other) and abs(one - other) <= _ROUNDING * other
    return 0.0 if is_tie else one - other
