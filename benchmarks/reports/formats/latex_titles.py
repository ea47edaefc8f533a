"""Narrower forms of a table, in which what its rows share stands in a title above them."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from benchmarks.reports.tables.cells import Table


def titled_forms(table: Table) -> Iterator[tuple[Table, list[str]]]:
    """The table less ever more of its leading columns, each with a title for every section."""
    for count in range(1, table.labels + 1):
        titles = [_title(table, section, count) for section in range(len(table.sections))]
        yield table.without(tuple(range(count))), titles
    if table.has_rivals:
        yield _by_method(table)


def _by_method(table: Table) -> tuple[Table, list[str]]:
    """A section for each method of each group, which holds its rivals."""
    sections = []
    titles = []
    for section, rows in enumerate(table.sections):
        prefix = f"{_title(table, section, table.labels)}: " if table.labels else ""
        for method, own in itertools.groupby(rows, lambda row: row[table.labels].text):
            sections.append(list(own))
            titles.append(f"{prefix}{method} against")
    return replace(table, sections=sections).without(tuple(range(table.labels + 1))), titles


def _title(table: Table, section: int, count: int) -> str:
    """As in `Draws, demand 75 Mbps`."""
    labels = zip(table.headings[:count], table.sections[section][0], strict=False)
    return ", ".join(_phrase(heading, cell.text) for heading, cell in labels)


def _phrase(heading: str, value: str) -> str:
    if heading in ("Group", "City"):
        return value
    name, _, unit = heading.removesuffix(")").partition(" (")
    if value == "none":
        return f"no {name.lower()}"
    return f"{name.lower()} {value} {unit}".strip()
