"""The blocks that an optimum may need.

A block does no worse if it takes a further channel for nothing, or if it gives up the channel at
one end for one as good beyond the other. Where no other radio wants that channel, the block is
therefore left out. Each such move makes a block longer, stronger or lower, so they come to an end.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from instances import InputError
from instances.allocation import (
    Blocks,
    Channels,
    Device,
    Tunings,
    tunings_of,
    with_tangents,
    write_spans,
)
from instances.compiling import Flags, Floats, Ints, Packed, by_reference, inlined, kernel, leaf

MAX_BLOCKS = 10_000_000
WAY_OUT = "give the radios a span limit or a band, or take fewer of them or of the channels"

_SLICE = 2_000_000  # intervals between looks at the clock
_SAME = 1 + 5e-14  # spans of as many channels differ by the rounding of their centres


class _Band(NamedTuple):
    channels: Channels
    tunings: Tunings
    is_uncontested: Flags


def useful_blocks(device: Device, radios: list[int], is_late: Callable[[], bool]) -> Blocks:
    """Those of some radios, by their first channel. There are none if the time runs out first."""
    tunings = tunings_of(device)
    is_uncontested = np.minimum(tunings.takers, device.front_ends) == 1
    band = _Band(device.channels, tunings, is_uncontested=is_uncontested)
    size = is_uncontested.size
    room = min(len(radios) * size * (size + 1) // 2, MAX_BLOCKS)
    columns = *np.empty((3, room), np.int16), np.empty(room), np.empty(room, np.bool_)
    stride = max(_SLICE // (len(radios) * size), 1)
    count = 0
    for first in range(0, size, stride):
        count = _list_blocks(
            band, np.array(radios), first, min(first + stride, size), columns, count
        )
        if count > room:
            raise InputError(
                f"the radios can open over {MAX_BLOCKS:,} spans, which is the limit; {WAY_OUT}"
            )
        if stride < size and is_late():
            count = 0
            break
    return with_tangents(device, *(column[:count] for column in columns))


@kernel
def _list_blocks(
    whole: _Band, radios: Ints, start: int, stop: int, columns: Packed, count: int
) -> int:
    """Add those with some first channels, and count them, up to one more than there is room for."""
    band = by_reference(whole)
    own_radios, firsts, stops, circuits_mw, can_move_down = columns
    size = band.is_uncontested.size
    rows_mw = np.empty((radios.size, 3, size + 1))  # by first channel, modulo 3, and by last
    for first in range(start - 2, stop):
        for place, radio in enumerate(radios):
            lower_mw = rows_mw[place, (first - 1) % 3]
            own_mw = rows_mw[place, first % 3]
            higher_mw = rows_mw[place, (first + 1) % 3]
            _write_circuits(whole.tunings, radio, first + 1, higher_mw)
            last = first
            while first >= start and own_mw[last] < np.inf:
                moves_down = first > 0 and _can_move_down(band, lower_mw, own_mw[last], first, last)
                moves_up = last + 1 < size and _can_move_up(band, own_mw, higher_mw, first, last)
                if not ((moves_down and band.is_uncontested[first - 1]) or moves_up):
                    if count == firsts.size:
                        return count + 1
                    own_radios[count] = radio
                    firsts[count] = first
                    stops[count] = last + 1
                    circuits_mw[count] = own_mw[last]
                    can_move_down[count] = moves_down
                    count += 1
                last += 1
    return count


@leaf
def _write_circuits(tunings: Tunings, radio: int, first: int, circuits_mw: Floats) -> None:
    write_spans(tunings, radio, first, circuits_mw)
    own = tunings.radios[radio]
    for last in range(max(first, 0), circuits_mw.size):
        if circuits_mw[last] == np.inf:
            return
        circuits_mw[last] = own["analog_mw"] + own["span_mw_per_mhz"] * circuits_mw[last]


@inlined
def _can_move_down(band: _Band, lower_mw: Floats, own_mw: float, first: int, last: int) -> bool:
    can_shift = lower_mw[last - 1] <= own_mw * _SAME and _is_as_good(band, first - 1, last)
    return bool(lower_mw[last] <= own_mw or can_shift)


@inlined
def _can_move_up(band: _Band, own_mw: Floats, higher_mw: Floats, first: int, last: int) -> bool:
    """Only onto a channel that no other radio wants."""
    is_stronger = band.channels.floors_mw[last + 1] < band.channels.floors_mw[first]
    is_no_dearer = higher_mw[last + 1] <= own_mw[last] * _SAME
    can_shift = is_stronger and is_no_dearer and _is_as_good(band, last + 1, first)
    return bool(band.is_uncontested[last + 1] and (own_mw[last + 1] <= own_mw[last] or can_shift))


@leaf
def _is_as_good(band: _Band, one: int, other: int) -> bool:
    """Whether a channel carries whatever another does, for no more power."""
    channels = band.channels
    needed_mw = channels.limits_mw[other]
    if channels.snrs.size > 0 and channels.peers.size == 0:
        needed_mw = min(needed_mw, channels.snrs[-1] * channels.floors_mw[one])
    return bool(
        channels.floors_mw[one] <= channels.floors_mw[other]
        and channels.limits_mw[one] >= needed_mw
    )
