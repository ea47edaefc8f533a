"""`score`: choices that were made elsewhere, against the optimum of every draw in a file."""

from pathlib import Path
from typing import Annotated

import typer

from benchmarks.cli.arguments import (
    Overwrite,
    Settings,
    TimeLimit,
    Words,
    method_flag,
    split_commas,
    with_settings,
)


@with_settings
def score(
    draws: Annotated[
        Path, typer.Argument(metavar="DRAWS", help="An array file of gains, as Draws.save writes.")
    ],
    settings: Settings,
    predictions: Annotated[
        Words,
        typer.Option(
            metavar="[LABEL=]FILE[:VARIABLE]",
            help="A mask or front ends, laid out as the gains; may be repeated.",
        ),
    ] = None,
    method: Annotated[Words, method_flag("NAME", "A built-in rival.  [default: greedy]")] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="The output folder.  [default: results/DRAWS]"),
    ] = None,
    focus: Annotated[
        str | None,
        typer.Option(
            metavar="LABEL", help="Set this method against each rival.  [default: the first]"
        ),
    ] = None,
    jobs: Annotated[int, typer.Option(metavar="N", help="The number of threads.")] = 1,
    time_limit: TimeLimit = None,
    overwrite: Overwrite = False,
) -> None:
    """Score predictions on all the draws of a file."""
    from benchmarks.cli.report_summary import print_report
    from benchmarks.scoring import check_folder, write_report
    from benchmarks.scoring.files import score_file

    folder = Path("results", draws.stem) if out is None else out
    check_folder(folder, overwrite=overwrite)
    named = [] if predictions is None else predictions
    rivals = split_commas(method) if method else ["greedy"]
    scores = score_file(draws, named, rivals, settings, jobs, time_limit)
    if focus is None and named:
        focus = next(iter(scores))
    made = write_report(scores, folder, focus)
    print_report(made, everything=False, can_be_remade=False)
