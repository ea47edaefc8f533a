"""The paper's exhaustive method: every value of the scheduling variables, each water-filled.

It skips the assignments that give a channel twice, and water-fills each set of channels once. It
assumes nothing about intervals, which makes it the independent witness for `exact`. A set
of channels that breaks a limit of the link's costs infinity.
"""

import numpy as np

from instances.compiling.kernels import Floats, Ints, kernel, leaf
from instances.diagnostics.errors import InputError
from instances.judging import clock
from instances.judging.answers import Answer
from instances.problem.instance import Instance, demand_nats
from instances.problem.link_limits import most_emitted_mw, widest_span_mhz
from instances.schedules.waterfilling import best_powers, fill_owners

MAX_CHANNELS = 20
MAX_ASSIGNMENTS = 10**9
_SLICE = 200_000  # assignments between looks at the clock
_UNUSED = -1  # the owner of a channel that no front end takes


def enumerate_all(instance: Instance, deadline: float) -> Answer:
    """Try all (I + 1)^M ways to give each channel to one front end or to none."""
    count = instance.index.size
    radio = instance.radio
    front_ends = min(instance.front_ends, count)
    _refuse_if_large(count, front_ends)
    circuit_mw = _circuit_by_set(
        instance.center_mhz,
        instance.channel_width_mhz,
        widest_span_mhz(instance.max_span_mhz),
        radio.analog_mw,
        radio.span_mw_per_mhz,
    )
    transmit_mw = np.full(circuit_mw.size, np.nan)  # by set too, filled in when first needed
    owner = np.full(count, _UNUSED)
    best_owner = np.full(count, _UNUSED)
    best_mw = np.inf
    while True:
        best_mw, finished = _try_next(
            owner,
            best_owner,
            best_mw,
            front_ends,
            circuit_mw,
            transmit_mw,
            instance.noise_floor_mw,
            instance.max_power_mw,
            most_emitted_mw(instance.max_total_power_mw),
            demand_nats(instance),
            radio.k_pa,
        )
        if finished or clock.now() >= deadline:
            break
    schedule = None
    if best_mw < np.inf:
        schedule = fill_owners(instance, best_owner, keep_dark=False)
    is_proved = finished and schedule is not None
    bound_mw = best_mw if is_proved else None
    return Answer(schedule, bound_mw, timed_out=not finished)


def _refuse_if_large(count: int, front_ends: int) -> None:
    if count > MAX_CHANNELS or (front_ends + 1) ** count > MAX_ASSIGNMENTS:
        raise InputError(
            f"enumerate takes up to {MAX_CHANNELS} channels and {MAX_ASSIGNMENTS:,} assignments, "
            f"and this instance has {front_ends + 1}^{count}; use the method 'exact' instead"
        )


@kernel
def _circuit_by_set(
    centers: Floats, width: float, widest_span: float, analog_mw: float, mw_per_mhz: float
) -> Floats:
    """What one front end draws for each set of channels, a set being a bit mask."""
    circuit_mw = np.zeros(1 << centers.size)
    for high in range(centers.size):
        for channels in range(1 << high, 2 << high):
            low = 0
            while (channels >> low) & 1 == 0:
                low += 1
            span = centers[high] - centers[low] + width
            circuit_mw[channels] = analog_mw + mw_per_mhz * span if span <= widest_span else np.inf
    return circuit_mw


@kernel
def _try_next(
    owner: Ints,
    best_owner: Ints,
    best_mw: float,
    front_ends: int,
    circuit_mw: Floats,
    transmit_mw: Floats,
    floors: Floats,
    limits: Floats,
    budget_mw: float,
    demand: float,
    k_pa: float,
) -> tuple[float, bool]:
    """Try a slice of assignments after `owner`: the best cost so far, and whether that was all."""
    sets = np.zeros(front_ends + 1, np.int64)  # by owner, which puts _UNUSED last
    members = np.empty(owner.size, np.int64)
    for channel in range(owner.size):
        sets[owner[channel]] |= 1 << channel
    all_channels = transmit_mw.size - 1
    for _ in range(_SLICE):
        if not _count_up(owner, sets):
            return best_mw, True
        used = all_channels - sets[_UNUSED]
        if np.isnan(transmit_mw[used]):
            count = _list_members(used, members)
            emitted_mw = best_powers(members[:count], floors, limits, demand).sum()
            transmit_mw[used] = k_pa * emitted_mw if emitted_mw <= budget_mw else np.inf
        power_mw = transmit_mw[used]
        for front_end in range(front_ends):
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
            owner[channel] = _UNUSED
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
