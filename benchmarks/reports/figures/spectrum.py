"""The spectrum figure: the channels' gains, and under them what each method does with them."""

import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.reports.figures.style import COLOURS, house_style, literal, new_figure, save
from benchmarks.wording import milliwatts
from instances import InputError, Instance, Result, Status
from instances.compiling.kernels import Floats
from instances.files.output import refuse_to_replace, writing
from instances.schedules.objective import bands_mhz
from instances.schedules.schedule import positions_of

_FORMATS = (".pdf", ".png", ".svg")
_HATCHES = ("", "//////", "......", "xxxxxx")
_MOST_BARS = 120


def plot_spectrum(
    instance: Instance,
    results: Result | Iterable[Result],
    path: str | os.PathLike[str],
    *,
    overwrite: bool = False,
) -> None:
    """Draw the gains, and each result's powers and spans, to a PDF, PNG or SVG file."""
    check_plot_path(Path(path), overwrite)
    figure = spectrum(instance, [results] if isinstance(results, Result) else list(results))
    with writing(Path(path), overwrite=overwrite) as draft:
        save(figure, draft)


def check_plot_path(path: Path, overwrite: bool) -> None:
    """Raise unless a figure can go there; worth knowing before a long solve."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: a figure's name must end in .pdf, .png or .svg")
    refuse_to_replace(path, overwrite)


def spectrum(instance: Instance, results: list[Result]) -> Figure:
    """A panel of gains, and one for each result."""
    with house_style():
        figure = new_figure(1.35 + 0.85 * len(results))
        gains, *panels = figure.subplots(1 + len(results), sharex=True, squeeze=False)[:, 0]
        _draw_gains(gains, instance)
        for panel, result in zip(panels, results, strict=True):
            _draw_schedule(panel, instance, result)
        figure.axes[-1].set_xlabel("Frequency (MHz)")
        figure.align_ylabels()
        figure.set_layout_engine("constrained", hspace=0.06)
    return figure


def _draw_gains(axes: Axes, instance: Instance) -> None:
    centers, gains = instance.center_mhz, instance.gain_db
    spread = max(float(np.ptp(gains)), 3)
    bottom = gains.min() - spread / 4
    _bars(axes, instance, centers, gains, bottom, colour="0.6", hatch="")
    axes.set(ylabel="Gain (dB)", ylim=(bottom, gains.max() + spread / 3))
    room = (np.ptp(centers) + instance.channel_width_mhz) / instance.channel_width_mhz
    if room <= 32 and np.abs(instance.index).max() < 100:
        for index, center, gain in zip(instance.index, centers, gains, strict=True):
            axes.text(center, gain + spread / 30, str(index), ha="center", va="bottom", size=5.5)


def _draw_schedule(axes: Axes, instance: Instance, result: Result) -> None:
    proved = ", optimal" if result.status is Status.OPTIMAL else ""
    outcome = (
        f"{milliwatts(result.system_power_mw)} mW{proved}" if result.schedule else "no schedule"
    )
    axes.set_title(f"{literal(result.method, 28)}: {outcome}", loc="left", size=8, pad=2)
    axes.set_ylabel("Power (mW)", size=7)
    if result.schedule is None:
        axes.set_yticks([])
        return
    front_ends = result.schedule.front_ends
    top = max(max(each.power_mw) for each in front_ends)
    for place, (low, high) in enumerate(bands_mhz(instance, result.schedule)):
        colour, hatch = COLOURS[place % len(COLOURS)], _HATCHES[place % len(_HATCHES)]
        positions = positions_of(np.array(front_ends[place].channels), instance.index)
        order = positions.argsort()
        powers = np.array(front_ends[place].power_mw)[order]
        _bars(axes, instance, instance.center_mhz[positions[order]], powers, 0, colour, hatch)
        height = top * (
            1.15 + 0.1 * (place % 2)
        )  # staggered, since a heuristic's spans can overlap
        axes.plot([low, high], [height] * 2, color=colour, marker="|", markersize=4, linewidth=0.9)
    axes.set_ylim(0, 1.4 * top)


def _bars(
    axes: Axes,
    instance: Instance,
    centers: Floats,
    tops: Floats,
    bottom: float,
    colour: str,
    hatch: str,
) -> None:
    width = instance.channel_width_mhz
    if instance.index.size <= _MOST_BARS:
        look = {"facecolor": "white" if hatch else colour, "edgecolor": colour, "hatch": hatch}
        axes.bar(centers, tops - bottom, 0.85 * width, bottom, linewidth=0.6, **look)  # type: ignore[arg-type]
        return
    edges = np.stack([centers - width / 2, centers + width / 2], axis=1).ravel()
    heights = np.stack([tops, np.full(tops.size, bottom)], axis=1).ravel()
    axes.fill_between(
        edges, bottom, heights, step="post", color=colour, linewidth=0, rasterized=True
    )
