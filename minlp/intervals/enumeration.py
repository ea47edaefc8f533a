"""The paper's exhaustive method: every value of the scheduling variables, each water-filled.

It skips the assignments that give a channel twice, and water-fills each set of channels once. It
assumes nothing about intervals, which makes it the independent witness for `exact`. A set
of channels that breaks a limit of the link's costs infinity.
"""

import numpy as np

from instances import InputError
from instances.compiling import Floats, Ints, kernel, leaf, sum_of
from instances.judging import Batch, Choice, IsLate, choose_for_each
from instances.numerics import NO_FRONT_END, Choices, Problem, best_powers, fits_span

MAX_CHANNELS = 20
MAX_ASSIGNMENTS = 10**9
_SLICE = 200_000  # assignments between looks at the clock


def enumerate_all(batch: Batch) -> Choices:
    """Try all (I + 1)^M ways to give each channel to one front end or to none."""
    _refuse_if_large(batch.lowered.problem.floors_mw.shape[1], batch.lowered.problem.front_ends)
    return choose_for_each(_enumerate, batch)


def _enumerate(draw: Problem, is_late: IsLate) -> Choice:
    circuit_mw = _circuit_by_set(draw)
    transmit_mw = np.full(circuit_mw.size, np.nan)  # by set too, filled in when first needed
    owner = np.full(draw.floors_mw.size, NO_FRONT_END)
    best_owner = owner.copy()
    best_mw = np.inf
    while True:
        best_mw, finished = _try_next(draw, owner, best_owner, best_mw, circuit_mw, transmit_mw)
        if finished:
            return Choice(best_owner, timed_out=False, lower_bound_mw=best_mw)
        if is_late():
            return Choice(best_owner, timed_out=True)


def _refuse_if_large(count: int, front_ends: int) -> None:
    if count > MAX_CHANNELS or (front_ends + 1) ** count > MAX_ASSIGNMENTS:
        raise InputError(
            f"enumerate takes up to {MAX_CHANNELS} channels and {MAX_ASSIGNMENTS:,} assignments, "
            f"and this instance has {front_ends + 1}^{count}; use the method 'exact' instead"
        )


@kernel
def _circuit_by_set(draw: Problem) -> Floats:
    """What one front end draws for each set of channels, a set being a bit mask."""
    centers = draw.center_mhz
    circuit_mw = np.zeros(1 << centers.size)
    for high in range(centers.size):
        for channels in range(1 << high, 2 << high):
            low = 0
            while (channels >> low) & 1 == 0:
                low += 1
            circuit_mw[channels] = np.inf
            if fits_span(draw, centers[low], centers[high]):
                span_mhz = centers[high] - centers[low] + draw.width_mhz
                circuit_mw[channels] = draw.analog_mw + draw.span_mw_per_mhz * span_mhz
    return circuit_mw


@kernel
def _try_next(
    draw: Problem,
    owner: Ints,
    best_owner: Ints,
    best_mw: float,
    circuit_mw: Floats,
    transmit_mw: Floats,
) -> tuple[float, bool]:
    """Try a slice of assignments after `owner`: the best cost so far, and whether that was all."""
    sets = np.zeros(draw.front_ends + 1, np.int64)  # by owner, which puts NO_FRONT_END last
    members = np.empty(owner.size, np.int64)
    for channel in range(owner.size):
        sets[owner[channel]] |= 1 << channel
    all_channels = transmit_mw.size - 1
    for _ in range(_SLICE):
        if not _count_up(owner, sets):
            return best_mw, True
        used = all_channels - sets[NO_FRONT_END]
        if np.isnan(transmit_mw[used]):
            count = _list_members(used, members)
            emitted_mw = sum_of(best_powers(draw, members[:count]))
            is_allowed = emitted_mw <= draw.most_emitted_mw
            transmit_mw[used] = draw.k_pa * emitted_mw if is_allowed else np.inf
        power_mw = transmit_mw[used]
        for front_end in range(draw.front_ends):
            power_mw += circuit_mw[sets[front_end]]
        if power_mw < best_mw:
            best_mw = power_mw
            for channel in range(owner.size):
                best_owner[channel] = owner[channel]
    return best_mw, False


@leaf
def _count_up(owner: Ints, sets: Ints) -> bool:
    """Step to the next assignment like an odometer; False once it has come full circle."""
    last_front_end = sets.size - 2
    for channel in range(owner.size):
        sets[owner[channel]] ^= 1 << channel
        if owner[channel] < last_front_end:
            owner[channel] += 1
        else:
            owner[channel] = NO_FRONT_END
        sets[owner[channel]] ^= 1 << channel
        if owner[channel] >= 0:
            return True
    return False


@leaf
def _list_members(channels: int, members: Ints) -> int:
    """Write the channels of a bit mask into `members`, and count them."""
    count = 0
    for channel in range(members.size):
        if (channels >> channel) & 1:
            members[count] = channel
            count += 1
    return count
