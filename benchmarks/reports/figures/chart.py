"""What the figures with a line for each method share: the frame, the legend, the step curve."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from benchmarks.reports.analysis.statistics import cumulative_share
from benchmarks.reports.figures.style import Styles, house_style, label_text, new_figure

Drawing = Callable[[Axes, pd.DataFrame, Styles], str]
"""Draws a study's rows on the axes, and returns the caption."""

_HEIGHT_INCHES = 2.2
_LEGEND_ROW_INCHES = 0.15
_LEGEND_WIDTH_CHARACTERS = 62
_LEGEND_HANDLE_CHARACTERS = 10
_MAX_LEGEND_COLUMNS = 3
_MARKERS_PER_CURVE = 5
_ROUNDING_PCT = 1e-9
_SHARE_LIMITS_PCT = (-2, 103)  # so that a curve at 0% or 100% is clear of the frame


def chart(draw: Drawing, rows: pd.DataFrame, styles: Styles) -> tuple[str, Figure]:
    """A drawing's caption, and its figure with a grid and a legend."""
    with house_style():
        figure = new_figure(_HEIGHT_INCHES)
        axes = figure.subplots()
        caption = draw(axes, rows, styles)
        axes.grid()
        _add_legend(figure, axes)
    return caption, figure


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


def _add_legend(figure: Figure, axes: Axes) -> None:
    """Put the legend above the axes, and make the figure taller by as much."""
    names = [label_text(str(line.get_label())) for line in axes.lines]
    entry_characters = _LEGEND_HANDLE_CHARACTERS + max(map(len, names), default=0)
    columns_that_fit = _LEGEND_WIDTH_CHARACTERS // entry_characters
    columns = max(1, min(_MAX_LEGEND_COLUMNS, columns_that_fit))
    rows = math.ceil(len(names) / columns)
    figure.legend(axes.lines, names, loc="outside upper center", ncols=columns)
    figure.set_figheight(_HEIGHT_INCHES + _LEGEND_ROW_INCHES * rows)
