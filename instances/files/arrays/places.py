"""Where an array's channels lie: by the indexes or centres beside it, or else side by side."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from instances.compiling import Ints
from instances.diagnostics import Assumption, InputError, tell, unknown
from instances.files.arrays.values import convert_column
from instances.files.arrays.variables import Variable

_ORDERS = ("rising", "fft")
_RISING_ORDER = (
    "adjacent channels in rising order",
    "save center_mhz with the gains, or give channel_order (--channel-order) as rising, or as fft "
    "if the carrier comes first and the guard bands lie in the middle",
)


def places_of(
    by_role: Mapping[str, Variable], channels: int, center_unit: str, keys: Mapping[str, Any]
) -> dict[str, Any]:
    """The arguments of `Instance` that say where the channels lie. `index` is always one."""
    places: dict[str, Any] = {}
    if index := by_role.get("index"):
        places["index"] = np.array(convert_column(index, index.values()))
    if center := by_role.get("center"):
        places["center_mhz"] = np.array(convert_column(center, center.values(), center_unit))
    order = keys.get("channel_order")
    if not _is_fft_order(order):
        if not places and order is None and channels > 1:
            tell(Assumption.of(*_RISING_ORDER))
        return {"index": np.arange(1, channels + 1)} | places
    if places:
        raise InputError(
            "the file has the channels' indexes or centres, which settle their order; if those "
            "only count the bins of an FFT, name them in ignore (--ignore), and else leave "
            "channel_order (--channel-order) out"
        )
    return {"index": _fft_indexes(channels)}


def _is_fft_order(given: object) -> bool:
    """Whether `channel_order` asks for the order of an FFT.

    An FFT puts the carrier first and the band's edges in the middle, which changes every span.
    """
    order = "rising" if given is None else str(given).lower()
    if order not in _ORDERS:
        raise InputError(unknown("channel_order", str(given), _ORDERS))
    return order == "fft"


def _fft_indexes(count: int) -> Ints:
    """0, 1, 2, ..., -2, -1, as `numpy.fft.fftfreq` counts."""
    return (np.arange(count) + count // 2) % count - count // 2
