"""A frequency axis that is broken between bands, so that each band has room."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from instances import Instance
from instances.compiling import Floats

_MOST_BREAKS = 4
_LEAST_GAP = 0.25  # of the spectrum that the channels take, for a break
_LEAST_GAP_WIDTHS = 8
_BREAK = 0.06  # of all the bands' width
_TICKS = 7
_LABEL_WIDTH = 0.11  # of all the bands' width
_FAR = 1e3  # bands' widths, up to which the scale goes on past either end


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
    places = _continued(np.column_stack([starts, starts + widths_mhz]).ravel(), widths_mhz.sum())
    edges_mhz = _continued(bands_mhz.ravel(), widths_mhz.sum())
    scale = partial(np.interp, xp=edges_mhz, fp=places), partial(np.interp, xp=places, fp=edges_mhz)
    panels[0].set_xscale("function", functions=scale)
    panels[0].set_xlim(bands_mhz.min() - room_mhz / 2, bands_mhz.max() + room_mhz / 2)
    shares = widths_mhz / widths_mhz.sum()
    ticks_mhz = np.concatenate(list(map(_ticks_in, bands_mhz, shares)))
    is_clear = np.diff(scale[0](ticks_mhz), prepend=-np.inf) > _LABEL_WIDTH * widths_mhz.sum()
    panels[0].set_xticks(ticks_mhz[is_clear])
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


def _continued(points: Floats, width_mhz: float) -> Floats:
    return np.array([points[0] - _FAR * width_mhz, *points, points[-1] + _FAR * width_mhz])


def _ticks_in(band_mhz: Floats, share: float) -> Floats:
    """Round frequencies, clear of a band's edges. A narrow band gets one, near its middle."""
    low_mhz, high_mhz = band_mhz
    count = int(_TICKS * share)
    ticks: Floats = np.asarray(
        MaxNLocator(count if count > 1 else 4, steps=[1, 2, 5, 10]).tick_values(low_mhz, high_mhz)
    )
    if count < 2:
        return ticks[[np.abs(ticks - band_mhz.mean()).argmin()]]
    margin_mhz = (high_mhz - low_mhz) / (2 * _TICKS * share)
    return np.extract((ticks >= low_mhz + margin_mhz) & (ticks <= high_mhz - margin_mhz / 2), ticks)
