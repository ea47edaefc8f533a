"""`run`, `report` and `worst-case`: work on whole suites."""

import logging
import sys
from pathlib import Path
from typing import Annotated

import typer

import benchmarks
import instances
from benchmarks.cli.arguments import (
    Folder,
    OneMethod,
    Overwrite,
    Suite,
    Words,
    method_flag,
    options_by_label,
    split_commas,
)
from benchmarks.cli.terminal import print_prose

_INTERRUPTED = 130


def run(
    suite: Suite,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="The output folder.  [default: results/SUITE]"),
    ] = None,
    method: Annotated[
        Words,
        method_flag("[LABEL=]NAME", "Add this method, as the report's focus; may be repeated."),
    ] = None,
    option: Annotated[
        Words,
        typer.Option(
            metavar="[LABEL:]KEY=VALUE", help="An option of the added methods; may be repeated."
        ),
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="The limit for each solve, in place of the suite's."),
    ] = None,
    repeats: Annotated[
        int | None, typer.Option(metavar="N", help="Runs of each method, in place of the suite's.")
    ] = None,
    redo: Annotated[
        Words,
        typer.Option(metavar="LABEL", help="Solve this method again; may be repeated."),
    ] = None,
    resume: Annotated[
        bool,
        typer.Option("--resume", help="Reuse the rows of your own code, and of other versions."),
    ] = False,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Parallel solves.  [default: one per core]")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
    retry_errors: Annotated[
        bool, typer.Option("--retry-errors", help="Also redo the solves that ended in an error.")
    ] = False,
) -> None:
    """Solve a suite, and write its report."""
    from benchmarks.suites import entries_for, label_of

    added = {label_of(entry): entry["name"] for entry in entries_for(split_commas(method))}
    for name in ("asyncio", "distributed", "tornado"):  # we word a lost cluster ourselves
        logging.getLogger(name).setLevel(logging.CRITICAL)
    if out is None:
        out = Path("results", Path(suite).stem)
    try:
        benchmarks.run(
            suite,
            out,
            methods=split_commas(method),
            jobs=jobs,
            scheduler=scheduler,
            retry_errors=retry_errors,
            progress=True,
            time_limit=time_limit,
            repeats=repeats,
            resume=resume,
            redo=[] if redo is None else redo,
            options=options_by_label(option, added),
        )
    except KeyboardInterrupt:
        way_on = f"Run again with --resume to go on, or see `spanbench report {out}`"
        print(f"Interrupted; finished solves are stored. {way_on}.", file=sys.stderr)
        raise typer.Exit(_INTERRUPTED) from None
    report(out, focus=_focus_among(added))


def _focus_among(added: dict[str, str]) -> str | None:
    """The label of the first method added that is the user's, or else of the first heuristic."""
    import greedy
    from benchmarks.methods import BUILT_IN

    users = [label for label, name in added.items() if name not in BUILT_IN]
    ours = [label for label, name in added.items() if name in greedy.METHODS]
    return next(iter(users + ours), None)


def report(
    folder: Folder,
    by: Annotated[
        Words, typer.Option(metavar="AXIS", help="Group the tables by this; may be repeated.")
    ] = None,
    shift: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="The shift of the mean time.  [default: 1e-05]"),
    ] = None,
    everything: Annotated[
        bool,
        typer.Option("--all", help="Print every table, and draw the figures with thin data too."),
    ] = False,
    focus: Annotated[
        str | None, typer.Option(metavar="LABEL", help="Set this method against each rival.")
    ] = None,
    method: Annotated[
        Words,
        method_flag(
            "[NAME=]LABEL", "Show only these, in this order, perhaps renamed; may be repeated."
        ),
    ] = None,
) -> None:
    """Remake a run's tables, figures and page, without solving."""
    from benchmarks.cli.report_summary import print_report
    from benchmarks.reports.analysis.study import load_study
    from benchmarks.reports.analysis.view import View
    from benchmarks.reports.output.report import write_study

    view = View(by=split_commas(by), focus=focus, methods=method or None)
    if shift is not None:
        view = view._replace(shift=shift)
    made = write_study(load_study(folder), folder, view, all_figures=everything)
    print_report(made, everything)


def merge(
    folders: Annotated[
        list[Path], typer.Argument(metavar="FOLDER...", help="The output folders of some runs.")
    ],
    out: Annotated[
        Path, typer.Option(metavar="FOLDER", help="A new folder for all their results.")
    ],
) -> None:
    """Join runs, as from two machines, and write their report."""
    benchmarks.merge(folders, out)
    report(out)


def worst_case(
    suite: Suite,
    method: OneMethod = "greedy",
    solves: Annotated[int, typer.Option(metavar="N", help="How many instances to try.")] = 5_000,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed finds the same case.")] = 0,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to save the instance.")] = Path(
        "worst-case.json"
    ),
    overwrite: Overwrite = False,
) -> None:
    """Search a suite's ranges for a method's largest gap."""
    from benchmarks.cli.display import print_comparison
    from instances.files import refuse_to_replace

    refuse_to_replace(out, overwrite)
    worst = benchmarks.worst_case(suite, method, solves=solves, seed=seed, progress=True)
    instances.save(worst.instance, out, overwrite=overwrite)
    print_comparison(worst.instance, [worst.optimum, worst.result])
    print()
    print_prose(
        f"The largest gap found within the suite's ranges is {worst.gap_before_shrinking:.2%}. "
        f"With channels dropped it is {worst.gap:.2%}. That took {worst.solves:,} solves."
    )
    print(f"Wrote {out}")
    if worst.failures:
        print(f"On {worst.failures:,} other instances tried, the method gave no schedule at all.")
