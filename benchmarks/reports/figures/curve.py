"""The curve figure: least system power and bit/J against rate, over the choices of channels."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.reports.figures.spectrum import check_plot_path
from benchmarks.reports.figures.style import COLOURS, add_footnote, house_style, new_figure, save
from benchmarks.wording import milliwatts, spans_text
from instances.files import writing
from minlp import Point

_HEIGHT_INCHES = 3.3
_SHADE = "0.93"
_HEADROOM = 1.12
_ROOM_FOR_A_LABEL = 0.035  # of the rate axis
_HEIGHT_PER_LETTER = 0.03  # of a panel
_ROUNDING = 1e-8  # of the rate at which the curve ends


def plot_curve(curve: Any, path: Path, overwrite: bool) -> None:
    """Draw a `Curve` to a file."""
    check_plot_path(path, overwrite)
    with writing(path, overwrite=overwrite) as draft:
        save(curve_figure(curve), draft)


def curve_figure(curve: Any) -> Figure:
    """Two panels on one rate axis. Every other stretch is shaded, and named if there is room."""
    with house_style():
        figure = new_figure(_HEIGHT_INCHES)
        power, efficiency = figure.subplots(2, sharex=True)
        panels = {power: "system_power_mw", efficiency: "mbit_per_joule"}
        top_mbps = curve.rate_mbps.max(initial=1e-9)
        line = "." if curve.unproved_rates else "-"  # a line would bridge the rates left out
        for axes, quantity in panels.items():
            values = getattr(curve, quantity)
            axes.plot(curve.rate_mbps, values, line, color="black", markersize=1)
            axes.set_xlim(0, top_mbps)
            axes.set_ylim(0, _HEADROOM * values.max(initial=1e-9))
            for stretch in curve.stretches[1::2]:
                axes.axvspan(stretch.from_mbps, stretch.to_mbps, color=_SHADE, lw=0, zorder=0)
            _mark(axes, curve.most_efficient, quantity, "Most bit/J", "o", COLOURS[0])
            if curve.most_rate is not None:
                label = f"Most rate for {milliwatts(curve.budget_mw).removesuffix('.0')} mW"
                _mark(axes, curve.most_rate, quantity, label, "s", COLOURS[1])
        power.set_ylabel("Least system power (mW)")
        power.yaxis.set_major_formatter("{x:,.9g}")
        efficiency.set_ylabel("Efficiency (Mbit/J)")
        efficiency.set_xlabel("Rate (Mbps)")
        _name_stretches(efficiency, curve)
        handles, labels = power.get_legend_handles_labels()
        if handles:
            figure.legend(handles, labels, loc="outside upper center", ncols=2, handlelength=1)
        if curve.timed_out:
            add_footnote(figure, f"Not complete: {curve.message}.")
        figure.align_ylabels()
    return figure


def _mark(axes: Axes, point: Point, quantity: str, label: str, marker: str, colour: str) -> None:
    _, top_mbps = axes.get_xlim()
    if point.rate_mbps is None or point.rate_mbps > top_mbps * (1 + _ROUNDING):
        return
    if point.status != "optimal":
        label += " (unproved)"
    height = getattr(point, quantity)
    look: dict[str, Any] = {"color": colour, "mew": 1.1, "ms": 5, "zorder": 3, "clip_on": False}
    axes.plot(point.rate_mbps, height, marker, label=label, **look)


def _name_stretches(axes: Axes, curve: Any) -> None:
    """Each name goes under the curve of efficiency, if it fits."""
    _, top_mbps = axes.get_xlim()
    for from_mbps, to_mbps, spans in curve.stretches:
        name = f"ch. {spans_text(spans)}"
        middle_mbps = (from_mbps + to_mbps) / 2
        below = np.interp(middle_mbps, curve.rate_mbps, curve.mbit_per_joule)
        has_height = below / axes.get_ylim()[1] > _HEIGHT_PER_LETTER * (len(name) + 2)
        if has_height and to_mbps - from_mbps >= _ROOM_FOR_A_LABEL * top_mbps:
            label = axes.text(middle_mbps, 0.03, name, transform=axes.get_xaxis_transform())
            label.set(rotation=90, ha="center", va="bottom", size=6.5, color="0.25")
