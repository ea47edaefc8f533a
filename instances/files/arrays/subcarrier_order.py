"""An FFT puts the carrier first and the band's edges in the middle, which changes every span."""

import numpy as np

from instances.compiling.kernels import Floats, Ints
from instances.diagnostics.errors import InputError, unknown

_ORDERS = ("rising", "fft")
_FEWEST_WITH_GUARDS = 32
_GUARD_REACH = 3  # Wi-Fi has at least seven guard subcarriers, and at most five around its carrier
_GUARD_DEPTH_DB = 20


def is_fft_order(given: object) -> bool:
    """Whether `channel_order` asks for the order of an FFT."""
    order = "rising" if given is None else str(given).lower()
    if order not in _ORDERS:
        raise InputError(unknown("channel_order", str(given), _ORDERS))
    return order == "fft"


def fft_indexes(count: int) -> Ints:
    """0, 1, 2, ..., -2, -1, as `numpy.fft.fftfreq` counts."""
    return (np.arange(count) + count // 2) % count - count // 2


def has_guards_in_the_middle(gain_db: Floats) -> bool:
    """Whether a draw is faint in its middle and strong near its ends."""
    if gain_db.size < _FEWEST_WITH_GUARDS:
        return False
    middle = gain_db.size // 2
    guards = gain_db[middle - _GUARD_REACH : middle + _GUARD_REACH + 1]
    faint_db = np.sort(gain_db)[middle] - _GUARD_DEPTH_DB
    near_ends = gain_db[[_GUARD_REACH, -_GUARD_REACH]]
    return bool(guards.max() < faint_db < near_ends.min())
