"""`show`: the stored results of one instance of a run."""

import json
from pathlib import Path
from typing import Annotated

import typer

import instances
from benchmarks.cli.arguments import Folder, Json, Log, Overwrite, method_flag
from instances.diagnostics import InputError, shown, unknown


def show(
    folder: Folder,
    name: Annotated[
        str, typer.Argument(metavar="INSTANCE", help="The instance's name in results.csv.")
    ],
    method: Annotated[str | None, method_flag("NAME", "Show this one's schedule.")] = None,
    as_json: Json = False,
    log: Log = False,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the instance.")] = None,
    overwrite: Overwrite = False,
    repeat: Annotated[
        int | None, typer.Option(metavar="K", help="Show this run, counted from 0 as in runs.csv.")
    ] = None,
) -> None:
    """Show the stored results of one instance of a run."""
    from benchmarks.cli import display
    from benchmarks.store.lookup import stored_run

    shown_repeat = 0 if repeat is None else repeat
    run = stored_run(folder, name, shown_repeat)
    summaries = {}
    if run.repeats > 1:  # only then is pandas loaded
        from benchmarks.reports.analysis.one_instance import summaries_by_method

        summaries = summaries_by_method(folder, name)
    results = [result for result in run.results if method in (None, result.method)]
    if method is not None and not results:
        if method in summaries:
            raise InputError(
                f"{shown(method)} has no repeat {shown_repeat} yet; run the suite again"
            )
        raise InputError(
            unknown("method", method, summaries or [each.method for each in run.results])
        )
    if save:
        instances.save(run.instance, save, overwrite=overwrite)

    if as_json:
        objects = [result.to_dict() for result in results]
        if summaries:
            for own, result in zip(objects, results, strict=True):
                own.update(
                    repeat=shown_repeat, run_seed=result.seed, summary=summaries[result.method]
                )
        print(json.dumps(objects if method is None else objects[0]))
    elif method is not None and summaries:
        display.print_summaries(run.instance, {method: summaries[method]}, run.outcomes)
        if (best_repeat := summaries[method]["best_repeat"]) is not None:
            print(f"The best is repeat {best_repeat}.")
        seed = "" if results[0].seed is None else f", with the seed {results[0].seed}"
        print(f"\nRepeat {shown_repeat}{seed}")
        display.print_result(run.instance, results[0])
    elif method is not None:
        display.print_schedule(run.instance, results[0])
    elif summaries and repeat is None:
        display.print_summaries(run.instance, summaries, run.outcomes)
    else:
        display.print_comparison(run.instance, results, run.outcomes)
        if summaries:
            print(f"\nThis is repeat {repeat} alone, of {run.repeats} runs counted from 0.")
    if log:
        display.print_logs(results)
