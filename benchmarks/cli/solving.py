"""`solve` and `compare`: methods on one instance."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import benchmarks
from benchmarks.cli.arguments import (
    Json,
    Log,
    Overwrite,
    Plot,
    Seed,
    Settings,
    Source,
    TimeLimit,
    assignments,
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
    method: Annotated[
        str, typer.Option("--method", "-m", metavar="NAME", help="See `list`; or file.py:function.")
    ] = "exact",
    time_limit: TimeLimit = None,
    option: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUE", help="For the method; may be repeated.")
    ] = None,
    seed: Seed = None,
    as_json: Json = False,
    log: Log = False,
    plot: Plot = None,
    overwrite: Overwrite = False,
) -> None:
    """Solve one instance and show its schedule."""
    from benchmarks.cli import display

    instance = _loaded(source, settings, plot, overwrite)
    options = assignments(option, "--option")
    result = benchmarks.solve(instance, method, time_limit=time_limit, options=options, seed=seed)
    if as_json:
        display.print_json(result.to_dict())
    else:
        display.print_schedule(instance, result)
    _finish(instance, [result], log, plot, overwrite)


@with_settings
def compare(
    source: Source,
    settings: Settings,
    method: Annotated[
        list[str] | None,
        typer.Option(
            "--method",
            "-m",
            metavar="NAME",
            help="Repeat it, or use commas.  [default: exact and four heuristics]",
        ),
    ] = None,
    time_limit: TimeLimit = None,
    option: Annotated[
        list[str] | None,
        typer.Option(metavar="[METHOD:]KEY=VALUE", help="For one solver or all; may be repeated."),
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

    instance = _loaded(source, settings, plot, overwrite)
    methods = split_commas(method)
    if not methods:
        methods = list(default_methods(instance))
    options = options_by_label(option, dict(zip(methods, methods, strict=True)))
    results = benchmarks.compare(
        instance, methods, time_limit=time_limit, options=options, seed=seed
    )
    if as_json:
        display.print_json([result.to_dict() for result in results])
    else:
        optimum = None if "exact" in methods else _optimum(instance, time_limit)
        display.print_comparison(instance, results, optimum=optimum)
    _finish(instance, results, log, plot, overwrite)


def _optimum(instance: "Instance", time_limit: float | None) -> "Result":
    """What the gaps are measured to. An instance too large for `exact` gives an `error`."""
    return benchmarks.compare(instance, "exact", time_limit=time_limit)[0]


def _loaded(source: str, settings: Settings, plot: Path | None, overwrite: bool) -> "Instance":
    from instances import load

    if plot:
        from benchmarks.reports.figures.spectrum import check_plot_path

        check_plot_path(plot, overwrite)
    return load(source, **settings)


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
