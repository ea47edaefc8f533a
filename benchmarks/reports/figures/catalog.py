"""Which figures a study gets."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.study import Folder, Study
from benchmarks.reports.figures.chart import Drawing, chart
from benchmarks.reports.figures.gap import draw_gap_distribution, draw_gap_vs_axis, draw_gap_vs_time
from benchmarks.reports.figures.power import draw_power_vs_demand
from benchmarks.reports.figures.spectrum import spectrum, spectrum_caption
from benchmarks.reports.figures.style import line_styles
from benchmarks.reports.figures.times import draw_performance_profile, draw_time_vs_size
from benchmarks.reports.file_names import group_suffix
from benchmarks.store.lookup import stored
from benchmarks.wording import slug
from instances import Instance, Result, Status

_PAPER_DEMAND_MBPS = 75
_MAX_SPECTRUM_PANELS = 6
_MIN_INSTANCES_FOR_DISTRIBUTION = 10
_MAX_AXIS_VALUES = 500

_Chart = tuple[str, Drawing, pd.DataFrame]
"""A chart's name, its drawing and its rows."""


class Plot(NamedTuple):
    """A figure with its file name and caption."""

    name: str
    caption: str
    figure: Figure


def all_plots(study: Study, folder: Folder) -> list[Plot]:
    """Every figure that applies to a study. The spectrum's schedules come from its folder."""
    plots = []
    if name := _featured_instance(study):
        instance, results = stored(folder, name)
        plots.append(_spectrum_plot(instance, results, study.repeats))
    plots.extend(_group_plots(study))
    return plots


def _featured_instance(study: Study) -> str | None:
    """The instance to draw: the nearest to the paper's demand in the first group solved."""
    for _, rows in study.groups():
        scheduled = rows.loc[rows["system_power_mw"].notna(), ["instance", "demand_mbps"]]
        if not scheduled.empty:
            distance = (scheduled["demand_mbps"] - _PAPER_DEMAND_MBPS).abs()
            return str(scheduled["instance"].iloc[distance.argmin()])
    return None


def _spectrum_plot(instance: Instance, results: list[Result], repeats: int) -> Plot:
    """The paper's first figure, with the optimum in front. One proof is enough to show."""
    optimal = [result for result in results if result.status is Status.OPTIMAL]
    others = [result for result in results if result.status is not Status.OPTIMAL]
    shown = (optimal[:1] + others)[:_MAX_SPECTRUM_PANELS]
    caption = spectrum_caption(instance)
    if repeats > 1:
        caption += f" It shows the first of {repeats} runs."
    return Plot("spectrum", caption, spectrum(instance, shown))


def _group_plots(study: Study) -> Iterator[Plot]:
    styles = line_styles(study.lineup["method"])
    for position, (group, rows) in enumerate(study.groups(), 1):
        suffix = group_suffix(study, position, group)
        for name, draw, shown in _charts(study, summaries.feasible(rows), study.axes[group]):
            has_schedule = shown["system_power_mw"].notna().any()
            if not has_schedule:
                continue
            caption, figure = chart(draw, shown, styles)
            if suffix:
                caption = f"{group}: {caption}"
            yield Plot(name + suffix, caption, figure)


def _charts(study: Study, rows: pd.DataFrame, varied: list[str]) -> Iterator[_Chart]:
    """The charts that apply to a group."""
    if "demand_mbps" in varied:
        yield "power-vs-demand", draw_power_vs_demand, rows
    if summaries.has_yardstick(rows):
        yield from _gap_charts(study, rows[~rows["proves"]], varied)
    if rows["traced"].any():
        yield "gap-vs-time", partial(draw_gap_vs_time, drops=study.drops), rows[~rows["proves"]]
    if rows["channels"].nunique() > 1:
        yield "time-vs-size", draw_time_vs_size, rows
    if rows.loc[rows["proves"], "method"].nunique() > 1:
        yield "performance-profile", draw_performance_profile, rows[rows["proves"]]


def _gap_charts(study: Study, rows: pd.DataFrame, varied: list[str]) -> Iterator[_Chart]:
    if rows["member"].nunique() >= _MIN_INSTANCES_FOR_DISTRIBUTION:
        yield "gap-distribution", draw_gap_distribution, rows
    for axis in varied:
        if _can_be_drawn(rows[axis]):
            draw = partial(draw_gap_vs_axis, axis=axis, parameters=study.parameters)
            yield f"gap-{slug('vs', axis)}", draw, rows


def _can_be_drawn(values: "pd.Series[float]") -> bool:
    """Whether a parameter's values are numbers, and neither too few nor too many for a curve."""
    if values.dtype.kind not in "if":
        return False
    return 1 < values[np.isfinite(values)].nunique() <= _MAX_AXIS_VALUES
