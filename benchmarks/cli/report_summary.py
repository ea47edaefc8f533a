"""A report on the terminal: its main table and its findings, or every table."""

import shlex
from pathlib import Path

from rich.text import Text

from benchmarks.cli.terminal import print_prose, print_table
from benchmarks.reports.analysis.findings import Findings
from benchmarks.reports.formats.alignment import padded
from benchmarks.reports.output.report import Report
from benchmarks.reports.tables.cells import Table
from benchmarks.reports.tables.footnotes import footnotes_for
from benchmarks.wording import counted
from instances.diagnostics.errors import one_line

_MOST_ROWS = 60  # of the table in a summary
_MOST_GROUPS = 3  # whose findings a summary gives
_MAIN_TABLES = ("gap", "solvers", "power")  # the first of these that the report has


def print_report(made: Report, everything: bool) -> None:
    """Print a summary, or everything, and say where the files are."""
    folder = made.page.parent
    if everything:
        for table in reversed(made.tables):  # the main ones last, where they stay in sight
            _print_table(table, table.note)
    else:
        _print_main_table(made.tables, folder)
    _print_findings(made.findings, everything)
    print()
    if made.concurrency_note:
        print(made.concurrency_note)
    print_prose(f"Wrote {made.page}, with results.csv, tables/ and figures/ beside it.")
    if not everything and len(made.tables) > 1:
        command = f"spanbench report {shlex.quote(str(folder))} --all"
        print_prose(f"`{command}` prints all {counted(len(made.tables), 'table')}.")


def _print_main_table(tables: list[Table], folder: Path) -> None:
    by_name = {table.name: table for table in tables}
    main = next((by_name[name] for name in _MAIN_TABLES if name in by_name), None)
    if main is None:
        return
    if sum(map(len, main.sections)) > _MOST_ROWS:
        print(f"\n{main.caption}: see {Path(folder, 'tables', main.name)}.md")
        return
    texts = [cell.text for row in main.rows() for cell in row]
    _print_table(main.without(main.screen_only), footnotes_for(texts))


def _print_table(table: Table, note: str) -> None:
    print()
    print_prose(one_line(f"{table.caption}. {table.setting}"))
    print()
    sections = [
        [[Text(cell.text, "bold" if cell.bold else "") for cell in row] for row in section]
        for section in padded(table).sections
    ]
    print_table(table.headings, table.is_text, sections)
    if note:
        print_prose(one_line(note))


def _print_findings(findings: Findings, everything: bool) -> None:
    print("\nFindings\n")
    _print_points(findings.caveats)
    if not everything and len(findings.by_group) > _MOST_GROUPS:
        _print_points(["The page has the findings on each group."])
        return
    for group, points in findings.by_group.items():
        if group:
            print(f"{one_line(group)}:")
        _print_points(points)


def _print_points(points: list[str]) -> None:
    for point in points:
        print_prose(f"- {one_line(point)}", indent="  ")
