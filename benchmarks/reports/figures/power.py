"""The figures of system power: against demand, and split into its two parts."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from benchmarks.reports.analysis import summaries
from benchmarks.reports.figures.chart import draw_means
from benchmarks.reports.figures.style import COLOURS, PLAIN_NUMBERS, Styles, label_text
from benchmarks.wording import milliwatts

_SPLIT_BASE_INCHES = 0.5
_SPLIT_BAR_INCHES = 0.22
_BAR_HEIGHT = 0.65
_ROOM_FOR_TOTALS = 1.25  # a factor on the longest bar
_MAX_NAME_LENGTH = 22
# Ratios of the greatest power to the least.
_LOG_SCALE_RATIO = 5
_DECADE_TICKS_RATIO = 1000


def draw_power_vs_demand(
    axes: Axes, rows: pd.DataFrame, styles: Styles, *, hidden: pd.DataFrame
) -> str:
    """Draw each method's mean power at each demand, and return the caption."""
    power = _as_in_the_table(rows, hidden, ["demand_mbps"])
    failures = draw_means(axes, power, "demand_mbps", "system_power_mw", styles)
    quantity = "Mean system power" if summaries.has_means(power) else "System power"
    axes.set(xlabel="Demand (Mbps)", ylabel=f"{quantity} (mW)")
    _scale_power_axis(axes, power["system_power_mw"].min(), power["system_power_mw"].max())
    return f"{quantity} against demand.{failures}"


def draw_power_split(
    axes: Axes, rows: pd.DataFrame, styles: Styles, *, hidden: pd.DataFrame
) -> str:
    """Draw a bar of each method's transmit and circuit power, and return the caption."""
    power = _as_in_the_table(rows, hidden, [])
    places = range(len(power))
    transmit_mw = power["transmit_power_mw"].fillna(0)
    axes.barh(places, transmit_mw, _BAR_HEIGHT, color=COLOURS[0], label="Transmit power")
    circuit_bars = axes.barh(
        places,
        power["circuit_power_mw"].fillna(0),
        _BAR_HEIGHT,
        left=transmit_mw,
        label="Circuit power",
        facecolor="white",
        edgecolor=COLOURS[1],
        linewidth=0.6,
        hatch="//////",
    )
    axes.bar_label(circuit_bars, [_total(line) for line in summaries.as_lines(power)], padding=2)

    quantity = "Mean system power" if summaries.has_means(power) else "System power"
    axes.set_yticks(places, [label_text(name, _MAX_NAME_LENGTH) for name in power["method"]])
    axes.set(xlabel=f"{quantity} (mW)", xlim=(0, _ROOM_FOR_TOTALS * power["system_power_mw"].max()))
    axes.xaxis.set_major_locator(MaxNLocator(nbins=5, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(PLAIN_NUMBERS)
    axes.invert_yaxis()
    axes.grid(False)
    axes.tick_params(axis="y", length=0)
    if isinstance(axes.figure, Figure):
        axes.figure.set_figheight(_SPLIT_BASE_INCHES + _SPLIT_BAR_INCHES * len(power))

    caption = f"{quantity}, split into what the amplifiers and the circuits draw."
    if summaries.is_partial(power).any():
        caption += (
            " All bars are over the same instances, and ‡ marks a method that failed on some."
        )
    return caption


def _total(line: summaries.Line) -> str:
    if not line["compared"] and not line["no_schedule"]:
        return f"run on only {line['instances']:,}"
    if not line["compared"]:
        return f"no schedule on {line['no_schedule']:,} of {line['instances']:,}"
    total = milliwatts(line["system_power_mw"])
    return f"{total}‡" if summaries.is_partial(line) else total


def _as_in_the_table(rows: pd.DataFrame, hidden: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    power = summaries.power(pd.concat([rows, hidden]), by)
    return power[power["method"].isin(rows["method"].unique())]


def is_redundant(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Whether each row is an exact method's, where another proved all and so has its curve."""
    exact_rows = rows[rows["proves"]]
    proofs = summaries.is_solved(exact_rows).groupby(exact_rows["method"], sort=False).sum()
    has_all = proofs.max() == rows["member"].nunique()
    return rows["method"].isin(proofs.index.drop([proofs.idxmax()]) if has_all else [])


def _scale_power_axis(axes: Axes, least_mw: float, greatest_mw: float) -> None:
    if greatest_mw > _LOG_SCALE_RATIO * least_mw:
        axes.set_yscale("log")
        if greatest_mw < _DECADE_TICKS_RATIO * least_mw:
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_formatter(PLAIN_NUMBERS)
