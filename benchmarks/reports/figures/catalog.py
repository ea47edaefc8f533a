"""Which figures a study gets, and whether its instances are enough for each."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.comparisons import note_on_coverage
from benchmarks.reports.analysis.setting import setting_sentence
from benchmarks.reports.analysis.study import Study
from benchmarks.reports.analysis.time_outs import limit_phrase
from benchmarks.reports.figures.chart import Drawing, chart
from benchmarks.reports.figures.gap import draw_gap_distribution, draw_gap_vs_axis, draw_gap_vs_time
from benchmarks.reports.figures.power import draw_power_split, draw_power_vs_demand, is_redundant
from benchmarks.reports.figures.spectrum import spectrum, spectrum_caption
from benchmarks.reports.figures.style import line_styles
from benchmarks.reports.figures.times import draw_performance_profile, draw_time_vs_size
from benchmarks.wording import TIME_OUT_MARK, slug
from instances import Instance, Result, Status

_PAPER_DEMAND_MBPS = 75
_MAX_SPECTRUM_PANELS = 6
_MAX_AXIS_VALUES = 500
_OF_TIMES = ("time-vs-size", "performance-profile", "gap-vs-time")

_MIN_INSTANCES_PER_SIZE = 5
_MIN_SIZES = 3
_MIN_SHARE_DRAWN = 0.8  # of the instances, at sizes that have enough
_MIN_INSTANCES = 10  # for a distribution
_MIN_LINKS = 5


class Plot(NamedTuple):
    """A figure with its file name and caption."""

    name: str
    caption: str
    figure: Figure


class Gallery(NamedTuple):
    """A study's figures, and what each of those that are left out would need."""

    plots: list[Plot]
    left_out: dict[str, str]


class _Chart(NamedTuple):
    name: str
    draw: Drawing
    rows: pd.DataFrame
    lack: str | None = None
    """What the rows would need to carry the figure."""


def gallery(study: Study, all_figures: bool, shift: float, focus: str | None = None) -> Gallery:
    """The figures that a study's data can carry, or all that apply to it."""
    made = Gallery([], {})
    if name := _featured_instance(study):
        instance, results = study.look_up(name)
        made.plots.append(_spectrum_plot(instance, results, study, focus))
    for each, group, suffix in _all_charts(study, shift):
        if each.rows["system_power_mw"].isna().all():
            continue
        if each.lack and not all_figures:
            made.left_out[each.name + suffix] = each.lack
        else:
            made.plots.append(_plot(study, each, group, suffix))
    return made


def _all_charts(study: Study, shift: float) -> Iterator[tuple[_Chart, str, str]]:
    """Each chart with its group and that group's suffix. One over all groups has neither."""
    if len(study.axes) > 1:
        feasible = summaries.feasible_rows(study.rows)
        for each in _profile(summaries.exact_on_every_instance(feasible)):
            yield each, "", ""
    for group, suffix, rows in study.groups():
        for each in _charts(study, summaries.feasible_rows(rows), study.axes[group], shift):
            yield each, group, suffix


def _featured_instance(study: Study) -> str | None:
    """The instance to draw, from the first group solved.

    Of those nearest to the paper's demand, it is the first on which most methods have a schedule.
    """
    for _, _, rows in study.groups():
        scheduled = rows.loc[rows["system_power_mw"].notna(), ["instance", "demand_mbps"]]
        if not scheduled.empty:
            schedules = _nearest_to_paper(scheduled).groupby("instance", sort=False).size()
            return str(schedules.idxmax())
    return None


def _nearest_to_paper(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows at the one demand that is nearest to the paper's."""
    demands = rows["demand_mbps"]
    nearest = demands.iloc[(demands - _PAPER_DEMAND_MBPS).abs().argmin()]
    return rows[demands == float(nearest)]


def _spectrum_plot(
    instance: Instance, results: list[Result], study: Study, focus: str | None
) -> Plot:
    """The paper's first figure: the optimum in front, then the focus and the user's methods."""
    users = [] if study.is_selection else summaries.users_methods(study.rows)

    def precedence(result: Result) -> tuple[bool, bool, bool]:
        return result.status is Status.OPTIMAL, result.method == focus, result.method in users

    shown = sorted(results, key=precedence, reverse=True)
    caption = spectrum_caption(instance)
    if study.repeats > 1:
        caption += f" It shows the first of {study.repeats} runs."
    limit = limit_phrase(study.lineup)
    if any(result.timed_out for result in shown):
        caption += f" {TIME_OUT_MARK} marks a run that timed out at {limit}."
    return Plot(
        name="spectrum",
        caption=caption,
        figure=spectrum(instance, shown, limit, _MAX_SPECTRUM_PANELS),
    )


def _plot(study: Study, shown: _Chart, group: str, suffix: str) -> Plot:
    heuristics_first = study.lineup.sort_values("proves", kind="stable")  # for the clearest looks
    machines = study.note_on_machines(shown.rows["method"]) if shown.name in _OF_TIMES else ""
    styles = line_styles(heuristics_first["method"])
    coverage = "" if study.is_covered else note_on_coverage(shown.rows)
    caveats = [machines, coverage, study.note_on_unfinished()]
    caption, figure = chart(shown.draw, shown.rows, styles, " ".join(filter(None, caveats)))
    caption += f" {setting_sentence(shown.rows, study.parameters)}"
    if shown.lack:
        caption += f" The data is too thin for this figure, which needs {shown.lack}."
    if suffix:
        caption = f"{group}: {caption}"
    return Plot(name=shown.name + suffix, caption=caption, figure=figure)


def _charts(study: Study, rows: pd.DataFrame, varied: list[str], shift: float) -> Iterator[_Chart]:
    """The charts that apply to a group."""
    if rows.empty:
        return
    if "demand_mbps" in varied:
        yield _power_chart("power-split", draw_power_split, _nearest_to_paper(rows))
        yield _power_chart("power-vs-demand", draw_power_vs_demand, rows)
    elif rows["demand_mbps"].nunique() == 1:  # a mean over demands would be the largest's
        yield _power_chart("power-split", draw_power_split, rows)
    heuristics = rows[~rows["proves"]]
    if summaries.has_yardstick(rows):
        yield from _gap_charts(study, heuristics, varied)
    if rows["traced"].any():
        yield _Chart("gap-vs-time", partial(draw_gap_vs_time, drops=study.drops), rows=heuristics)
    yield from _time_charts(rows, shift)


def _power_chart(name: str, draw: Callable[..., str], rows: pd.DataFrame) -> _Chart:
    is_hidden = is_redundant(rows)
    return _Chart(name, partial(draw, hidden=rows[is_hidden]), rows=rows[~is_hidden])


def _gap_charts(study: Study, rows: pd.DataFrame, varied: list[str]) -> Iterator[_Chart]:
    if rows["member"].nunique() >= _MIN_INSTANCES:
        lack = lack_for_distribution(rows)
        yield _Chart("gap-distribution", draw_gap_distribution, rows=rows, lack=lack)
    for axis in varied:
        if _can_be_drawn(rows[axis]):
            draw = partial(draw_gap_vs_axis, axis=axis, parameters=study.parameters)
            yield _Chart(f"gap-{slug('vs', axis)}", draw, rows=rows)


def _time_charts(rows: pd.DataFrame, shift: float) -> Iterator[_Chart]:
    if rows["channels"].nunique() > 1:
        lack = lack_for_trend(rows)
        shown = rows if lack else at_common_sizes(rows)
        yield _Chart("time-vs-size", partial(draw_time_vs_size, shift=shift), rows=shown, lack=lack)
    yield from _profile(rows[rows["proves"]])


def _profile(exact_rows: pd.DataFrame) -> Iterator[_Chart]:
    if exact_rows["method"].nunique() > 1:
        lack = lack_for_distribution(exact_rows)
        yield _Chart("performance-profile", draw_performance_profile, rows=exact_rows, lack=lack)


def _can_be_drawn(values: "pd.Series[float]") -> bool:
    """Whether a parameter's values are numbers, and neither too few nor too many for a curve."""
    if values.dtype.kind not in "if":
        return False
    return 1 < values[np.isfinite(values)].nunique() <= _MAX_AXIS_VALUES


def lack_for_distribution(rows: pd.DataFrame) -> str | None:
    """What a distribution lacks, if anything. One link at many demands is not enough."""
    links = len(rows[["draw", "channels"]].drop_duplicates())
    if rows["member"].nunique() >= _MIN_INSTANCES and links >= _MIN_LINKS:
        return None
    return f"{_MIN_INSTANCES} instances on {_MIN_LINKS} different links"


def lack_for_trend(rows: pd.DataFrame) -> str | None:
    """What a trend of times lacks, if anything. A single instance's time is mostly noise."""
    drawn = at_common_sizes(rows)
    if drawn["channels"].nunique() >= _MIN_SIZES and len(drawn) >= _MIN_SHARE_DRAWN * len(rows):
        return None
    return f"{_MIN_SIZES} or more channel counts, most with {_MIN_INSTANCES_PER_SIZE} instances"


def at_common_sizes(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows at those numbers of channels that have enough instances for a mean."""
    instances = rows.groupby("channels")["member"].transform("nunique")
    return rows[instances >= _MIN_INSTANCES_PER_SIZE]
