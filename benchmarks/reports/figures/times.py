"""The figures of solve times: against size, and as a performance profile."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter

from benchmarks.reports.analysis import summaries, timing
from benchmarks.reports.analysis.statistics import performance_ratios
from benchmarks.reports.figures.chart import (
    draw_cumulative_share,
    mark_points,
    scale_parameter_axis,
)
from benchmarks.reports.figures.style import Styles
from benchmarks.wording import CHARGED_MARK, CHARGED_NOTE, duration

_MIN_SECONDS = 1e-7  # a time of zero has no logarithm and no ratio
_PROFILE_AXIS_START = 0.8
_PROFILE_AXIS_END_FACTOR = 3  # times the largest finite ratio


def draw_time_vs_size(axes: Axes, rows: pd.DataFrame, styles: Styles, *, shift: float) -> str:
    """Draw each method's mean time at each number of channels, and return the caption."""
    caption = f"Time against size, as geometric means shifted by {duration(shift)}."
    heuristics = timing.times(rows, ["channels"], shift)
    solvers = summaries.solvers(rows, ["channels"], shift)
    if not solvers.empty:
        solvers["time_seconds"] = solvers["time_seconds"].where(solvers["solved"] > 0)
        charged = solvers[(solvers["charged"] > 0) & (solvers["solved"] > 0)]
        mark_points(axes, charged[["channels", "time_seconds"]], CHARGED_MARK)
        if not charged.empty:
            caption += f" {CHARGED_NOTE}."
    lines = pd.concat([heuristics, solvers])
    is_drawn = lines.groupby("method")["time_seconds"].transform("count") > 0
    for method, own in lines[is_drawn].groupby("method", sort=False):
        seconds = own["time_seconds"].clip(lower=_MIN_SECONDS)
        axes.plot(own["channels"], seconds, label=method, **styles[str(method)])
    axes.set(xlabel="Channels", ylabel="Mean time (s)", yscale="log")
    low, high = axes.get_ylim()  # whole decades, so that their ticks are the only ones labelled
    axes.set_ylim(10 ** np.floor(np.log10(low)), 10 ** np.ceil(np.log10(high)))
    axes.yaxis.set_minor_formatter(NullFormatter())
    scale_parameter_axis(axes, rows["channels"].astype(float))
    return caption


def draw_performance_profile(axes: Axes, rows: pd.DataFrame, styles: Styles) -> str:
    """Draw Dolan and Moré's profile of the exact methods, and return the caption."""
    seconds = _seconds_to_proof(rows)
    ratios = performance_ratios(seconds.to_numpy(float))
    end = _PROFILE_AXIS_END_FACTOR * ratios[np.isfinite(ratios)].max(initial=1.0)
    for method, own in zip(seconds.columns, ratios.T, strict=True):
        draw_cumulative_share(axes, own, 1.0, end, method, styles)
    axes.set(xlabel="Time as a multiple of the fastest method's", ylabel="Instances proved (%)")
    axes.set(xscale="log", xlim=(_PROFILE_AXIS_START, end))
    return "Dolan–Moré performance profile. A refuted claim never counts as a proof."


def _seconds_to_proof(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each instance and a column for each method; infinite where there is no proof."""
    seconds = rows["total_seconds"].clip(lower=_MIN_SECONDS)
    rows = rows.assign(seconds=seconds.where(summaries.is_solved(rows), np.inf))
    table = rows.pivot(index="member", columns="method", values="seconds")
    methods = list(rows["method"].unique())
    return table[methods].fillna(np.inf)
