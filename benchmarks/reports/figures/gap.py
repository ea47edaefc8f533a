"""The figures of the heuristics' gaps: their distribution, and against an axis or time."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.anytime import GRID_SECONDS, Drops, mean_primal_gaps
from benchmarks.reports.analysis.cross_checks import OPTIMAL_GAP
from benchmarks.reports.analysis.repeats import runs_differ
from benchmarks.reports.analysis.setting import pooling_sentence
from benchmarks.reports.figures.chart import LINEAR_UP_TO_PCT, draw_cumulative_share, draw_means
from benchmarks.reports.figures.style import PLAIN_NUMBERS, Styles
from benchmarks.wording import axis_phrase, axis_title

_GAP_SCALE: dict[str, Any] = {"linthresh": LINEAR_UP_TO_PCT, "linscale": 0.5, "subs": range(2, 10)}
_LOG_END_PCT = 20  # a distribution that ends sooner has a linear axis
_MAX_END_PCT = 10_000  # so that a few huge gaps do not squeeze all others
_AXIS_END_FACTOR = 1.2  # times the largest gap
_LOG_GAP_RATIO = 10  # of the highest curve's peak to the lowest's
_TIME_MARGIN = 2  # the factor by which the time axis starts before the first schedule
_MARKER_SPACING = 0.15  # of the diagonal of the axes
_TOP_PRIMAL_GAP_PCT = 130  # so that a curve at 100% is clear of the frame


def draw_gap_distribution(axes: Axes, rows: pd.DataFrame, styles: Styles) -> str:
    """Draw each heuristic's share of instances within a gap, and return the caption."""
    gaps_pct = 100 * rows["gap"].mask(rows["gap"] <= OPTIMAL_GAP, 0.0)
    end = max(_AXIS_END_FACTOR * gaps_pct.max(), LINEAR_UP_TO_PCT)
    for method, own in gaps_pct.groupby(rows["method"], sort=False):
        draw_cumulative_share(axes, own.to_numpy(), 0.0, end, str(method), styles)
    axes.set(xlabel=f"{_quantity(rows)} (%)", ylabel="Instances within the gap (%)")
    if end > _LOG_END_PCT:
        axes.set_xscale("symlog", **_GAP_SCALE)
        axes.xaxis.set_major_formatter(PLAIN_NUMBERS)
    axes.set_xlim(0, min(end, _MAX_END_PCT))
    caption = "The share of instances on which each heuristic is within a given gap."
    if gaps_pct.max() > _MAX_END_PCT:
        caption += f" Gaps above {_MAX_END_PCT:,}% or with no schedule keep a curve below 100%."
    elif rows["gap"].isna().any():
        caption += " A curve ends below 100% by the share with no schedule."
    if runs_differ(rows).any():
        caption += " An instance counts with the mean of its runs that have one."
    return caption


def draw_gap_vs_axis(
    axes: Axes, rows: pd.DataFrame, styles: Styles, *, axis: str, parameters: list[str]
) -> str:
    """Draw each heuristic's mean gap and its interval along an axis, and return the caption."""
    every = summaries.gap(rows, [axis])
    gap = every[np.isfinite(every[axis])]
    failures = draw_means(axes, gap, axis, "mean_pct", styles)
    for method, own in gap.groupby("method", sort=False):
        _draw_intervals(axes, own, axis, styles[str(method)]["color"])
    quantity = f"Mean {_quantity(rows).lower()}" if summaries.has_means(gap) else _quantity(rows)
    axes.set(xlabel=axis_title(axis), ylabel=f"{quantity} (%)")
    peaks = gap.groupby("method")["mean_pct"].max()
    if peaks.max() > _LOG_GAP_RATIO * max(peaks.min(), LINEAR_UP_TO_PCT):
        _use_logarithmic_gaps(axes)
    else:
        axes.update_datalim([(gap[axis].min(), 0)])  # so that small differences look small
        axes.autoscale_view()

    sentences = [f"The gap against {axis_phrase(axis)}."]
    if gap["margin_pct"].notna().any():
        sentences = [f"Mean gap against {axis_phrase(axis)}, with 95% intervals."]
    if summaries.has_means(gap):
        sentences.append(pooling_sentence(rows, axis, parameters))
    if np.isinf(every[axis]).any():
        sentences.append("Instances without a limit are not drawn.")
    return " ".join(sentences) + failures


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
    return "Optimality gap" if rows["proved"].all() else "Gap to the best known"


def _draw_intervals(axes: Axes, gap: pd.DataFrame, axis: str, colour: str) -> None:
    """Bars with caps, cut off at zero. They are no lines, which the legend would list."""
    low = (gap["mean_pct"] - gap["margin_pct"]).clip(lower=0)
    high = gap["mean_pct"] + gap["margin_pct"]
    axes.vlines(gap[axis], low, high, color=colour, lw=0.6)
    for end in (low, high):
        axes.scatter(gap[axis], end, s=14, color=colour, marker="_", lw=0.6)


def _use_logarithmic_gaps(axes: Axes) -> None:
    axes.set_yscale("symlog", **_GAP_SCALE)
    axes.yaxis.set_major_formatter(PLAIN_NUMBERS)
    axes.autoscale_view()
    axes.set_ylim(bottom=-LINEAR_UP_TO_PCT / 10)
