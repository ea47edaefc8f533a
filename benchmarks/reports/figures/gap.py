"""The figure of the distribution of the heuristics' gaps."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from benchmarks.reports.analysis.summaries import OPTIMAL_GAP
from benchmarks.reports.figures.chart import draw_cumulative_share
from benchmarks.reports.figures.style import Styles

_LINEAR_UP_TO_PCT = 1.0  # the axis is logarithmic beyond, and never ends before
_AXIS_END_FACTOR = 1.2  # times the largest gap


def draw_gap_distribution(axes: Axes, rows: pd.DataFrame, styles: Styles) -> str:
    """Draw each heuristic's share of instances within a gap, and return the caption."""
    gaps_pct = 100 * rows["gap"].mask(rows["gap"] <= OPTIMAL_GAP, 0.0)
    end = max(_AXIS_END_FACTOR * gaps_pct.max(), _LINEAR_UP_TO_PCT)
    for method, own in gaps_pct.groupby(rows["method"], sort=False):
        draw_cumulative_share(axes, own.to_numpy(), 0.0, end, str(method), styles)
    axes.set_xscale("symlog", linthresh=_LINEAR_UP_TO_PCT, linscale=0.5)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    quantity = "Optimality gap" if rows["proved"].all() else "Gap to the best schedule known"
    axes.set(xlabel=f"{quantity} (%)", ylabel="Instances within it (%)", xlim=(0, end))
    return "The gap's distribution. A curve ends below 100% by the share with no schedule."
