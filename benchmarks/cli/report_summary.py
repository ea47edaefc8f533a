"""A report on the terminal: its main table and its findings, or every table."""

from pathlib import Path

from rich.text import Text

from benchmarks.cli.terminal import print_prose, print_table
from benchmarks.reports.formats.alignment import pad_numbers
from benchmarks.reports.output.report import Report
from benchmarks.reports.tables.cells import Table
from benchmarks.reports.tables.overview import OVERVIEW
from instances.diagnostics import one_line

_MOST_ROWS = 60  # of the table in a summary
_FEW_GROUPS = 3
_MAIN_TABLES = ("gap", "solvers", "power")  # the first of these that the report has


def print_report(made: Report, everything: bool, *, can_be_remade: bool = True) -> None:
    """Print a summary, or everything, and say where the files are."""
    folder = made.page.parent
    if everything:
        for table in reversed(made.tables):  # the main ones last, where they stay in sight
            _print_table(table)
    else:
        _print_main_table(made, folder)
        for table in made.tables:
            if table.name == "gap-and-time":
                _print_table(table)
    _print_points("\nFindings\n", [made.findings.headline, *made.findings.caveats])
    _print_points("\nNotes on the input:", made.findings.notes)
    print()
    if made.concurrency_note:
        print(made.concurrency_note)
    print_prose(f"Wrote {made.page}, with results.csv, tables/ and figures/ beside it.")
    if can_be_remade and not everything and len(made.tables) > 1:
        print_prose("`spanbench report` prints every table with --all.")


def _print_main_table(made: Report, folder: Path) -> None:
    by_name = {table.name: table for table in made.tables}
    main = next((by_name[name] for name in _MAIN_TABLES if name in by_name), None)
    if main is None:
        return
    is_by_group_alone = main.labels == 1  # and not by what `--by` asks for
    if is_by_group_alone and len(main.sections) > _FEW_GROUPS:
        main = by_name.get(OVERVIEW, main)
    if sum(map(len, main.sections)) > _MOST_ROWS:
        print(f"\n{main.caption}: see {Path(folder, 'tables', main.name)}.md")
        return
    _print_table(main.without(main.screen_only))


def _print_table(table: Table) -> None:
    print()
    print_prose(one_line(f"{table.caption}. {table.setting}"))
    print()
    padded = pad_numbers(table)
    sections = [
        [[Text(cell.text, "bold" if cell.bold else "") for cell in row] for row in section]
        for section in padded.sections
    ]
    print_table(padded.headings, table.is_text, sections)
    if table.note:
        print_prose(one_line(table.note))


def _print_points(heading: str, points: list[str]) -> None:
    if points:
        print(heading)
    for point in points:
        print_prose(f"- {one_line(point)}", indent="  ")
