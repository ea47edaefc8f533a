"""`solve` and `compare`: methods on one instance."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import benchmarks
import instances
from benchmarks.cli.arguments import (
    Json,
    Log,
    OneMethod,
    Overwrite,
    Plot,
    Seed,
    Settings,
    Source,
    TimeLimit,
    Words,
    assignments,
    check_plot,
    method_flag,
    options_by_label,
    split_commas,
    with_settings,
)

if TYPE_CHECKING:
    from instances import Instance, Result


@with_settings
def solve(
    source: Source,
    settings: Settings,
    method: OneMethod = "exact",
    time_limit: TimeLimit = None,
    option: Annotated[
        Words, typer.Option(metavar="KEY=VALUE", help="An option of the method; may be repeated.")
    ] = None,
    seed: Seed = None,
    as_json: Json = False,
    log: Log = False,
    plot: Plot = None,
    overwrite: Overwrite = False,
) -> None:
    """Solve one instance and show its schedule."""
    from benchmarks.cli import display

    check_plot(plot, overwrite)
    instance = instances.load(source, **settings)
    options = assignments(option, "--option")
    result = benchmarks.solve(instance, method, time_limit=time_limit, options=options, seed=seed)
    if as_json:
        print(json.dumps(result.to_dict()))
    else:
        display.print_schedule(instance, result)
    _finish(instance, [result], log, plot, overwrite)


@with_settings
def compare(
    source: Source,
    settings: Settings,
    method: Annotated[
        Words,
        method_flag("NAME", "Repeat it, or use commas.  [default: exact and four heuristics]"),
    ] = None,
    time_limit: TimeLimit = None,
    option: Annotated[
        Words,
        typer.Option(
            metavar="[METHOD:]KEY=VALUE", help="An option of one solver or all; may be repeated."
        ),
    ] = None,
    seed: Seed = None,
    as_json: Json = False,
    log: Log = False,
    plot: Plot = None,
    overwrite: Overwrite = False,
) -> None:
    """Put several methods side by side on one instance."""
    from benchmarks.cli import display
    from benchmarks.running.single_instance import default_methods

    check_plot(plot, overwrite)
    instance = instances.load(source, **settings)
    methods = split_commas(method) or default_methods(instance)
    options = options_by_label(option, dict(zip(methods, methods, strict=True)))
    results = benchmarks.compare(
        instance, methods, time_limit=time_limit, options=options, seed=seed
    )
    if as_json:
        print(json.dumps([result.to_dict() for result in results]))
    else:
        unlisted = [] if "exact" in methods else ["exact"]  # which the gaps are measured to
        references = benchmarks.compare(instance, unlisted, time_limit=time_limit)
        display.print_comparison(instance, results, references)
    _finish(instance, results, log, plot, overwrite)


def _finish(
    instance: "Instance", results: list["Result"], log: bool, plot: Path | None, overwrite: bool
) -> None:
    from benchmarks.cli.display import print_logs

    if log:
        print_logs(results)
    if plot:
        benchmarks.plot_spectrum(instance, results, plot, overwrite=overwrite)
    has_schedule = any(result.schedule for result in results)
    raise typer.Exit(0 if has_schedule else 1)
