"""Finds the header and the rows under it in CSV, TSV or whitespace-separated text."""

import itertools
import re
from collections.abc import Iterator

from instances.diagnostics import InputError
from instances.files.headings import OPTIONAL_ROLES
from instances.files.tables.grid import ROW_LABELS, SPACES, Grid, RoleOf
from instances.files.tables.header import (
    NO_HEADER,
    TITLE_ROWS,
    header_place,
    known_roles,
    with_units_row,
)
from instances.files.tables.numbers import is_number
from instances.files.tables.rows import is_comment
from instances.files.tables.splitting import (
    aligned_cells,
    delimited_rows,
    joined_headings,
    spaced_rows,
    split_line,
)
from instances.files.unread import count_the_rows

_DELIMITERS = "\t;,|"  # the first of those that serve equally well
_LONGEST_LINE = 100_000
_SAMPLE_LINES = 20


def text_grid(text: str, role_of: RoleOf) -> Grid:
    """The table in some text."""
    if not text.strip():
        raise InputError("the file is empty")
    lines = _lines(text)
    head = list(itertools.islice(lines, TITLE_ROWS + _SAMPLE_LINES))
    for row, (line, name) in enumerate(itertools.pairwise(map(str.rstrip, head))):
        if name[:1].isidentifier() and len(name) < _indent(line):  # pandas' name for the labels
            head[row : row + 2] = f"{name}{line[len(name) :]}\n", "\n"
    splits = [_best_split(line, role_of) for line in head[:TITLE_ROWS]]
    comments = [is_comment(line) and line[1:2] not in _DELIMITERS for line in head]
    place = header_place([cells for _, cells in splits], role_of, comments)
    if place is None:
        raise InputError(NO_HEADER)
    header, *below = head[place:]
    headings = splits[place][1]
    sample = [line for line in below if _may_be_data(line)][:_SAMPLE_LINES]
    delimiter = _row_delimiter(sample, splits[place][0])
    ends = _column_ends(header, headings, sample) if delimiter == SPACES else []
    if len(ends) > len(headings) or _have_row_labels(header, headings, sample, delimiter, role_of):
        headings = [ROW_LABELS, *headings]
    if delimiter == SPACES:
        rows = spaced_rows(itertools.chain(below, lines), len(headings), ends, place + 1)
    else:
        rows = delimited_rows(itertools.chain(below, lines), delimiter, place + 1)
    above = [(row, split_line(line, delimiter)) for row, line in enumerate(head[:place], 1)]
    return with_units_row(Grid(headings=headings, rows=rows, delimiter=delimiter, above=above))


def _lines(text: str) -> Iterator[str]:
    for number, match in enumerate(re.finditer(r"[^\n]*\n|[^\n]+", text), 1):
        if match.end() - match.start() > _LONGEST_LINE:
            raise InputError(f"row {number} is over {_LONGEST_LINE:,} characters long")
        yield match[0]


def _best_split(line: str, role_of: RoleOf) -> tuple[str, list[str]]:
    """The delimiter that yields the most known headings in a line, and the cells."""
    line = line.strip("\n").lstrip("#%!")  # NumPy and MATLAB write the header as a comment
    splits = [(mark, split_line(line, mark)) for mark in _DELIMITERS if mark in line]
    words = split_line(line, SPACES)
    if len(widely_spaced := re.split(r"\s{2,}", line.strip())) > 1:
        splits.append((SPACES, widely_spaced))
    is_whole = line.lstrip().startswith('"') or not re.search("[a-zA-Z]{2}", line)
    splits.append((SPACES, words if is_whole else joined_headings(words, role_of)))
    return max(splits, key=lambda split: known_roles(split[1], role_of))


def _may_be_data(line: str) -> bool:
    return not is_comment(line) and any(map(is_number, re.split(r"[,;|\s]+", line[:2_000])))


def _row_delimiter(sample: list[str], of_header: str) -> str:
    """The header's delimiter, unless only another yields numbers: savetxt's header is free text."""
    for delimiter in (of_header, *"\t;| ,"):
        rows = [split_line(line[:2_000], delimiter) for line in sample]
        # "26, -103" split at spaces leaves a comma, which would pass for a decimal mark.
        split = [row for row in rows if row[1:] and not row[0].endswith(",")]
        if any(delimiter == of_header != SPACES or any(map(is_number, row)) for row in split):
            return delimiter
    return of_header


def _column_ends(header: str, headings: list[str], sample: list[str]) -> list[int]:
    """Where each column ends if all line up, with one more for labels left of the headings."""
    ends = [0]
    for heading in headings:
        ends.append(header.find(heading, ends[-1]) + len(heading))
    label_ends = range(1, min(_indent(header), 100)) if _are_outdented(header, sample) else ()
    for first in [*([end] for end in label_ends), []]:
        found = [*first, *ends[1:]]
        rows = [aligned_cells(line, found) for line in sample]
        if rows and all(rows) and not (first and any("  " in row[1] or not row[1] for row in rows)):
            return found
    return []


def _have_row_labels(
    header: str, headings: list[str], sample: list[str], delimiter: str, role_of: RoleOf
) -> bool:
    """Whether each row has a cell before the first heading: in R's quotes, outdented, or a word."""
    if delimiter == SPACES:  # R and pandas write nothing between two spaces for an empty cell
        sample = [re.sub(r"(?<= )(?=[ \n])", '""', line) for line in sample]
    rows = [split_line(line, delimiter) for line in sample]
    if not rows or any(len(row) != len(headings) + 1 for row in rows):
        return False
    bare_number = re.compile(rf"{re.escape(delimiter)}[-+]?\d")
    if header[0] == '"' and all(line[0] == '"' and bare_number.search(line) for line in sample):
        return True
    is_outdented = delimiter == SPACES and _are_outdented(header, sample)
    if any(row[-1] for row in rows):
        are_words = not any(is_number(row[0]) for row in rows)
        return is_outdented or (are_words and bool(role_of(headings[0])))
    may_be_empty = role_of(headings[-1]) in ("", "skipped", *OPTIONAL_ROLES)
    are_counted = is_outdented or count_the_rows([row[0] for row in rows])
    if may_be_empty and are_counted and all(row[1].isdigit() for row in rows):
        raise InputError(
            "the rows end in a spare delimiter, or else start with a row label and have an empty "
            "last column; give each column a heading, and lay out the header like the rows"
        )
    return False


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip(" "))


def _are_outdented(header: str, sample: list[str]) -> bool:
    return _indent(header) > 0 and not any(map(_indent, sample))
