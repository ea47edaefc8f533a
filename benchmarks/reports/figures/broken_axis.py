"""A frequency axis that is broken between bands, so that each band has room."""

import math
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from instances import Instance
from instances.compiling import Floats

_MOST_BREAKS = 4
_LEAST_GAP = 0.25  # of the spectrum that the channels take, for a break
_LEAST_GAP_WIDTHS = 8
_BREAK = 0.06  # of all the bands' width
_TICKS = 6
_LABEL_WIDTH = 0.11  # of all the bands' width


def bands_of(instance: Instance) -> Floats:
    """A row with the low and the high edge of each band, in MHz."""
    width_mhz = instance.channel_width_mhz
    lows = instance.center_mhz - width_mhz / 2
    gaps_mhz = np.diff(lows) - width_mhz
    least_mhz = width_mhz * max(_LEAST_GAP * lows.size, _LEAST_GAP_WIDTHS)
    widest = np.sort(gaps_mhz.argsort()[-_MOST_BREAKS:])
    lasts = widest[gaps_mhz[widest] > least_mhz]
    return np.column_stack([lows[[0, *(lasts + 1)]], lows[[*lasts, -1]] + width_mhz])


def break_between_bands(panels: list[Axes], bands_mhz: Floats) -> None:
    """Shrink the gaps on the axis that some panels share, and mark each as a break."""
    if len(bands_mhz) == 1:
        return
    widths_mhz = bands_mhz[:, 1] - bands_mhz[:, 0]
    room_mhz = _BREAK * widths_mhz.sum()
    starts = np.cumsum(widths_mhz + room_mhz) - widths_mhz
    places = np.column_stack([starts, starts + widths_mhz]).ravel()
    edges_mhz = bands_mhz.ravel()
    scale = partial(np.interp, xp=edges_mhz, fp=places), partial(np.interp, xp=places, fp=edges_mhz)
    panels[0].set_xscale("function", functions=scale)
    panels[0].set_xlim(edges_mhz[0], edges_mhz[-1])
    ticks_mhz = []
    for (low_mhz, high_mhz), share in zip(bands_mhz, widths_mhz / widths_mhz.sum(), strict=True):
        ticks_mhz += _ticks_in(low_mhz, high_mhz, count=max(int(_TICKS * share), 1))
    is_clear = np.diff(scale[0](ticks_mhz), prepend=-np.inf) > _LABEL_WIDTH * widths_mhz.sum()
    panels[0].set_xticks(np.extract(is_clear, ticks_mhz))
    middles_mhz = (bands_mhz[:-1, 1] + bands_mhz[1:, 0]) / 2
    for axes in panels:
        for middle_mhz in middles_mhz:
            axes.text(
                middle_mhz,
                0,
                "//",
                transform=axes.get_xaxis_transform(),
                ha="center",
                va="center",
                bbox={"facecolor": "white", "edgecolor": "none", "pad": 0},
            )


def _ticks_in(low_mhz: float, high_mhz: float, count: int) -> list[float]:
    """A round frequency near the middle of each of a band's equal parts."""
    step_mhz = (high_mhz - low_mhz) / count
    digits = -math.floor(math.log10(step_mhz / 3))
    return [round(low_mhz + (part + 0.5) * step_mhz, digits) for part in range(count)]
