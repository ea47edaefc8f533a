"""`show`: the stored results of one instance of a run."""

from pathlib import Path
from typing import Annotated

import typer

import benchmarks
from benchmarks.cli.arguments import Folder, Json, Log, Overwrite


def show(
    folder: Folder,
    name: Annotated[str, typer.Argument(metavar="INSTANCE", help="Its name in results.csv.")],
    method: Annotated[
        str | None, typer.Option("--method", "-m", metavar="NAME", help="Show this one's schedule.")
    ] = None,
    as_json: Json = False,
    log: Log = False,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the instance.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Show the stored results of one instance of a run."""
    import instances
    from benchmarks.cli import display
    from instances.diagnostics.errors import unknown

    instance, every = benchmarks.stored(folder, name)
    results = every
    if method is not None:
        results = [result for result in every if result.method == method]
    if method and not results:
        raise instances.InputError(unknown("method", method, [result.method for result in every]))
    if save:
        instances.save(instance, save, overwrite=overwrite)
    if as_json and method:
        display.print_json(results[0].to_dict())
    elif as_json:
        display.print_json([result.to_dict() for result in results])
    elif method:
        display.print_schedule(instance, results[0])
    else:
        display.print_comparison(instance, results)
    if log:
        display.print_logs(results)
