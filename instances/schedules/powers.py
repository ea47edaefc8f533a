"""The one way from a choice of channels to its powers."""

import math
from collections.abc import Iterable
from functools import partial

import numpy as np

from instances.allocation import Block, allocate
from instances.compiling import Floats, Ints, Packed, clock, inner, kernel, sum_of
from instances.modes import choices_of, list_modes, walk
from instances.numerics import NO_FRONT_END, Choices, Demand, cheapest_powers
from instances.problem import PER_FRONT_END, Instance, Lowered, Structure, lowered_of
from instances.schedules.checker import Schedules
from instances.schedules.faults import Kind, worded
from instances.schedules.objective import from_one_draw
from instances.schedules.schedule import (
    Entries,
    Schedule,
    ScheduleError,
    bursts_of,
    entries_of,
    flatten_groups,
    from_entries,
    names_radios,
    positions_of,
    rows_of,
)

_ROUNDING = 1e-14  # a method may have added the same powers up in another order
_MOST_TOTAL_MW = 1e290  # any more could overflow once the amplifier's factor is applied


def water_fill(instance: Instance, front_ends: Iterable[Iterable[int]]) -> Schedule | None:
    """Give a choice of channels the least power that carries the demand.

    Each channel's own limit is kept. The limits on span and total power are left to `check`. With
    unlike radios or levels, the powers are those of least cost within every limit on power. With
    patterns or sleep, so are the duties, and a radio that would then carry nothing is left off.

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
    channels, owners = flatten_groups(front_ends)
    entries = Entries(channels, owners, power_mw=np.zeros(channels.size))
    return with_powers_anew(instance, from_entries(entries, {}, names_radios=False))


def with_powers_anew(link: Instance, schedule: Schedule) -> Schedule | None:
    """As `water_fill`, for the channels of a schedule."""
    owners, _ = rows_of(schedule, link.index)
    is_papers = link.structure is Structure.PAPERS
    if not is_papers and owners.max() >= len(link.radios):
        raise ScheduleError(worded(link, Kind.NO_SUCH_RADIO, owners.max(), len(link.radios)))
    choices = Choices(owners[np.newaxis], np.zeros(1, np.bool_), keep_dark=True)
    limit = clock.TimeLimit(math.inf)
    filled = with_powers(lowered_of(link), choices, limit, may_pass_total=is_papers)
    if not filled.power_mw.any():
        return None
    channels = entries_of(schedule).channels  # in the caller's order
    positions = positions_of(channels, link.index)
    entries = Entries(channels, filled.owners[0, positions], power_mw=filled.power_mw[0, positions])
    bursts = bursts_of(from_one_draw(link, filled)) if link.mcs_per == PER_FRONT_END else {}
    return from_entries(entries, bursts, names_radios=link.names_radios)


def without_dark_channels(schedule: Schedule) -> Schedule:
    """The schedule with only the channels that have some power."""
    entries = entries_of(schedule)
    powered = Entries._make(column[entries.power_mw > 0] for column in entries)
    bursts = {owner: each for owner, each in bursts_of(schedule).items() if owner in powered.owners}
    return from_entries(powered, bursts, names_radios=names_radios(schedule))


def with_powers(
    lowered: Lowered, choices: Choices, limit: clock.TimeLimit, *, may_pass_total: bool = False
) -> Schedules:
    """Some choices with their cheapest powers. A draw that falls short has no front end.

    At Shannon's rate, a draw may keep the least powers that pass the limit on their total.
    """
    if choices.power_mw is not None:
        return Schedules(choices.owners, choices.power_mw, duty=choices.duty)
    if lowered.structure is Structure.BURSTS:
        return _choose_modes(lowered, choices.owners)
    problem = lowered.problem
    owners = choices.owners.copy()
    power_mw = np.zeros(owners.shape)
    if lowered.curve.snrs.size > 0:
        _choose_levels(lowered, owners, power_mw, limit)
        owners[~power_mw.any(axis=1) if choices.keep_dark else power_mw == 0] = NO_FRONT_END
        return Schedules(owners, power_mw)
    most_mw = _MOST_TOTAL_MW if may_pass_total else problem.most_emitted_mw * (1 + _ROUNDING)
    _water_fill_each(
        (problem.floors_mw, problem.limits_mw, lowered.amplifiers),
        (problem.demand_nats, problem.most_emitted_mw, min(most_mw, _MOST_TOTAL_MW)),
        owners,
        power_mw,
        choices.keep_dark,
    )
    return Schedules(owners, power_mw)


def _choose_modes(lowered: Lowered, chosen: Ints) -> Schedules:
    """Walk the modes of each draw's choice. What else it breaks is for the checker to name."""
    radios = len(lowered.radios)
    schedules = Schedules(
        chosen.copy(), np.zeros(chosen.shape), duty=np.ones((len(chosen), radios))
    )
    assert schedules.duty is not None
    for row, own in enumerate(np.minimum(chosen, radios - 1)):
        draw = lowered.selected(np.array([row]))
        lists = [tuple(draw.columns[0, own == radio].tolist()) for radio in range(radios)]
        modes = list_modes(draw.menu_with(lists), draw.problem, draw.columns)
        walked = walk(modes, draw.goal._replace(front_ends=radios), clock.TimeLimit(math.inf))
        found = choices_of(modes, walked)
        assert found.power_mw is not None and found.duty is not None
        schedules.power_mw[row] = found.power_mw[0]
        schedules.duty[row] = found.duty[0]
        schedules.owners[row, found.duty[0, own] == 0] = NO_FRONT_END
    return schedules


def _choose_levels(
    lowered: Lowered, owners: Ints, power_mw: Floats, limit: clock.TimeLimit
) -> None:
    """Fill in the powers. The chosen channels are put side by side, so that they are a cover."""
    for row, own in enumerate(np.minimum(owners, len(lowered.radios) - 1)):
        positions = own.argsort(kind="stable")[np.count_nonzero(own == NO_FRONT_END) :]
        radios, firsts, counts = np.unique(own[positions], return_index=True, return_counts=True)
        cover = tuple(
            Block(radio=radio, first=first, stop=first + count, circuit_mw=0.0)
            for radio, first, count in zip(radios, firsts, counts, strict=True)
        )
        if not cover or clock.is_cancelled():
            continue
        device = lowered.devices[row].on(positions)
        if best := allocate(device, cover, is_late=partial(limit.has_passed, row)).best:
            power_mw[row, positions] = best.power_mw


@kernel
def _water_fill_each(
    link: Packed, limits: Packed, owners: Ints, power_mw: Floats, keep_dark: bool
) -> None:
    """Fill in the powers, and take away the front ends that are not kept."""
    floors_mw, limits_mw, amplifiers = link
    k_pa = amplifiers[0]
    own_mw = amplifiers[1]
    nats, total_mw, most_mw = limits
    demand = Demand(nats=nats, most_emitted_mw=total_mw, earning_mw_per_nat=0.0)
    for row in range(len(owners)):
        positions, radios, own_floors_mw, own_limits_mw = _chosen(
            owners[row], floors_mw[row], limits_mw[row], k_pa.size
        )
        if positions.size == 0:
            continue
        powers = cheapest_powers(own_floors_mw, own_limits_mw, radios, k_pa, own_mw, demand)
        is_enough = sum_of(powers) <= most_mw
        for entry, position in enumerate(positions):
            if is_enough and (keep_dark or powers[entry] > 0):
                power_mw[row, position] = powers[entry]
            else:
                owners[row, position] = NO_FRONT_END


@inner
def _chosen(
    owners: Ints, floors_mw: Floats, limits_mw: Floats, radio_count: int
) -> tuple[Ints, Ints, Floats, Floats]:
    """The positions that have a front end, with their radios, floors and limits."""
    positions = np.empty(owners.size, np.int64)
    radios = np.empty(owners.size, np.int64)
    own_floors_mw = np.empty(owners.size)
    own_limits_mw = np.empty(owners.size)
    count = 0
    for position, owner in enumerate(owners):
        if owner != NO_FRONT_END:
            positions[count] = position
            radios[count] = min(owner, radio_count - 1)  # the last stands for any that follow
            own_floors_mw[count] = floors_mw[position]
            own_limits_mw[count] = limits_mw[position]
            count += 1
    return positions[:count], radios[:count], own_floors_mw[:count], own_limits_mw[:count]
