"""From a store to the files of a report."""

import base64
import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.reports.analysis.findings import Findings, findings
from benchmarks.reports.analysis.records import new_records
from benchmarks.reports.analysis.study import Folder, Study, load_study
from benchmarks.reports.analysis.summaries import DEFAULT_SHIFT_SECONDS
from benchmarks.reports.analysis.view import Selection, View, narrowed
from benchmarks.reports.figures.catalog import Plot, gallery
from benchmarks.reports.figures.style import save
from benchmarks.reports.formats.csv_file import write_csv
from benchmarks.reports.formats.latex import as_latex
from benchmarks.reports.formats.markdown import as_markdown
from benchmarks.reports.output.html_page import as_html, concurrency_note
from benchmarks.reports.output.report_folder import ReportFolder
from benchmarks.reports.tables.catalog import all_tables
from benchmarks.reports.tables.cells import Table
from benchmarks.store.lookup import stored
from benchmarks.wording import slug


class Report(NamedTuple):
    """What a report has to show on a terminal."""

    page: Path
    findings: Findings
    tables: list[Table]
    concurrency_note: str


def report(
    folder: Folder,
    *,
    by: str | Sequence[str] = (),
    shift: float = DEFAULT_SHIFT_SECONDS,
    all_figures: bool = False,
    focus: str | None = None,
    methods: Selection | None = None,
) -> Path:
    """Write a run's `results.csv`, `runs.csv`, `tables/`, `figures/` and `report.html`.

    Args:
        folder: The `out` folder of a run.
        by: One or more of the suite's parameters, by which the main tables are grouped.
        shift: The shift of the geometric mean of times, in seconds.
        all_figures: Whether to draw the figures too for which the data is thin.
        focus: The label of the method that `head-to-head` sets against each rival.
        methods: The labels of the methods to show, in order; by default all. A dict, as in
            `{"Ours": "mine.py:idea"}`, renames them. The tests are corrected for those shown.

    Returns:
        The path of the page.
    """
    view = View(by=by, shift=shift, focus=focus, methods=methods)
    return write_study(load_study(folder), Path(folder), view, all_figures=all_figures).page


def write_study(whole: Study, folder: Path, view: View, *, all_figures: bool) -> Report:
    """Write every file of a study's report into a folder. The files of rows have every method."""
    out = ReportFolder(folder)
    run_name = slug(*dict.fromkeys([whole.name, folder.resolve().name]))  # for LaTeX's labels
    study, focus = narrowed(whole, view)
    tables = all_tables(study, view.by, view.shift, focus)
    tables_with_latex = [(table, as_latex(table, run_name)) for table in tables]
    with out.file("results.csv") as draft:
        write_csv(whole.public_rows(), draft)
    if not study.is_batch:  # or it would only repeat the rows
        with out.file("runs.csv") as draft:
            write_csv(whole.public_runs(), draft)
    for table, latex in tables_with_latex:
        _write_table(table, latex, out)
    plots, left_out = gallery(study, all_figures, view.shift, focus)
    pictures = [(plot, _write_figure(plot, out)) for plot in plots]
    _write_records(whole, folder, out)
    found = findings(study, focus)
    out.write_text("report.html", as_html(study, found, pictures, left_out, tables_with_latex))
    out.drop_stale()
    return Report(
        page=folder / "report.html",
        findings=found,
        tables=tables,
        concurrency_note=concurrency_note(study),
    )


def _write_records(study: Study, folder: Path, out: ReportFolder) -> None:
    for run in new_records(study).to_dict("records"):
        _, results = stored(folder, run["instance"], run["repeat"])
        (result,) = [each.to_dict() for each in results if each.method == run["method"]]
        record = {key: result[key] for key in ("method", "system_power_mw", "front_ends")}
        out.write_text(run["file"], json.dumps({"name": run["source"]} | record) + "\n")


def _write_table(table: Table, latex: str, out: ReportFolder) -> None:
    out.write_text(f"tables/{table.name}.tex", latex)
    out.write_text(f"tables/{table.name}.md", as_markdown(table))
    with out.file(f"tables/{table.name}.csv") as draft:
        write_csv(table.frame, draft)


def _write_figure(plot: Plot, out: ReportFolder) -> str:
    """Write a figure as PDF and PNG, and return the PNG in base64, as the page embeds it."""
    with out.file(f"figures/{plot.name}.pdf") as draft:
        save(plot.figure, draft)
    with out.file(f"figures/{plot.name}.png") as draft:
        save(plot.figure, draft)
        return base64.b64encode(draft.read_bytes()).decode()
