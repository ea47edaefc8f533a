"""Which figures a study gets, and all but the spectrum among them."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from benchmarks.reports.analysis import summaries
from benchmarks.reports.analysis.statistics import cumulative_share, performance_ratios
from benchmarks.reports.analysis.study import Study
from benchmarks.reports.figures.spectrum import spectrum
from benchmarks.reports.figures.style import house_style, line_styles, literal, new_figure
from benchmarks.reports.tables.catalog import group_tag
from instances import Instance, Result, Status

Styles = dict[str, dict[str, Any]]
_PAPERS_DEMAND_MBPS = 75
_MOST_PANELS = 6
_FEW = 10  # instances, below which a distribution says nothing


class Plot(NamedTuple):
    """A figure with its file name and caption."""

    name: str
    caption: str
    figure: Figure


def featured(study: Study) -> str | None:
    """The instance to draw: the nearest to the paper's demand in the first group solved."""
    for _, rows in study.groups():
        scheduled = rows[rows["system_power_mw"].notna()]
        if len(scheduled):
            distance = (scheduled["demand_mbps"] - _PAPERS_DEMAND_MBPS).abs()
            return str(scheduled["instance"].iloc[distance.argmin()])
    return None


def spectrum_plot(instance: Instance, results: list[Result]) -> Plot:
    """The paper's first figure, with the optimum in front. One proof is enough to show."""
    optimal = [result for result in results if result.status is Status.OPTIMAL]
    others = [result for result in results if result.status is not Status.OPTIMAL]
    caption = (
        f"Gains of {instance.name} at {instance.demand_mbps:g} Mbps, and each method's power per "
        "channel. Each front end has its own fill, and the line above its channels is its span."
    )
    return Plot("spectrum", caption, spectrum(instance, (optimal[:1] + others)[:_MOST_PANELS]))


def group_plots(study: Study) -> Iterator[Plot]:
    """The figures that apply to each group."""
    styles = line_styles(study.lineup["method"])
    for place, (group, rows) in enumerate(study.groups(), 1):
        tag, rows = group_tag(study, place, group), summaries.feasible(rows)
        heuristics, provers = rows[~rows["proves"]], rows[rows["proves"]]
        has_rivals = rows["method"].nunique() > 1
        kinds = [
            ("power-vs-demand", _power_vs_demand, rows, "demand_mbps" in study.axes[group]),
            (
                "gap-distribution",
                _gaps,
                heuristics,
                has_rivals and heuristics["member"].nunique() >= _FEW,
            ),
            ("time-vs-size", _time_vs_size, rows, rows["channels"].nunique() > 1),
            ("performance-profile", _profile, provers, provers["method"].nunique() > 1),
        ]
        for name, draw, shown, applies in kinds:
            if applies and shown["system_power_mw"].notna().any():
                caption, figure = _drawn(draw, shown, styles)
                yield Plot(name + tag, f"{group}: {caption}" if tag else caption, figure)


def _drawn(
    draw: Callable[[Axes, pd.DataFrame, Styles], str], rows: pd.DataFrame, styles: Styles
) -> tuple[str, Figure]:
    with house_style():
        figure = new_figure(2.2)
        axes = figure.subplots()
        caption = draw(axes, rows, styles)
        axes.grid()
        names = [literal(str(line.get_label())) for line in axes.lines]
        columns = max(1, min(3, 62 // (10 + max(map(len, names), default=0))))
        figure.legend(axes.lines, names, loc="outside upper center", ncols=columns)
        figure.set_figheight(2.2 + 0.15 * -(-len(names) // columns))
    return caption, figure


def _power_vs_demand(axes: Axes, rows: pd.DataFrame, styles: Styles) -> str:
    provers = rows[rows["proves"]]
    proved = summaries.is_solved(provers).groupby(provers["method"], sort=False).mean()
    is_known = proved.max() == 1  # then the other exact methods would only draw the optimum again
    repeats = list(proved.index.drop([proved.idxmax()])) if is_known else []
    power = summaries.power(rows[~rows["method"].isin(repeats)], ["demand_mbps"])
    for method, own in power.groupby("method", sort=False):
        axes.plot(
            own["demand_mbps"], own["system_power_mw"] / 1000, label=method, **styles[str(method)]
        )
    axes.set(xlabel="Demand (Mbps)", ylabel="System power (W)")
    if power["system_power_mw"].max() > 5 * power["system_power_mw"].min():
        axes.set_yscale("log")
        if power["system_power_mw"].max() < 1000 * power["system_power_mw"].min():
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    mean = "Mean system" if power["instances"].max() > 1 else "System"
    partial = power[power["partial"]]
    axes.scatter(
        partial["demand_mbps"], partial["system_power_mw"] / 1000, 50, "0.2", marker="x", lw=0.5
    )
    cross = " A cross marks a mean that leaves out instances with no schedule."
    return f"{mean} power against demand.{'' if partial.empty else cross}"


def _gaps(axes: Axes, rows: pd.DataFrame, styles: Styles) -> str:
    gaps = 100 * rows["gap"].mask(rows["gap"] <= summaries.OPTIMAL_GAP, 0.0)
    end = max(1.2 * gaps.max(), 1.0)
    for method, own in gaps.groupby(rows["method"], sort=False):
        _steps(axes, own.to_numpy(), 0.0, end, str(method), styles)
    axes.set_xscale("symlog", linthresh=1, linscale=0.5)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    reference = "Optimality gap" if rows["proved"].all() else "Gap to the best schedule known"
    axes.set(xlabel=f"{reference} (%)", ylabel="Instances within it (%)", xlim=(0, end))
    return "The gap's distribution. A curve ends below 100% by the share with no schedule."


def _time_vs_size(axes: Axes, rows: pd.DataFrame, styles: Styles) -> str:
    seconds = summaries.charged_seconds(rows).where(rows["proves"], rows["solve_seconds"])
    for method, own in rows.assign(seconds=seconds).groupby("method", sort=False):
        medians = (
            own[own["system_power_mw"].notna() | own["timed_out"]]
            .groupby("channels")["seconds"]
            .median()
        )
        axes.plot(medians.index, medians.clip(lower=1e-7), label=method, **styles[str(method)])
    axes.set(xlabel="Channels", ylabel="Median solve time (s)", yscale="log")
    if rows["channels"].max() > 50 * rows["channels"].min():
        axes.set_xscale("log")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    return "Time against size. An exact method without a proof counts as the time limit."


def _profile(axes: Axes, rows: pd.DataFrame, styles: Styles) -> str:
    seconds = rows["solve_seconds"].clip(lower=1e-7).where(summaries.is_solved(rows), np.inf)
    table = rows.assign(seconds=seconds).pivot(index="member", columns="method", values="seconds")
    table = table[rows["method"].unique()].fillna(np.inf)
    ratios = performance_ratios(table.to_numpy(float))
    end = 3 * ratios[np.isfinite(ratios)].max(initial=1.0)
    for method, own in zip(table.columns, ratios.T, strict=True):
        _steps(axes, own, 1.0, end, method, styles)
    axes.set(xlabel="Time over the fastest method's", ylabel="Instances proved (%)")
    axes.set(xscale="log", xlim=(0.8, end))
    return "Dolan–Moré performance profile. A refuted claim never counts as a proof."


def _steps(axes: Axes, values: Any, start: float, end: float, method: str, styles: Styles) -> None:
    steps, shares = cumulative_share(values)
    x, y = np.r_[start, steps, end], 100 * np.r_[0, shares, shares.max(initial=0)]
    marked = np.unique(np.searchsorted(y, np.linspace(0, y[-1], 6)[1:] - 1e-9)).tolist()
    axes.step(x, y, where="post", label=method, markevery=marked, **styles[method])
    axes.set_ylim(-2, 103)
