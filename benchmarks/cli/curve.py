"""`curve`: the most bits per joule, the most rate for a budget, and least power against rate."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import benchmarks
import instances
from benchmarks.cli.arguments import (
    Json,
    Overwrite,
    Settings,
    Source,
    TimeLimit,
    check_plot,
    with_settings,
)
from benchmarks.cli.terminal import Row, print_prose, print_rows
from benchmarks.wording import MISSING, milliwatts, number, spans_text

if TYPE_CHECKING:
    from benchmarks.curves import Curve
    from minlp import Point

_ANY_DEMAND_MBPS = 1e-9  # a table needs one, and here it plays no part
_DECIMALS = 3


@with_settings
def curve(
    source: Source,
    settings: Settings,
    budget: Annotated[
        float | None,
        typer.Option(metavar="MW", help="Also find the most rate for so much system power."),
    ] = None,
    min_rate: Annotated[
        float, typer.Option(metavar="MBPS", help="The least rate of the most efficient point.")
    ] = 0,
    max_rate: Annotated[
        float | None, typer.Option(metavar="MBPS", help="Where the curve ends.")
    ] = None,
    time_limit: TimeLimit = None,
    as_json: Json = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the curve: PDF, PNG or SVG.")
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Find the most bits per joule, and the most rate for a budget."""
    from benchmarks.cli import display

    check_plot(plot, overwrite)
    if "demand_mbps" in settings:
        raise instances.InputError("curve takes no demand; give the least rate as --min-rate")
    link = instances.load(source, **settings, demand_mbps=_ANY_DEMAND_MBPS)
    traced = benchmarks.curve(
        link,
        budget_mw=budget,
        min_rate_mbps=min_rate,
        max_rate_mbps=max_rate,
        time_limit=time_limit,
    )
    if as_json:
        print(json.dumps(traced.to_dict()))
    else:
        print(f"{link.name}: {display.link_text(link)}\n")
        _print_points(traced)
        _print_stretches(traced)
    if plot:
        traced.plot(plot, overwrite=overwrite)
    points = [traced.most_efficient, traced.most_rate]
    raise typer.Exit(0 if all(point is None or point.schedule for point in points) else 1)


def _print_points(traced: "Curve") -> None:
    points = {"Most bit/J": (traced.most_efficient, "Mbit/J")}
    if traced.most_rate is not None:
        points[f"Most rate for {traced.budget_mw:,.10g} mW"] = (traced.most_rate, "Mbps")
    rows = [_row(name, point) for name, (point, _) in points.items()]
    print_rows([rows], ["Point", "Status", "Spans"])
    for name, (point, unit) in points.items():
        if point.upper_bound is not None and point.message:
            print_prose(f"{name}: {point.message}, with a bound of {point.upper_bound:.8g} {unit}")
        elif point.message:
            print_prose(f"{name}: {point.message}")


def _row(name: str, point: "Point") -> Row:
    spans = MISSING
    if point.schedule:
        front_ends = point.schedule.front_ends
        spans = spans_text([(each.channels[0], each.channels[-1]) for each in front_ends])
    return {
        "Point": name,
        "Status": point.status.value,
        "Rate (Mbps)": number(point.rate_mbps, _DECIMALS),
        "System (mW)": milliwatts(point.system_power_mw),
        "Mbit/J": number(point.mbit_per_joule, _DECIMALS),
        "Spans": spans,
    }


def _print_stretches(traced: "Curve") -> None:
    print()
    if traced.stretches:
        narrowest_mbps = min(each.to_mbps - each.from_mbps for each in traced.stretches)
        decimals = max(_DECIMALS, math.ceil(-math.log10(narrowest_mbps)))  # to tell its ends apart
        rows = [
            {
                "Optimal spans": spans_text(each.spans),
                "From (Mbps)": number(each.from_mbps, decimals),
                "To (Mbps)": number(each.to_mbps, decimals),
            }
            for each in traced.stretches
        ]
        print_rows([rows], ["Optimal spans"])
        print_prose("A span runs from a front end's first channel to its last, and may skip some.")
    elif not traced.unproved_rates:
        print_prose("The optimal channels change too often to list; try a lower --max-rate.")
    if traced.timed_out:
        print_prose(f"Not complete: {traced.message}.")
