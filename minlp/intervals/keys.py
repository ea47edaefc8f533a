"""The keys by which `refinement` may sort paths into classes. Any key is valid.

A class's bound is tight where its paths carry nearly the same rate. Among paths near the optimum
that goes with their cost, so a key is a whole-number stand-in for what a path costs.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from instances.compiling import Ints
from minlp.intervals.state import Draw

_FINE = 8  # steps to a channel's width or to the highest limit, in a fine key
_LARGEST = 2.0**40  # of a key, well within whole numbers of 64 bits


class Key(NamedTuple):
    """What a path's key gains for each MHz between outer centres, and so on. Each is rounded."""

    per_mhz: float = 0.0
    per_front_end: int = 0
    per_channel: int = 0
    per_limit_mw: float = 0.0


def keys_to_try(draw: Draw) -> Iterator[Key]:
    """The keys that may help on a band, the coarsest first."""
    slots = (draw.center_mhz - draw.center_mhz[0]) / draw.width_mhz
    slot_power = draw.span_mw_per_mhz * draw.width_mhz
    opening = draw.analog_mw + slot_power
    opening_slots = opening / slot_power if opening < _LARGEST * slot_power else 1.0
    if slots[-1] < _LARGEST:  # circuit power, in slots of span
        yield Key(1 / draw.width_mhz, round(opening_slots))
    has_gaps = slots[-1] > slots.size - 0.5
    if has_gaps:
        yield Key(per_channel=1)
    is_off_grid = np.abs(slots - np.rint(slots)).max() > 1 / _FINE
    if is_off_grid and slots[-1] < _LARGEST:
        yield Key(_FINE / draw.width_mhz, round(_FINE * opening_slots))
    if draw.limits_mw.min() < draw.limits_mw.max() < np.inf:  # all power, with every channel full
        per_mw = float(_FINE / draw.limits_mw.max())
        scale = per_mw / draw.k_pa
        if scale * (opening + slot_power * slots[-1]) < _LARGEST:
            yield Key(scale * draw.span_mw_per_mhz, round(scale * opening), per_limit_mw=per_mw)


def shifts_of(draw: Draw, key: Key, edges: Ints) -> Ints:
    """What each of some edges adds to a path's key."""
    channels_below = (edges + 1) // 2
    offsets_mhz = draw.center_mhz[edges // 2] - draw.center_mhz[0]
    coordinates = np.rint(key.per_mhz * offsets_mhz).astype(np.int64)
    coordinates += key.per_channel * channels_below
    if key.per_limit_mw > 0:
        weights = np.rint(key.per_limit_mw * draw.limits_mw).astype(np.int64)
        coordinates += np.concatenate([[0], weights.cumsum()])[channels_below]
    is_upper = edges % 2 == 1
    shifts: Ints = np.where(is_upper, coordinates + key.per_front_end, -coordinates)
    return shifts
