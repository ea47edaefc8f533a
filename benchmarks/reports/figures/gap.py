"""The figures of the heuristics' gaps: their distribution, and against an axis or time."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter

from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.anytime import GRID_SECONDS, Drops, mean_primal_gaps
from benchmarks.reports.analysis.cross_checks import OPTIMAL_GAP
from benchmarks.reports.analysis.pooling import pooling_sentence
from benchmarks.reports.analysis.repeats import runs_differ
from benchmarks.reports.figures.chart import draw_cumulative_share
from benchmarks.reports.figures.style import Styles
from benchmarks.wording import axis_phrase, axis_title

_LINEAR_UP_TO_PCT = 1.0  # the axis is logarithmic beyond, and never ends before
_AXIS_END_FACTOR = 1.2  # times the largest gap
_LOG_GAP_RATIO = 10  # of the highest curve's peak to the lowest's
_LOG_AXIS_RATIO = 50  # of an axis's greatest value to its least
_TIME_MARGIN = 2  # the factor by which the time axis starts before the first schedule
_MARKER_SPACING = 0.15  # of the diagonal of the axes
_TOP_PRIMAL_GAP_PCT = 130  # so that a curve at 100% is clear of the frame


def draw_gap_distribution(axes: Axes, rows: pd.DataFrame, styles: Styles) -> str:
    """Draw each heuristic's share of instances within a gap, and return the caption."""
    gaps_pct = 100 * rows["gap"].mask(rows["gap"] <= OPTIMAL_GAP, 0.0)
    end = max(_AXIS_END_FACTOR * gaps_pct.max(), _LINEAR_UP_TO_PCT)
    for method, own in gaps_pct.groupby(rows["method"], sort=False):
        draw_cumulative_share(axes, own.to_numpy(), 0.0, end, str(method), styles)
    axes.set_xscale("symlog", linthresh=_LINEAR_UP_TO_PCT, linscale=0.5)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.set(xlabel=f"{_quantity(rows)} (%)", ylabel="Instances within it (%)", xlim=(0, end))
    caption = "The gap's distribution. A curve ends below 100% by the share with no schedule."
    if runs_differ(rows).any():
        caption += " An instance counts with the mean of its runs that have one."
    return caption


def draw_gap_vs_axis(
    axes: Axes, rows: pd.DataFrame, styles: Styles, *, axis: str, parameters: list[str]
) -> str:
    """Draw each heuristic's mean gap and its interval along an axis, and return the caption."""
    every = summaries.gap(rows, [axis])
    gap = every[np.isfinite(every[axis])]
    for method, own in gap.groupby("method", sort=False):
        style = styles[str(method)]
        axes.plot(own[axis], own["mean_pct"], label=method, **style)
        _draw_intervals(axes, own, axis, style["color"])
    partial = gap[gap["no_schedule_pct"].between(0, 100, inclusive="neither")]
    axes.scatter(partial[axis], partial["mean_pct"], s=50, c="0.2", marker="x", lw=0.5)
    axes.set(xlabel=axis_title(axis), ylabel=f"{_quantity(rows)} (%)")
    _scale_parameter_axis(axes, gap[axis])
    peaks = gap.groupby("method")["mean_pct"].max()
    if peaks.max() > _LOG_GAP_RATIO * max(peaks.min(), _LINEAR_UP_TO_PCT):
        _use_logarithmic_gaps(axes)

    sentences = [
        f"Mean gap against {axis_phrase(axis)}, with 95% intervals.",
        pooling_sentence(rows, axis, parameters),
    ]
    if not partial.empty:
        sentences.append("A cross marks a mean that leaves out runs with no schedule.")
    if np.isinf(every[axis]).any():
        sentences.append("Instances without a limit are not drawn.")
    return " ".join(sentences)


def draw_gap_vs_time(axes: Axes, rows: pd.DataFrame, styles: Styles, *, drops: Drops) -> str:
    """Draw each heuristic's mean primal gap as time passes, and return the caption."""
    curves = {
        str(method): 100 * mean_primal_gaps(own, drops)
        for method, own in rows.groupby("method", sort=False)
    }
    has_begun = np.any([curve < 100 for curve in curves.values()], axis=0)
    start = GRID_SECONDS[has_begun.argmax()] / _TIME_MARGIN
    end = _TIME_MARGIN * max(rows["longest_seconds"].max(), start * _TIME_MARGIN)
    shown = (start <= GRID_SECONDS) & (end >= GRID_SECONDS)
    for method, curve in curves.items():
        (line,) = axes.step(GRID_SECONDS[shown], curve[shown], where="post", **styles[method])
        line.set(label=method, markevery=_MARKER_SPACING)
    axes.set(xlabel="Time (s)", ylabel="Mean primal gap (%)", xscale="log")
    _use_logarithmic_gaps(axes)
    axes.set_ylim(top=_TOP_PRIMAL_GAP_PCT)
    reference = "optimum" if rows["proved"].all() else "best known"
    return (
        f"The primal gap, (cost − {reference}) / cost, of a run's best schedule so far, as the "
        "mean over all runs. It is 100% before the first. A method that yields no improvements "
        "has its schedule when it ends."
    )


def _quantity(rows: pd.DataFrame) -> str:
    return "Optimality gap" if rows["proved"].all() else "Gap to the best schedule known"


def _draw_intervals(axes: Axes, gap: pd.DataFrame, axis: str, colour: str) -> None:
    """Bars with caps, cut off at zero. They are no lines, which the legend would list."""
    low = (gap["mean_pct"] - gap["margin_pct"]).clip(lower=0)
    high = gap["mean_pct"] + gap["margin_pct"]
    axes.vlines(gap[axis], low, high, color=colour, lw=0.6)
    for end in (low, high):
        axes.scatter(gap[axis], end, s=14, color=colour, marker="_", lw=0.6)


def _scale_parameter_axis(axes: Axes, values: "pd.Series[float]") -> None:
    if 0 < _LOG_AXIS_RATIO * values.min() < values.max():
        axes.set_xscale("log")
    elif (values % 1 == 0).all():
        axes.xaxis.set_major_locator(MaxNLocator(nbins=6, integer=True, steps=[1, 2, 5, 10]))


def _use_logarithmic_gaps(axes: Axes) -> None:
    axes.set_yscale("symlog", linthresh=_LINEAR_UP_TO_PCT, linscale=0.5)
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.autoscale_view()
    axes.set_ylim(bottom=-_LINEAR_UP_TO_PCT / 10)
