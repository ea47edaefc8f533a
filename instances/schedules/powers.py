"""From a choice of channels to a schedule, by water-filling."""

from collections.abc import Iterable

import numpy as np

from instances.compiling import (
    Floats,
    Ints,
    Packed,
    by_reference,
    fill,
    inner,
    leaf_kernel,
    pack,
    sum_of,
    unpack,
)
from instances.numerics import NO_FRONT_END, Problem, best_powers, draw_at
from instances.problem import Instance, problem_of
from instances.schedules.allocations import check_choice, unpowered, with_best_powers
from instances.schedules.schedule import (
    FrontEnd,
    Schedule,
    Schedules,
    flatten_groups,
    from_arrays,
    known_positions,
)

_ROUNDING = 1e-14  # a method may have added the same powers up in another order
_MOST_TOTAL_MW = 1e290  # any more could overflow once the amplifier's factor is applied


def water_fill(instance: Instance, front_ends: Iterable[Iterable[int]]) -> Schedule | None:
    """Give a choice of channels the least power that carries the demand.

    Each channel's own limit is kept. The limits on span and total power are left to `check`. On
    a link with `radios` or `mcs`, the powers are those of least cost within every limit on power.

    Args:
        instance: The link.
        front_ends: A list of channel indexes for each front end. On a link with `radios` or `mcs`,
            the i-th list is for radio i, and an empty one leaves it off.

    Returns:
        The schedule, or None if those channels cannot carry the demand.

    Example:
        >>> link = instances.load("cambridge")
        >>> schedule = instances.water_fill(link, [[26, 28], [48]])
        >>> round(instances.cost(link, schedule).circuit_power_mw)
        1265
    """
    if instance.is_extended:
        return with_best_powers(instance, unpowered(front_ends))
    channels, starts = flatten_groups(front_ends)
    positions = known_positions(channels, instance.index)
    power_mw = best_powers(draw_at(problem_of(instance), 0), positions)
    if channels.size == 0 or not power_mw.max() * channels.size < _MOST_TOTAL_MW:
        return None
    return from_arrays(channels, power_mw, starts)


def with_powers_anew(instance: Instance, schedule: Schedule) -> Schedule | None:
    """As `water_fill`, for the channels of a schedule."""
    if instance.is_extended:
        return with_best_powers(instance, schedule)
    return water_fill(instance, [each.channels for each in schedule.front_ends])


def check_names(instance: Instance, front_ends: list[list[int]]) -> None:
    """Raise `ScheduleError` for a channel or a radio that the link lacks."""
    channels, _ = flatten_groups(front_ends)
    known_positions(channels, instance.index)
    if instance.is_extended:
        check_choice(instance, unpowered(front_ends))


def without_dark_channels(schedule: Schedule) -> Schedule:
    """The schedule with only the channels that have some power."""
    front_ends = []
    for front_end in schedule.front_ends:
        power_mw = np.array(front_end.power_mw)
        channels = np.array(front_end.channels)[power_mw > 0]
        powers = power_mw[power_mw > 0].tolist()
        front_ends.append(FrontEnd(channels.tolist(), powers, front_end.radio))
    return Schedule(front_ends)


def water_fill_each(problem: Problem, owners: Ints, keep_dark: bool) -> Schedules:
    """The schedules for a matrix of each channel's front end in each draw.

    In place of a channel's index stands its cell in the flattened matrix. A draw whose channels
    cannot carry the demand within the limit on total power gets no front end.
    """
    cells = np.empty(owners.size, np.int64)
    power_mw = np.empty(owners.size)
    starts = np.empty(owners.size + 1, np.int64)
    firsts = np.empty(len(owners) + 1, np.int64)
    entries, front_ends = _water_fill_into(
        cells, power_mw, starts, firsts, pack(problem), owners, keep_dark
    )
    return Schedules(
        channels=cells[:entries],
        power_mw=power_mw[:entries],
        starts=starts[: front_ends + 1],
        firsts=firsts,
    )


@leaf_kernel
def _water_fill_into(
    cells: Ints,
    power_mw: Floats,
    starts: Ints,
    firsts: Ints,
    packed_problem: Packed,
    owners: Ints,
    keep_dark: bool,
) -> tuple[int, int]:
    """Fill in the arrays of `water_fill_each`, and count their entries and front ends."""
    room = Schedules(channels=cells, power_mw=power_mw, starts=starts, firsts=firsts)
    schedules = by_reference(room)
    problem = unpack(Problem, packed_problem)
    schedules.starts[0] = 0
    schedules.firsts[0] = 0
    for row in range(len(owners)):
        _add_schedule(schedules, row, draw_at(problem, row), owners[row], keep_dark)
    front_ends = schedules.firsts[-1]
    return schedules.starts[front_ends], front_ends


@inner
def _add_schedule(
    schedules: Schedules, row: int, draw: Problem, owners: Ints, keep_dark: bool
) -> None:
    """Water-fill a draw's channels, and enter them after those of the draws before."""
    front_ends = schedules.firsts[row]
    entries = schedules.starts[front_ends]
    positions = _sort_by_front_end(owners)
    powers = best_powers(draw, positions)
    if sum_of(powers) <= min(draw.most_emitted_mw * (1 + _ROUNDING), _MOST_TOTAL_MW):
        owner = NO_FRONT_END
        for entry, position in enumerate(positions):
            if powers[entry] == 0 and not keep_dark:
                continue
            if owners[position] != owner:
                owner = owners[position]
                front_ends += 1
            schedules.channels[entries] = row * owners.size + position
            schedules.power_mw[entries] = powers[entry]
            entries += 1
            schedules.starts[front_ends] = entries
    schedules.firsts[row + 1] = front_ends


@inner
def _sort_by_front_end(owners: Ints) -> Ints:
    """The positions that have a front end, those of the first before those of the second."""
    front_ends = 0
    for owner in owners:
        front_ends = max(front_ends, owner + 1)
    places = np.empty(front_ends + 1, np.int64)  # where each front end's next position goes
    fill(places, 0)
    for owner in owners:
        if owner != NO_FRONT_END:
            places[owner + 1] += 1
    for owner in range(front_ends):
        places[owner + 1] += places[owner]
    positions = np.empty(places[front_ends], np.int64)
    for position, owner in enumerate(owners):
        if owner != NO_FRONT_END:
            positions[places[owner]] = position
            places[owner] += 1
    return positions
