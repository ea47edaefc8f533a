"""What the figures that compare methods share: the frame, the legend, the step curve."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from benchmarks.reports.analysis.statistics import cumulative_share
from benchmarks.reports.analysis.summaries import is_apart, is_partial
from benchmarks.reports.analysis.time_outs import limit_phrase, methods_timed_out, time_out_note
from benchmarks.reports.figures.style import (
    PLAIN_NUMBERS,
    Styles,
    add_footnote,
    house_style,
    label_text,
    new_figure,
)
from benchmarks.wording import CHARGED_MARK, CHARGED_NOTE, TIME_OUT_MARK, listed

Drawing = Callable[[Axes, pd.DataFrame, Styles], str]
"""Draws a study's rows on the axes, and returns the caption."""

LINEAR_UP_TO_PCT = 1.0
"""A gap axis with a wide range is logarithmic beyond this."""

_SCALE_NOTES = {"log": "logarithmic", "symlog": f"linear to {LINEAR_UP_TO_PCT:g}, then logarithmic"}
_HEIGHT_INCHES = 2.2
_LEGEND_ROW_INCHES = 0.15
_LEGEND_WIDTH = 0.97  # of the figure's
_LOG_AXIS_RATIO = 50  # of an axis's greatest value to its least
_MAX_TICKED_VALUES = 6
_MARKERS_PER_CURVE = 5
_ROUNDING_PCT = 1e-9
_SHARE_LIMITS_PCT = (-2, 103)  # so that a curve at 0% or 100% is clear of the frame


def chart(
    draw: Drawing, rows: pd.DataFrame, styles: Styles, caveat: str = ""
) -> tuple[str, Figure]:
    """A drawing's caption, and its figure with a grid, a legend and a word on any time-outs."""
    marked = {method: method + TIME_OUT_MARK for method in methods_timed_out(rows)}
    note = time_out_note(rows)
    stopped = rows[rows["timed_out_runs"] > 0]
    if marked:
        rows = rows.assign(method=rows["method"].replace(marked))
        styles = styles | {label: styles[method] for method, label in marked.items()}
    with house_style():
        figure = new_figure(_HEIGHT_INCHES)
        axes = figure.subplots()
        axes.grid()
        caption = draw(axes, rows, styles)
        _announce_scale(axes.xaxis, separator=", ")
        _announce_scale(axes.yaxis, separator=",\n")
        _add_legend(figure, axes)
        footnotes = [CHARGED_NOTE] if CHARGED_MARK in caption else []
        if marked:
            footnotes.append(f"{TIME_OUT_MARK}: includes runs stopped at {limit_phrase(stopped)}")
        broken = [str(line.get_label()) for line in axes.lines if np.isnan(line.get_xydata()).any()]
        if broken:
            footnotes.append(f"Points with too few schedules are left out for {listed(broken)}")
        add_footnote(figure, *footnotes, caveat)
    return " ".join(filter(None, [caption, note, caveat])), figure


def draw_means(axes: Axes, lines: pd.DataFrame, x: str, y: str, styles: Styles) -> str:
    """Draw each method's line of a summary, with its marks, and return what failures did to it."""
    for method, own in lines.groupby("method", sort=False):
        axes.plot(own[x], own[y], label=method, **styles[str(method)])
    scale_parameter_axis(axes, lines[x])
    mark_points(axes, lines.loc[lines["timed_out"] > 0, [x, y]], TIME_OUT_MARK)
    note = ""
    if not (partial := lines[is_partial(lines)]).empty:
        axes.scatter(partial[x], partial[y], s=50, c="0.2", marker="x", lw=0.5)
        note += (
            " A cross marks a method that failed on some instances, which every mean there omits."
        )
    if is_apart(lines).any():
        methods = listed(list(lines.loc[is_apart(lines), "method"].unique()))
        note += (
            f" A point is left out where a method lacks over a tenth of the schedules: {methods}."
        )
    return note


def mark_points(axes: Axes, points: pd.DataFrame, mark: str) -> None:
    """Put a footnote's mark beside each point, which is a row of x and y."""
    for x, y in points.dropna().to_numpy(float):
        axes.annotate(mark, (x, y), (2, 2), textcoords="offset points", size=6)


def _announce_scale(axis: Axis, separator: str) -> None:
    if note := _SCALE_NOTES.get(axis.get_scale()):
        axis.set_label_text(f"{axis.get_label_text()}{separator}{note}")


def draw_cumulative_share(
    axes: Axes, values: ArrayLike, start: float, end: float, method: str, styles: Styles
) -> None:
    """A method's curve of the percentage of values up to x, for x from `start` to `end`."""
    steps, shares = cumulative_share(values)
    x = np.r_[start, steps, end]
    percent = 100 * np.r_[0, shares, shares.max(initial=0)]
    marker_heights = np.linspace(0, percent[-1], _MARKERS_PER_CURVE + 1)[1:]
    marked = np.unique(np.searchsorted(percent, marker_heights - _ROUNDING_PCT)).tolist()
    axes.step(x, percent, where="post", label=method, markevery=marked, **styles[method])
    axes.set_ylim(_SHARE_LIMITS_PCT)


def scale_parameter_axis(axes: Axes, values: "pd.Series[float]") -> None:
    """Suit the horizontal axis to a parameter's values, with a tick at each if they are few."""
    places = distinct = np.unique(values)
    if 0 < _LOG_AXIS_RATIO * values.min() < values.max():
        axes.set_xscale("log")
        places = np.log(distinct)
    elif (values % 1 == 0).all():
        axes.locator_params("x", nbins=6, integer=True, steps=[1, 2, 5, 10])
    axes.xaxis.set_major_formatter(PLAIN_NUMBERS)
    # So far apart, each label is clear of the next.
    least_step = np.ptp(places) / (2 * _MAX_TICKED_VALUES)
    if distinct.size <= _MAX_TICKED_VALUES and (np.diff(places) > least_step).all():
        axes.set_xticks(distinct)
        axes.set_xticks([], minor=True)


def _add_legend(figure: Figure, axes: Axes) -> None:
    """Put the legend above the axes, in as few and as even rows as fit, and make room for it."""
    handles: list[Any] = [*axes.lines, *axes.containers]  # the containers hold bars
    names = [label_text(str(handle.get_label())) for handle in handles]
    for rows in range(1, len(names) + 1):
        columns = math.ceil(len(names) / rows)
        legend = figure.legend(
            handles, [""] * len(names), loc="outside upper center", ncols=columns
        )
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set_text(name)  # only now, since Matplotlib 3.7 drops a name that starts with _
        if columns == 1 or legend.get_window_extent().width <= _LEGEND_WIDTH * figure.bbox.width:
            figure.set_figheight(figure.get_figheight() + _LEGEND_ROW_INCHES * rows)
            return
        legend.remove()
