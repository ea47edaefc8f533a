"""Finds the header and the rows under it in CSV, TSV or whitespace-separated text."""

import csv
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from instances.diagnostics import InputError, shown
from instances.files.tables.fillers import COMMENT_MARKS, block_mark, second_block_error
from instances.files.tables.grid import NO_HEADER, SPACES, TITLE_ROWS, Grid, Row
from instances.files.tables.headers import join_headings, known_roles, meaning, refuse_table_above
from instances.files.tables.numbers import is_number
from instances.files.tables.splitting import (
    alignment_of,
    delimited_rows,
    singly_spaced_rows,
    spaced_rows,
    split_at_each_space,
    split_line,
)

_DELIMITERS = ",;\t|"
_ROW_DELIMITERS = ("\t", ";", "|", SPACES, ",")  # a comma last, as it may be a decimal mark
_LONGEST_LINE = 100_000
_SAMPLE_LINES = 20
_HEADER_WORD = re.compile(r"(?i)gain|loss|chan|index|atten|db|s\d\d")


class _Header(NamedTuple):
    row: int
    line: str
    delimiter: str
    headings: list[str]

    @property
    def indent(self) -> int:
        return len(self.line) - len(self.line.lstrip(" "))


def text_grid(text: str) -> Grid:
    """The table in some text."""
    if not text.strip():
        raise InputError("the file is empty")
    lines = _lines(text)
    head = list(itertools.islice(lines, TITLE_ROWS))
    header = _header(head)
    below = head[header.row :] + list(itertools.islice(lines, _SAMPLE_LINES))
    sample = [line for line in below if _may_be_data(line)][:_SAMPLE_LINES]
    delimiter = _row_delimiter(sample, header.delimiter)
    if delimiter == SPACES:
        return _spaced_grid(header, itertools.chain(below, lines), sample)
    rows = delimited_rows(itertools.chain(below, lines), delimiter, header.row)
    cell_counts = [len(split_line(line, delimiter)) for line in sample]
    return Grid(
        header_row=header.row,
        headings=header.headings,
        rows=rows,
        delimiter=delimiter,
        sets_first_cell_apart=_quote_first_cell(sample, delimiter),
        has_spare_delimiter=all(count > len(header.headings) for count in cell_counts),
    )


def _lines(text: str) -> Iterator[str]:
    for number, match in enumerate(re.finditer(r"[^\n]*\n|[^\n]+", text), 1):
        if match.end() - match.start() > _LONGEST_LINE:
            raise InputError(f"row {number} is over {_LONGEST_LINE:,} characters long")
        yield match[0]


def _header(head: list[str]) -> _Header:
    candidates = [_as_header(row, line) for row, line in enumerate(head, 1)]
    header = max(candidates, key=_likelihood)
    if not known_roles(header.headings):
        raise InputError(NO_HEADER)
    marks = [block_mark(re.split(r"[,;\s]+", line.strip())) for line in head[: header.row]]
    if "BEGIN" in marks and "END" in marks:
        raise second_block_error(header.row)
    refuse_table_above(map(_loose_cells, candidates[: header.row - 1]), header.row)
    return header


def _loose_cells(candidate: _Header) -> list[str]:
    """A line's headings if it has any, else its words. A comment has neither."""
    if _is_comment(candidate.line):
        return []
    return candidate.headings or re.split(r"[,;|\s]+", candidate.line)


def _likelihood(header: _Header) -> tuple[int, bool, int]:
    """A line's rank as the header. A title may name one column, and a comment several."""
    roles = known_roles(header.headings)
    return min(roles, 2), not _is_comment(header.line), roles


def _is_comment(line: str) -> bool:
    """Whether a line is a comment, and not a header whose first column is called `#`."""
    return line.startswith(tuple(COMMENT_MARKS)) and line[1:2] not in _DELIMITERS


def _as_header(row: int, line: str) -> _Header:
    delimiter, headings = _best_split(line)
    return _Header(row=row, line=line, delimiter=delimiter, headings=headings)


def _best_split(line: str) -> tuple[str, list[str]]:
    """The split of a line that yields the most known headings; the sniffed one on a tie."""
    line = line.strip("\n").lstrip(COMMENT_MARKS)  # NumPy and MATLAB write the header as a comment
    if not _HEADER_WORD.search(line):
        return "", []
    splits = [(mark, split_line(line, mark)) for mark in _delimiters_in(line)]
    splits.append((SPACES, re.split(r"\s{2,}", line.strip())))
    words = split_line(line, SPACES)
    is_quoted = line.lstrip().startswith('"')
    splits.append((SPACES, words if is_quoted else join_headings(words)))
    return max(splits, key=lambda split: known_roles(split[1]))


def _delimiters_in(line: str) -> list[str]:
    present = [mark for mark in _DELIMITERS if mark in line]
    if len(present) > 1:
        try:
            present.insert(0, csv.Sniffer().sniff(line[:500], _DELIMITERS).delimiter)
        except csv.Error:
            present.sort(key=line.count, reverse=True)
    return present


def _may_be_data(line: str) -> bool:
    has_digit = re.search(r"\d", line) is not None
    return has_digit and not _is_comment(line.lstrip()) and not block_mark(line.split())


def _row_delimiter(sample: list[str], of_header: str) -> str:
    """The header's delimiter, unless only another yields numbers: savetxt's header is free text."""
    for delimiter in (of_header, *_ROW_DELIMITERS):
        if any(_count_numbers(line, delimiter) >= 2 for line in sample):
            return delimiter
    return of_header


def _count_numbers(line: str, delimiter: str) -> int:
    cells = split_line(line[:2_000], delimiter)
    # "26, -103" split at spaces leaves a comma, which would pass for a decimal mark.
    return sum(1 for cell in cells if is_number(cell.rstrip(" dBmMWHzGk")) and cell[-1] != ",")


def _quote_first_cell(sample: list[str], delimiter: str) -> bool:
    """Whether lines start with a quoted cell and leave their numbers bare, as R writes them."""
    bare_number = re.compile(rf"{re.escape(delimiter)}[-+]?\d")
    return all(line.startswith('"') and bare_number.search(line) for line in sample)


def _spaced_grid(header: _Header, lines: Iterator[str], sample: list[str]) -> Grid:
    first = next(lines, "")
    if _is_index_name(first, header):
        headings = [_index_heading(first, header.row + 1), *header.headings]
        sample = [line for line in sample if line != first]
        rows = _padded_rows(header, lines, sample, header.row + 1, label_cells=1)
        return Grid(header_row=header.row, headings=headings, rows=rows, delimiter=SPACES)
    is_outdented = all(_starts_left_of(header, line) for line in sample)
    sets_first_cell_apart = is_outdented or _quote_first_cell(sample, SPACES)
    lines = itertools.chain([first], lines)
    if cell_count := _singly_spaced_cells(header, sample, sets_first_cell_apart):
        rows = singly_spaced_rows(lines, cell_count, header.row)
    else:
        rows = _padded_rows(header, lines, sample, header.row, label_cells=int(is_outdented))
    return Grid(
        header_row=header.row,
        headings=header.headings,
        rows=rows,
        delimiter=SPACES,
        sets_first_cell_apart=sets_first_cell_apart,
        has_spare_delimiter=all(line.rstrip("\n").endswith(" ") for line in sample),
    )


def _singly_spaced_cells(header: _Header, sample: list[str], may_have_labels: bool) -> int:
    """The cells in each row if one space is the delimiter, as from R and pandas; else 0."""
    if "  " in header.line or any("\t" in line for line in sample):
        return 0
    counts = {len(split_at_each_space(line)) for line in sample}
    width = len(header.headings)
    if may_have_labels and counts == {width + 1}:
        return width + 1
    if not header.indent and counts == {width}:
        return width
    return 0


def _padded_rows(
    header: _Header, lines: Iterator[str], sample: list[str], before: int, label_cells: int
) -> Iterator[Row]:
    label_width = header.indent if label_cells else 0
    alignment = alignment_of(header.line, header.headings, sample)
    if alignment is None:
        _check_whole_headings(header, sample, label_cells)
        return spaced_rows(lines, label_width, before)
    lines, again = itertools.tee(lines)
    return alignment.with_blanks(spaced_rows(lines, label_width, before), again, label_cells)


def _check_whole_headings(header: _Header, sample: list[str], label_cells: int) -> None:
    """Refuse what may be an unknown heading of two words, which would shift later columns."""
    cell_counts = [len(split_line(line, SPACES)) - label_cells for line in sample]
    if not sample or max(cell_counts) >= len(header.headings):
        return
    last_read = max(place for place, heading in enumerate(header.headings) if meaning(heading))
    for first, second in itertools.pairwise(header.headings[:last_read]):
        if not meaning(first) and not meaning(second):
            raise InputError(
                f"row {header.row} has more headings than the rows have cells; write "
                f"{shown(f'{first} {second}')} without a space if it is one heading, or separate "
                "the cells by commas"
            )


def _is_index_name(line: str, header: _Header) -> bool:
    """Whether a line holds the heading of the labels, which pandas prints below the others."""
    return line[:1].isidentifier() and len(line.rstrip()) <= header.indent


def _index_heading(line: str, row: int) -> str:
    names = join_headings(line.split())
    if len(names) > 1 and known_roles(names):
        raise InputError(
            f"row {row} names several levels of an index; save the table after reset_index()"
        )
    return line.strip()


def _starts_left_of(header: _Header, line: str) -> bool:
    """Whether a line's first cell ends before the first heading starts."""
    if header.indent == 1:  # an empty heading and a space as the delimiter, so nothing lines up
        return not line.startswith(" ")
    return len(line.split()[0]) < header.indent and not line.startswith(" ")
