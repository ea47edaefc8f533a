"""Splits lines of text into cells: at a delimiter, at spaces, or under right-aligned headings."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator

from instances.diagnostics import InputError
from instances.files.tables.grid import SPACES, RoleOf, Row
from instances.files.tables.numbers import is_number
from instances.files.tables.rows import is_comment

_WORD = re.compile(r'"((?:[^"\\]|\\.|"")*+)"(?!\S)|(\S+)')
_MOST_WORDS = 5  # in one heading
_MOST_JOINED = 100  # words of a line


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of one line, without their quotation marks."""
    if delimiter != SPACES:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    if '"' not in line:
        return line.split()
    return [quoted + bare for quoted, bare in _WORD.findall(line)]


def joined_headings(words: list[str], role_of: RoleOf) -> list[str]:
    """The headings in a line that was split at every space, as `Center Freq. (MHz)` is."""
    headings: list[str] = []
    start = 0
    while start < len(words):
        # "Channel gain (dB)" can be one column, but not "channel gain_db", nor if it leads.
        is_placed = not {"index", "center"}.isdisjoint(map(role_of, headings[:_MOST_JOINED]))
        size = 1
        for count in range(2, _MOST_WORDS + 1) if start < _MOST_JOINED else ():
            text = " ".join(words[start : start + count])
            takes_index = role_of(words[start]) == "index" != role_of(text)
            if role_of(text) and (not takes_index or (is_placed and "_" not in text)):
                size = count
        heading = " ".join(words[start : start + size])
        if headings and heading.startswith(("(", "[")):
            headings[-1] += f" {heading}"
        else:
            headings.append(heading)
        start += size
    return headings


def delimited_rows(lines: Iterable[str], delimiter: str, before: int) -> Iterator[Row]:
    """The rows of a table in which a quoted cell may run over several lines."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=False)
    like_a_row = re.compile(rf"\n[^\n]*\d\s*{re.escape(delimiter)}\s*[-−]?\d")
    number = before + 1
    try:
        for cells in reader:
            runs_on = reader.line_num + before > number
            if runs_on and any(like_a_row.search(cell[:2_000]) for cell in cells):
                raise csv.Error("a quotation mark is never closed")
            yield number, cells
            number = before + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {number} cannot be split into cells: {error}") from None


def spaced_rows(lines: Iterable[str], width: int, ends: list[int], before: int) -> Iterator[Row]:
    """The rows of a table without delimiters. `ends` are those of its columns, if they line up."""
    for number, line in enumerate(lines, before + 1):
        yield number, aligned_cells(line, ends) or _spaced_cells(line.rstrip("\n"), width)


def aligned_cells(line: str, ends: list[int]) -> list[str]:
    """The cells of a line if each ends where its heading does, as pandas prints them; else none."""
    line = line.rstrip("\n")
    if not ends or len(line) != ends[-1] or any(line[end].strip() for end in ends[:-1]):
        return []
    cells = [line[start:end] for start, end in itertools.pairwise([0, *ends])]
    if is_comment(line) or any(cell.strip() and cell.endswith(" ") for cell in cells[1:]):
        return []
    return [cell.strip() for cell in cells]


def _spaced_cells(line: str, width: int) -> list[str]:
    words = split_line(line, SPACES)
    if len(words) < width:  # R and pandas write nothing between two spaces for an empty cell
        cells = next(csv.reader([line], delimiter=SPACES), [])
    else:  # or else wider gaps may part cells of several words
        cells = re.split(r"\s{2,}", line.strip())
    is_clear = len(cells) == width and not any(sum(map(is_number, c.split())) > 1 for c in cells)
    return cells if len(words) != width and is_clear else words
