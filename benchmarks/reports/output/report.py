"""From a store to a report: DataFrames for Python, and files for a paper."""

import base64
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from benchmarks.reports.analysis.findings import findings
from benchmarks.reports.analysis.study import Study, read_study
from benchmarks.reports.analysis.summaries import DEFAULT_SHIFT_SECONDS
from benchmarks.reports.figures import catalog as figures
from benchmarks.reports.figures import style
from benchmarks.reports.output.html_page import Picture, as_html, side_by_side
from benchmarks.reports.output.report_folder import ReportFolder
from benchmarks.reports.tables.catalog import all_tables
from benchmarks.reports.tables.cells import Table
from benchmarks.reports.tables.latex import as_latex
from benchmarks.reports.tables.markdown import as_markdown, write_csv
from benchmarks.store import reading
from benchmarks.store.lookup import stored

Folder = str | os.PathLike[str]


class Report(NamedTuple):
    """What a report has to show on a terminal."""

    page: Path
    findings: list[str]
    tables: list[Table]


def results(folder: Folder) -> pd.DataFrame:
    """A row for each instance and method of the folder's latest suite, as in `results.csv`."""
    return _study(folder).public_rows()


def tables(
    folder: Folder, *, by: str | Sequence[str] = (), shift: float = DEFAULT_SHIFT_SECONDS
) -> dict[str, pd.DataFrame]:
    """The report's tables by name, such as `power`, `gap` and `solvers`.

    With `by`, one or more of the suite's parameters, those three are grouped by them. `shift` is
    that of the geometric mean of times, in seconds.
    """
    return {table.name: table.frame for table in all_tables(_study(folder), _listed(by), shift)}


def report(
    folder: Folder, *, by: str | Sequence[str] = (), shift: float = DEFAULT_SHIFT_SECONDS
) -> Path:
    """Write `results.csv`, `tables/`, `figures/` and `report.html`, whose path is returned."""
    return write_report(folder, _listed(by), shift).page


def write_report(folder: Folder, by: Sequence[str], shift: float) -> Report:
    """Write every file of a report from the store, without solving anything."""
    study, out = _study(folder), ReportFolder(Path(folder))
    with_latex = [(table, as_latex(table)) for table in all_tables(study, by, shift)]
    with out.file("results.csv") as draft:
        write_csv(study.public_rows(), draft)
    for table, latex in with_latex:
        out.write_text(f"tables/{table.name}.tex", latex)
        out.write_text(f"tables/{table.name}.md", as_markdown(table))
        with out.file(f"tables/{table.name}.csv") as draft:
            write_csv(table.frame, draft)
    name = figures.featured(study)
    plots = [figures.spectrum_plot(*stored(folder, name))] if name else []
    pictures = [_saved(plot, out) for plot in [*plots, *figures.group_plots(study)]]
    found = findings(study, shift)
    out.write_text("report.html", as_html(study, found, pictures, with_latex))
    out.drop_stale()
    closing = [sentence for sentence in [side_by_side(study)] if sentence]
    return Report(Path(folder, "report.html"), found + closing, [table for table, _ in with_latex])


def _study(folder: Folder) -> Study:
    with reading(folder) as store:
        return read_study(store)


def _listed(by: str | Sequence[str]) -> list[str]:
    return [by] if isinstance(by, str) else list(by)


def _saved(plot: figures.Plot, out: ReportFolder) -> Picture:
    for suffix in ("pdf", "png"):
        with out.file(f"figures/{plot.name}.{suffix}") as draft:
            style.save(plot.figure, draft)
            content = draft.read_bytes()
    return Picture(plot.name, plot.caption, base64.b64encode(content).decode())
