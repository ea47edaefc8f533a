"""`show`: the stored results of one instance of a run."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from benchmarks.cli.arguments import Folder, Json, Log, Overwrite

if TYPE_CHECKING:
    from benchmarks.reports.analysis.one_instance import Summary
    from benchmarks.store.lookup import StoredRun
    from instances import Result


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
    repeat: Annotated[
        int | None, typer.Option(metavar="K", help="Show this run, counted from 0 as in runs.csv.")
    ] = None,
) -> None:
    """Show the stored results of one instance of a run."""
    import instances
    from benchmarks.cli import display
    from benchmarks.store.lookup import stored_run

    shown_repeat = 0 if repeat is None else repeat
    run = stored_run(folder, name, shown_repeat)
    summaries = _summaries(folder, name, run)
    results = run.results
    if method is not None:
        results = [_result_of(method, run, summaries, shown_repeat)]
    if save:
        instances.save(run.instance, save, overwrite=overwrite)

    if as_json:
        objects = [_as_json(result, summaries, shown_repeat) for result in results]
        display.print_json(objects if method is None else objects[0])
    elif method is not None and summaries:
        display.print_run(run.instance, results[0], summaries[method], shown_repeat)
    elif method is not None:
        display.print_schedule(run.instance, results[0])
    elif summaries and repeat is None:
        display.print_summaries(run.instance, summaries, run.reference)
    else:
        display.print_comparison(run.instance, results, optimum=run.reference)
        if summaries:
            print(f"\nThis is repeat {repeat} alone, of {run.repeats} runs counted from 0.")
    if log:
        display.print_logs(results)


def _summaries(folder: Path, name: str, run: "StoredRun") -> dict[str, "Summary"]:
    """Each method's summary; none without repeats, which spares loading pandas."""
    if run.repeats == 1:
        return {}
    from benchmarks.reports.analysis.one_instance import summaries_by_method

    return summaries_by_method(folder, name)


def _result_of(
    method: str, run: "StoredRun", summaries: dict[str, "Summary"], repeat: int
) -> "Result":
    from instances.diagnostics import InputError, shown, unknown

    for result in run.results:
        if result.method == method:
            return result
    if method in summaries:
        raise InputError(f"{shown(method)} has no repeat {repeat} yet; run the suite again")
    known = summaries if summaries else [result.method for result in run.results]
    raise InputError(unknown("method", method, known))


def _as_json(result: "Result", summaries: dict[str, "Summary"], repeat: int) -> dict[str, Any]:
    if not summaries:
        return result.to_dict()
    about_runs = {"repeat": repeat, "run_seed": result.seed, "summary": summaries[result.method]}
    return result.to_dict() | about_runs
