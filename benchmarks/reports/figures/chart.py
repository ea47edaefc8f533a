"""What the figures that compare methods share: the frame, the legend, the step curve."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import (
    MaxNLocator,
    NullLocator,
    StrMethodFormatter,
)
from numpy.typing import ArrayLike

from benchmarks.reports.analysis.statistics import cumulative_share
from benchmarks.reports.analysis.summaries import is_apart
from benchmarks.reports.analysis.time_outs import limit_phrase, methods_timed_out, time_out_note
from benchmarks.reports.figures.style import (
    Styles,
    add_footnote,
    house_style,
    label_text,
    new_figure,
)
from benchmarks.wording import CHARGED_MARK, CHARGED_NOTE, TIME_OUT_MARK, listed

Drawing = Callable[[Axes, pd.DataFrame, Styles], str]
"""Draws a study's rows on the axes, and returns the caption."""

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
        _announce_logarithmic(axes.xaxis, separator=", ")
        _announce_logarithmic(axes.yaxis, separator=",\n")
        _add_legend(figure, axes)
        footnotes = [CHARGED_NOTE] if CHARGED_MARK in caption else []
        if marked:
            footnotes.append(f"{TIME_OUT_MARK}: includes runs stopped at {limit_phrase(stopped)}")
        if broken := _lines_with_gaps(axes):
            footnotes.append(f"No point where too many results are missing: {listed(broken)}")
        add_footnote(figure, *footnotes, caveat)
    return " ".join(filter(None, [caption, note, caveat])), figure


def _lines_with_gaps(axes: Axes) -> list[str]:
    return [str(line.get_label()) for line in axes.lines if np.isnan(line.get_xydata()).any()]


def mark_time_outs(axes: Axes, lines: pd.DataFrame, x: str, y: str) -> None:
    """Mark the points of a summary's lines that hold a time-out."""
    for place in lines.loc[(lines["timed_out"] > 0) & lines[y].notna(), [x, y]].to_numpy(float):
        mark_point(axes, tuple(place), TIME_OUT_MARK)


def mark_point(axes: Axes, place: tuple[Any, Any], mark: str) -> None:
    """Put a footnote's mark beside a point."""
    axes.annotate(mark, place, (2, 2), textcoords="offset points", size=6)


def _announce_logarithmic(axis: Axis, separator: str) -> None:
    if axis.get_scale() == "log":
        axis.set_label_text(f"{axis.get_label_text()}{separator}logarithmic")


def note_on_failures(lines: pd.DataFrame, *, has_crosses: bool) -> str:
    """The end of a caption, on what failures have done to the points of some means."""
    note = ""
    if has_crosses:
        note += (
            " A cross marks a method that failed on some instances, which every mean there omits."
        )
    if is_apart(lines).any():
        methods = listed(list(lines.loc[is_apart(lines), "method"].unique()))
        note += (
            f" A point is left out where a method lacks over a tenth of the schedules: {methods}."
        )
    return note


def cross_out_partial(axes: Axes, x: "pd.Series[float]", y: "pd.Series[float]") -> None:
    """Mark the means that leave out runs with no schedule."""
    axes.scatter(x, y, s=50, c="0.2", marker="x", lw=0.5)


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
    distinct = np.unique(values)
    are_few = 1 < distinct.size <= _MAX_TICKED_VALUES
    if are_few and _are_spread_out(distinct):
        axes.set_xticks(distinct)
    elif are_few and distinct[0] > 0 and _are_spread_out(np.log(distinct)):
        _use_logarithmic_parameter(axes)
        axes.set_xticks(distinct)
        axes.xaxis.set_minor_locator(NullLocator())
    elif 0 < _LOG_AXIS_RATIO * values.min() < values.max():
        _use_logarithmic_parameter(axes)
    elif (values % 1 == 0).all():
        axes.xaxis.set_major_locator(MaxNLocator(nbins=6, integer=True, steps=[1, 2, 5, 10]))


def _use_logarithmic_parameter(axes: Axes) -> None:
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.9g}"))


def _are_spread_out(places: ArrayLike) -> bool:
    """Whether a label at each of these rising places would be clear of the next."""
    steps = np.diff(places)
    return bool(steps.min() > steps.sum() / (2 * _MAX_TICKED_VALUES))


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
