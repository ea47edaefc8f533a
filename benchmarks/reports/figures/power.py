"""The figure of system power against demand."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from benchmarks.reports.analysis import summaries
from benchmarks.reports.figures.style import Styles

_MW_PER_W = 1000
# Ratios of the greatest power to the least.
_LOG_SCALE_RATIO = 5
_DECADE_TICKS_RATIO = 1000


def draw_power_vs_demand(axes: Axes, rows: pd.DataFrame, styles: Styles) -> str:
    """Draw each method's mean power at each demand, and return the caption."""
    shown = rows[~rows["method"].isin(_redundant_methods(rows))]
    power = summaries.power(shown, ["demand_mbps"])
    for method, own in power.groupby("method", sort=False):
        watts = own["system_power_mw"] / _MW_PER_W
        axes.plot(own["demand_mbps"], watts, label=method, **styles[str(method)])
    axes.set(xlabel="Demand (Mbps)", ylabel="System power (W)")
    _scale_power_axis(axes, power["system_power_mw"].min(), power["system_power_mw"].max())

    partial = power[power["partial"]]
    partial_watts = partial["system_power_mw"] / _MW_PER_W
    axes.scatter(partial["demand_mbps"], partial_watts, s=50, c="0.2", marker="x", lw=0.5)

    quantity = "Mean system power" if summaries.has_means(power) else "System power"
    caption = f"{quantity} against demand."
    if not partial.empty:
        caption += " A cross marks a mean that leaves out runs with no schedule."
    return caption


def _redundant_methods(rows: pd.DataFrame) -> list[str]:
    """If one exact method proved every instance, the others would only draw the optimum again."""
    exact_rows = rows[rows["proves"]]
    share_proved = summaries.is_solved(exact_rows).groupby(exact_rows["method"], sort=False).mean()
    if share_proved.max() == 1:
        return list(share_proved.index.drop([share_proved.idxmax()]))
    return []


def _scale_power_axis(axes: Axes, least_mw: float, greatest_mw: float) -> None:
    if greatest_mw > _LOG_SCALE_RATIO * least_mw:
        axes.set_yscale("log")
        if greatest_mw < _DECADE_TICKS_RATIO * least_mw:
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
