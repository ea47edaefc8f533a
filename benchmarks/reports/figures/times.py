"""The figures of solve times: against size, and as a performance profile."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter

from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.statistics import performance_ratios
from benchmarks.reports.figures.chart import draw_cumulative_share, mark_point, scale_parameter_axis
from benchmarks.reports.figures.style import Styles
from benchmarks.wording import CHARGED_MARK, CHARGED_NOTE

_MIN_SECONDS = 1e-7  # a time of zero has no logarithm and no ratio
_MIN_SHARE_TIMED = 0.5  # of the instances of a size
_PROFILE_AXIS_START = 0.8
_PROFILE_AXIS_END_FACTOR = 3  # times the largest finite ratio


def draw_time_vs_size(axes: Axes, rows: pd.DataFrame, styles: Styles) -> str:
    """Draw each method's median time at each number of channels, and return the caption."""
    seconds = summaries.charged_seconds(rows).where(rows["proves"], rows["solve_seconds"])
    is_charged = rows["proves"] & summaries.is_charged(rows)
    caveat = ""
    for method, own in rows.assign(seconds=seconds, is_charged=is_charged).groupby(
        "method", sort=False
    ):
        has_meaningful_time = own["system_power_mw"].notna() | own["timed_out"]
        by_size = own[has_meaningful_time].groupby("channels")
        medians = by_size["seconds"].median()
        is_typical = has_meaningful_time.groupby(own["channels"]).mean() >= _MIN_SHARE_TIMED
        medians = medians[is_typical[medians.index]].clip(lower=_MIN_SECONDS)
        if not medians.empty:  # or else the legend would name a line that is not there
            axes.plot(medians.index, medians, label=method, **styles[str(method)])
        for place in medians[by_size["is_charged"].any()].items():
            mark_point(axes, place, CHARGED_MARK)
            caveat = f" {CHARGED_NOTE}."
    axes.set(xlabel="Channels", ylabel="Median solve time (s)", yscale="log")
    low, high = axes.get_ylim()  # whole decades, so that their ticks are the only ones labelled
    axes.set_ylim(10 ** np.floor(np.log10(low)), 10 ** np.ceil(np.log10(high)))
    axes.yaxis.set_minor_formatter(NullFormatter())
    scale_parameter_axis(axes, rows["channels"].astype(float))
    return (
        f"Median time against size. A method has no point where it fails on most instances.{caveat}"
    )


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
    seconds = rows["solve_seconds"].clip(lower=_MIN_SECONDS)
    rows = rows.assign(seconds=seconds.where(summaries.is_solved(rows), np.inf))
    table = rows.pivot(index="member", columns="method", values="seconds")
    methods = list(rows["method"].unique())
    return table[methods].fillna(np.inf)
