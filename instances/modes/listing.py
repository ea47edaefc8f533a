"""Each draw's modes, without those that another beats."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.compiling import (
    Flags,
    Floats,
    Ints,
    Packed,
    by_reference,
    fill,
    inlined,
    kernel,
    leaf,
    leaf_kernel,
    pack,
    shared,
    unpack,
    unsigned,
)
from instances.modes.menu import ANYWHERE, Menu
from instances.numerics import LIMIT_SLACK, NO_FRONT_END, Problem

_MODE = np.dtype(
    [
        ("rate", np.float64),  # at its full airtime, as `full_mw` is
        ("full_mw", np.float64),
        ("idle_mw", np.float64),  # at no duty; the same as `full_mw` if it cannot sleep
        ("emitted_mw", np.float64),
        ("power_mw", np.float64),  # on each channel
        ("first", np.int64),  # the positions that no other may take
        ("last", np.int64),
        ("level", np.int64),  # -1 for the mode that is off
        ("shape", np.int64),
        ("weakest", np.int64),
    ]
)


class Modes(NamedTuple):
    """The modes of some draws. Each radio's first is to be off, and the others fall in rate."""

    table: NDArray[Any]
    ranges: Ints
    """By draw and radio, its first mode and the one after its last."""
    menu: Menu
    draws: Packed
    """The floors and the limits of the draws, and which of the link's channels those are."""


class _Draw(NamedTuple):
    """One draw over all the link's channels, and for each kind and level its best origin."""

    floors_mw: Floats
    limits_mw: Floats
    least_floors_mw: Floats
    shapes: Ints
    weakest: Ints


def list_modes(menu: Menu, problem: Problem, columns: Ints) -> Modes:
    """The modes of a problem's draws. `columns` says which of the menu's channels they have."""
    draws = problem.floors_mw, problem.limits_mw, columns
    table = np.empty(len(columns) * (menu.slots.size + menu.radios.size), _MODE)
    ranges = np.empty((len(columns), menu.radios.size, 2), np.int64)
    minds_power = problem.most_emitted_mw < math.inf
    count = _list_each(pack(menu), draws, pack(_room_for(menu)), minds_power, table, ranges)
    return Modes(table=table[:count], ranges=ranges, menu=menu, draws=draws)


@leaf_kernel
def _list_each(
    packed: Packed,
    draws: Packed,
    room: Packed,
    minds_power: bool,
    table: NDArray[Any],
    ranges: Ints,
) -> int:
    menu = by_reference(unpack(Menu, packed))
    draw = by_reference(unpack(_Draw, room))
    count = 0
    for row in range(len(ranges)):
        _spread(draws, row, draw)
        fill(draw.least_floors_mw, np.inf)
        for shape in range(menu.is_whole.size):
            if menu.is_whole[shape]:
                _offer_whole(menu, draw, shape)
            else:
                _offer_parts(menu, draw, shape)
        for radio in range(menu.radios.size):
            ranges[row, radio, 0] = count
            count += _list_radios(menu, draw, radio, minds_power, table[count:])
            ranges[row, radio, 1] = count
    return count


@shared
def _room_for(menu: Menu) -> _Draw:
    return _Draw(
        floors_mw=np.empty(menu.channels),
        limits_mw=np.empty(menu.channels),
        least_floors_mw=np.empty(menu.slots.size),
        shapes=np.empty(menu.slots.size, np.int64),
        weakest=np.empty(menu.slots.size, np.int64),
    )


@leaf
def _spread(draws: Packed, row: int, draw: _Draw) -> None:
    """Give each of the link's channels its floor and its limit. No power reaches a null."""
    floors_mw, limits_mw, columns = draws
    fill(draw.floors_mw, np.inf)
    fill(draw.limits_mw, 0.0)
    for place in range(columns.shape[1]):
        draw.floors_mw[columns[row, place]] = floors_mw[row, place]
        draw.limits_mw[columns[row, place]] = limits_mw[row, place] * (1 + LIMIT_SLACK)


@leaf
def _offer_whole(menu: Menu, draw: _Draw, shape: int) -> None:
    """All of a shape's channels get the power that the weakest needs."""
    floor_mw = 0.0
    limit_mw = np.inf
    for entry in range(menu.starts[shape], menu.starts[shape + 1]):
        position = unsigned(menu.positions[entry])
        floor_mw = max(floor_mw, draw.floors_mw[position])
        limit_mw = min(limit_mw, draw.limits_mw[position])
    place = menu.kinds[menu.starts[shape]] * menu.snrs.size
    for level in range(menu.snrs.size - 1, -1, -1):
        if menu.snrs[unsigned(level)] * floor_mw <= limit_mw:
            if floor_mw >= draw.least_floors_mw[unsigned(place + level)]:
                return  # what beats it at this level reaches the lower ones too
            draw.least_floors_mw[place + level] = floor_mw
            draw.shapes[place + level] = shape


@inlined
def _offer_parts(menu: Menu, draw: _Draw, shape: int) -> None:
    """Each channel in turn is the weakest, with all that can share its power.

    Fewer of them are never needed: they would do as well with a stronger one for the weakest.
    """
    start = menu.starts[shape]
    positions = menu.positions[start : menu.starts[shape + 1]]
    for weakest in positions:
        floor_mw = draw.floors_mw[weakest]
        for level, snr in enumerate(menu.snrs):
            if snr * floor_mw > draw.limits_mw[weakest]:
                break
            count = 0
            for position in positions:
                count += _is_peer(draw, position, weakest, snr)
            place = menu.kinds[start + count - 1] * menu.snrs.size + level
            if floor_mw < draw.least_floors_mw[place]:
                draw.least_floors_mw[place] = floor_mw
                draw.shapes[place] = shape
                draw.weakest[place] = weakest


@inlined
def _is_peer(draw: _Draw, position: int, weakest: int, snr: float) -> bool:
    """Of equal channels the lower counts as the stronger, so that any number can be chosen."""
    own_mw = draw.floors_mw[position]
    floor_mw = draw.floors_mw[weakest]
    is_no_weaker = own_mw < floor_mw or (own_mw == floor_mw and position <= weakest)
    return bool(is_no_weaker and snr * floor_mw <= draw.limits_mw[position])


@leaf
def _list_radios(
    menu: Menu, draw: _Draw, place: int, minds_power: bool, table: NDArray[Any]
) -> int:
    """Write one radio's modes, and count them."""
    radio = menu.radios[place]
    off = table[0]
    off["rate"] = off["full_mw"] = off["idle_mw"] = off["emitted_mw"] = 0.0
    off["first"], off["last"] = ANYWHERE
    off["level"] = -1
    count = 1
    for slot in menu.slots[
        menu.radios[place - 1]["stop_slot"] if place else 0 : radio["stop_slot"]
    ]:
        origin = slot["kind"] * menu.snrs.size + slot["level"]
        power_mw = menu.snrs[slot["level"]] * draw.least_floors_mw[origin]
        emitted_mw = slot["count"] * power_mw
        if power_mw == np.inf or emitted_mw > radio["most_emitted_mw"]:
            continue
        mode = table[count]
        awake_mw = slot["circuit_mw"] + radio["k_pa"] * emitted_mw
        mode["idle_mw"] = min(radio["sleep_mw"], awake_mw)
        mode["full_mw"] = radio["airtime"] * awake_mw + (1 - radio["airtime"]) * mode["idle_mw"]
        mode["emitted_mw"] = emitted_mw
        mode["first"] = slot["first"]
        mode["last"] = slot["last"]
        if menu.is_complete or not _is_beaten(table, count, minds_power):
            mode["rate"] = slot["rate"]
            mode["level"] = slot["level"]
            mode["power_mw"] = power_mw
            mode["shape"] = draw.shapes[origin]
            mode["weakest"] = draw.weakest[origin]
            count += 1
    return count


@leaf
def _is_beaten(table: NDArray[Any], place: int, minds_power: bool) -> bool:
    """Whether one before it, which has no less rate, draws no more and needs no more room."""
    mode = table[place]
    for earlier in range(place - 1, 0, -1):
        rival = table[earlier]
        is_within = mode["first"] <= rival["first"] and rival["last"] <= mode["last"]
        emits_no_more = not minds_power or rival["emitted_mw"] <= mode["emitted_mw"]
        if rival["full_mw"] <= mode["full_mw"] and is_within and emits_no_more:
            return True
        if not minds_power and mode["last"] < 0:  # the earlier ones then draw ever more
            break
    return False


def channels_of(modes: Modes, pick: int) -> Flags:
    """Which channels of a link's only draw a mode powers."""
    owners = np.empty(modes.draws[0].shape, np.int64)
    write_out(
        pack(modes.menu),
        modes.draws,
        modes.table,
        np.array([[pick]]),
        owners,
        np.empty(owners.shape),
    )
    is_powered: Flags = owners[0] != NO_FRONT_END
    return is_powered


@kernel
def write_out(
    packed: Packed, draws: Packed, table: NDArray[Any], picks: Ints, owners: Ints, power_mw: Floats
) -> None:
    """Fill in the channels and the powers of a mode for each draw and radio."""
    menu = unpack(Menu, packed)
    draw = _room_for(menu)
    columns = draws[2]
    places = np.empty(menu.channels, np.int64)
    for row in range(len(picks)):
        _spread(draws, row, draw)
        for place in range(columns.shape[1]):
            owners[row, place] = NO_FRONT_END
            places[columns[row, place]] = place
        for radio, pick in enumerate(picks[row]):
            mode = table[pick]
            if mode["level"] < 0:
                continue
            shape = mode["shape"]
            snr = menu.snrs[mode["level"]]
            for position in menu.positions[menu.starts[shape] : menu.starts[shape + 1]]:
                if menu.is_whole[shape] or _is_peer(draw, position, mode["weakest"], snr):
                    owners[row, places[position]] = radio
                    power_mw[row, places[position]] = mode["power_mw"]
